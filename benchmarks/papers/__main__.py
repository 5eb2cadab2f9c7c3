"""Prints our figures beside the papers': python -m benchmarks.papers DATA [METHOD...] [--scale F]"""

import argparse
import pkgutil
from importlib import import_module
from pathlib import Path

from tourmarket.model.options import METHODS


def main() -> None:
    modules = {module.name.replace("_", "-") for module in pkgutil.iter_modules([str(Path(__file__).parent)])}
    known = [method for method in METHODS if method in modules]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder that holds best-known.csv")
    parser.add_argument("methods", nargs="*", metavar="METHOD", help=f"of {', '.join(known)}; default: all")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every time limit")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.methods) - set(known):
        parser.error(f"no table for {', '.join(sorted(unknown))}; there are {', '.join(known)}")
    for method in arguments.methods or known:
        import_module(f"benchmarks.papers.{method.replace('-', '_')}").main(arguments.data, arguments.scale)


if __name__ == "__main__":
    main()
