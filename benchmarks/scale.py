"""Time and memory of the whole command, from 50 stops to 100,000: python -m benchmarks.scale"""

import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import tourmarket
from benchmarks.harness.runs import MAXRSS_PER_MEGABYTE
from benchmarks.harness.tables import markdown_table
from tests.support.cluster import COMMAND, Cluster, environment, is_whole, run, until
from tourmarket.formats.reading import read_routes

# Stops, windows, and the time limit: None is the default, and 0 ends with the first plan.
RUNS = [(50, False, None), (100, False, 0.5), (1000, False, 2), (20_000, False, 3)]
RUNS += [(stops, windows, 0) for windows in (False, True) for stops in (10_000, 100_000)]


def generated(folder: str, stops: int, windows: bool) -> Path:
    path = Path(folder, f"{stops}-{windows}.vrp")
    run("generate", "uniform", "-n", stops, *["--windows"] * windows, "-o", path).check_returncode()
    return path


def measured(path: Path, limit: float | None) -> tuple[str, str]:
    """Wall seconds, and the megabytes of the largest process."""
    plan_file, options = path.with_suffix(".sol"), [] if limit is None else ["--time-limit", str(limit)]
    began = time.monotonic()
    process = subprocess.Popen(
        [*COMMAND, "solve", path, "--quiet", "-o", plan_file, *options], env=environment()
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds, process.returncode = time.monotonic() - began, status
    problem = tourmarket.read(path)
    if status or not is_whole(tourmarket.Plan(problem, read_routes(plan_file, problem))):
        raise SystemExit(f"no valid plan for {path.name}")
    return f"{seconds:.2f}", f"{usage.ru_maxrss / MAXRSS_PER_MEGABYTE:.0f}"


def answer_seconds(folder: str) -> float:
    problem = tourmarket.read(generated(folder, 50, False))
    with Cluster(folder) as cluster:
        cluster.start_master()
        cluster.start_worker(processes=2)
        client, times = cluster.client(), []
        until(lambda: len(client.workers()) == 2)
        for _ in range(9):
            began = time.monotonic()
            client.submit(problem).result()
            times.append(time.monotonic() - began)
    return median(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = []
        for stops, windows, limit in RUNS:
            size, figures = (
                f"{stops:,}" + " with windows" * windows,
                measured(generated(folder, stops, windows), limit),
            )
            rows.append((size, "default" if limit is None else limit, *figures))
        print(markdown_table(["Stops", "Time limit", "Seconds", "MB"], rows))
        print(f"\n50 stops from a running master: {answer_seconds(folder):.3f} s, the median of 9")


if __name__ == "__main__":
    main()
