"""Compares tourmarket with other solvers at equal time and cores, and checks every plan.

    python -m benchmarks.compare DATA x gh1000 --solvers tourmarket,pyvrp --time-limit 10 --out runs.jsonl
    python -m benchmarks.compare --table runs.jsonl

DATA holds best-known.csv, with the columns file, rounding, objective, routes and cost. Cells are mean gaps to
the best known cost, or mean costs where none is known; under a fleet objective the vehicles come first.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue

from benchmarks.harness.cases import Case, read_cases
from benchmarks.harness.runs import SOLVERS, Result, Settings, append_result, read_results, run, usable_cores
from benchmarks.harness.tables import comparison
from tourmarket.client.config import read_config


def run_all(runs: Sequence[tuple[Case, Settings]], jobs: int = 1) -> Iterator[Result]:
    """Results in the order of `runs`. Each of the `jobs` side by side keeps to cores of its own."""
    cores = usable_cores()
    lanes: SimpleQueue[list[int]] = SimpleQueue()
    for lane in range(jobs):
        lanes.put(cores[lane::jobs])

    def run_in_lane(case: Case, settings: Settings) -> Result:
        lane = lanes.get()
        try:
            return run(case, settings, lane[: settings.workers])
        finally:
            lanes.put(lane)

    with ThreadPoolExecutor(jobs) as pool:
        yield from pool.map(lambda pair: run_in_lane(*pair), runs)


def _words(text: str) -> list[str]:
    return text.split(",")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("data", nargs="?", type=Path, metavar="DATA")
    add("folders", nargs="*", metavar="FOLDER", help="default: all")
    add("--solvers", type=_words, default=["tourmarket", "pyvrp"], help=f"of {','.join(SOLVERS)}")
    add("--time-limit", type=float, default=10, metavar="SECONDS", help="of search, for every solver")
    add("--workers", type=int, default=1, help="a single-threaded peer gets the best of this many runs")
    add("--seeds", type=lambda text: [int(word) for word in _words(text)], default=[1])
    add("--method", help="default: the config's, or auto")
    add("--objective", help="default: the instance's own")
    add("--config", type=Path, help="as for solve; its method, objective and parameters are used")
    add("--label", help="tourmarket's column heading; default: from the method and the config")
    add("--only", type=_words, default=[], metavar="PATTERNS", help="instance names, such as 'R1*,C101'")
    add("--out", type=Path, help="append each result to this file, as a line of JSON")
    add("--table", type=Path, help="run nothing; print the tables of an --out file")
    add("--jobs", type=int, default=1, help="runs side by side, each pinned to its own cores")
    add("--peer-python", default=sys.executable, help="the interpreter that has the peers installed")
    return parser


def _settings(arguments: argparse.Namespace, solver: str, seed: int) -> Settings:
    config = read_config(arguments.config) if arguments.config else {}
    method = arguments.method or config.get("method", "auto")
    variant = arguments.config.stem if arguments.config else "" if method == "auto" else method
    return Settings(
        solver=solver,
        time_limit=arguments.time_limit,
        workers=arguments.workers,
        seed=seed,
        method=method,
        objective=arguments.objective or config.get("objective"),
        parameters=config.get("parameters", {}),
        label=(arguments.label or f"{solver} {variant}".strip()) if solver == "tourmarket" else solver,
        peer_python=arguments.peer_python,
    )


def main(words: Sequence[str] | None = None) -> int:
    """Exits with 1 if tourmarket gave no valid plan in some run."""
    parser = _parser()
    arguments = parser.parse_intermixed_args(words)
    if arguments.table:
        print(comparison(read_results(arguments.table)))
        return 0
    if arguments.data is None:
        parser.error("give DATA or --table")
    if unknown := set(arguments.solvers) - set(SOLVERS):
        parser.error(f"no solver {', '.join(sorted(unknown))}; there are {', '.join(SOLVERS)}")
    if arguments.jobs > 1 and arguments.jobs * arguments.workers > len(usable_cores()):
        parser.error(f"--jobs times --workers is more than the {len(usable_cores())} cores to pin them to")
    try:
        runs = [
            (case, _settings(arguments, solver, seed))
            for case in read_cases(arguments.data, arguments.folders, arguments.only)
            for seed in arguments.seeds
            for solver in arguments.solvers
        ]
    except (OSError, ValueError) as error:
        parser.error(str(error))
    if not runs:
        parser.error("no instance matches")

    results, valid = [], True
    for (_, settings), result in zip(runs, run_all(runs, arguments.jobs), strict=True):
        results.append(result)
        valid &= result.ok or settings.solver != "tourmarket"
        if arguments.out:
            append_result(arguments.out, result)
        gap = "" if result.gap is None else f", {result.gap:+.2f}%"
        outcome = f"{result.routes} routes, {result.cost}{gap}" if result.ok else result.status
        what = f"[{len(results)}/{len(runs)}] {result.instance} {result.label} seed {result.seed}"
        print(f"{what}: {outcome} {result.note}".rstrip(), file=sys.stderr)
    print(comparison(results))
    return 0 if valid else 1


if __name__ == "__main__":
    sys.exit(main())
