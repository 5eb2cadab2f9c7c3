"""A wheel, an sdist and a local git URL each install outside the checkout and solve.

Run it as `python tests/end_to_end/install_check.py`. It checks the last commit,
and compiles the kernel three times.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
FROM_PYTHON = """
import sys, tourmarket
assert tourmarket.__file__.startswith(sys.prefix), tourmarket.__file__
plan = tourmarket.solve(tourmarket.read("sample.vrp"), iterations=500, workers=2)
assert plan.feasible and not plan.unassigned, plan
"""


def call(folder, *command):
    subprocess.run(command, cwd=folder, env=ENVIRONMENT, check=True, timeout=3600)


def install_and_solve(folder, requirement):
    folder.mkdir()
    call(folder, sys.executable, "-m", "venv", "venv")
    python, command = folder / "venv/bin/python", folder / "venv/bin/tourmarket"
    call(folder, python, "-m", "pip", "install", "--quiet", requirement)
    (folder / "sample.vrp").write_bytes((ROOT / "examples/uniform-100.vrp").read_bytes())
    outputs = [word for suffix in ("sol", "json", "xlsx", "html") for word in ("-o", f"plan.{suffix}")]
    call(folder, command, "solve", "sample.vrp", "--time-limit", "1", "--workers", "2", *outputs)
    call(folder, command, "check", "sample.vrp", "plan.sol")
    call(folder, python, "-c", FROM_PYTHON)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        call(folder, "git", "clone", "--quiet", ROOT, "source")
        call(folder, sys.executable, "-m", "build", "--outdir", "dist", "source")
        ways = {
            "wheel": next(folder.glob("dist/*.whl")),
            "sdist": next(folder.glob("dist/*.tar.gz")),
            "git": f"git+{(folder / 'source').as_uri()}",
        }
        for way, requirement in ways.items():
            install_and_solve(folder / way, requirement)
            print(f"{way}: installs and solves", flush=True)


if __name__ == "__main__":
    main()
