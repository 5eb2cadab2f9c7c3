"""Damaged input must be read or refused, within caps on time and memory. Exits with 1 on any finding."""

import argparse
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path
from random import Random

from benchmarks.fuzz.targets import Target, targets
from tourmarket import InputWarning

_MB = 2**20


class _OutOfTime(BaseException):
    """No Exception, which a reader might turn into a refusal."""


def _interrupt(*_: object) -> None:
    raise _OutOfTime


def _peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _cap_address_space(megabytes: int) -> None:
    """Keeps a finding from taking the machine down. Only Linux enforces it."""
    if sys.platform == "linux":
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 4 * megabytes * _MB,) * 2)


def _outcome(target: Target, data: bytes, seconds: float, megabytes: int) -> str:
    """Either "read", "refused" or a finding."""
    before = _peak_bytes()
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)  # processor time, which a busy machine leaves alone
        try:
            target.read(data)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        outcome = "read"
    except target.refusal:
        outcome = "refused"
    except (Exception, _OutOfTime) as error:
        frames = traceback.extract_tb(error.__traceback__)
        place = ([frame for frame in frames if "tourmarket" in frame.filename] or frames)[-1]
        return f"{type(error).__name__} at {place.filename}:{place.lineno}: {ascii(str(error))[:100]}"
    return outcome if _peak_bytes() - before < megabytes * _MB else "too much memory"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fuzz", description=__doc__)
    parser.add_argument("names", nargs="*", help="the parsers; by default all")
    parser.add_argument("--cases", type=int, default=20_000, help="for each parser")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=2, help="of processor time for a case")
    parser.add_argument("--megabytes", type=int, default=200, help="by which a case may raise the peak")
    parser.add_argument("--keep", type=Path, help="a folder for the inputs of findings")
    given = parser.parse_args()
    signal.signal(signal.SIGPROF, _interrupt)
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", InputWarning)
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        known = targets(Path(folder) / "input")
        if unknown := set(given.names) - set(known):
            parser.error(f"there is no parser {min(unknown)}; there are {', '.join(known)}")
        _cap_address_space(given.megabytes)
        for name in given.names or known:
            counts: Counter[str] = Counter()
            for case in range(given.cases):
                data = known[name].make(Random(f"{given.seed} {name} {case}"))
                outcome = _outcome(known[name], data, given.seconds, given.megabytes)
                if outcome not in ("read", "refused", *counts):
                    failed = True
                    print(f"FINDING {name}, case {case}: {outcome}", flush=True)
                    if given.keep:
                        given.keep.mkdir(parents=True, exist_ok=True)
                        (given.keep / f"{name}-{given.seed}-{case}").write_bytes(data)
                counts[outcome] += 1
            print(f"{name}: {counts['read']} read, {counts['refused']} refused of {given.cases}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
