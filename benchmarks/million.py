"""A million clustered stops through solve and through submit: python -m benchmarks.million"""

import resource
import tempfile
import time
from pathlib import Path

import click

import tourmarket
from benchmarks.harness.runs import MAXRSS_PER_MEGABYTE
from benchmarks.harness.tables import markdown_table
from tests.support.cluster import Cluster, is_whole, run, until


def row(way: str, plan: tourmarket.Plan, seconds: float) -> list[str]:
    if not is_whole(plan):
        raise click.ClickException(f"no valid plan from {way}")
    (first_at, first, _), (last_at, last, _) = plan.history[0], plan.history[-1]
    gain = f"{100 * (1 - last / first):.2f}%"
    return [way, f"{seconds:.0f}", f"{first_at:.0f}", f"{last_at:.0f}", str(len(plan.history)), gain]


@click.command(help=__doc__)
@click.option("--stops", default=1_000_000, show_default=True)
@click.option(
    "--time-limit", default=54.0, show_default=True, help="Of solve, which includes all but reading."
)
@click.option("--job-limit", default=28.0, show_default=True, help="Of the submitted job's search.")
def main(stops: int, time_limit: float, job_limit: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "clustered.vrp")
        run("generate", "clustered", "-n", stops, "-o", path).check_returncode()
        began = time.monotonic()
        problem = tourmarket.read(path)
        reading = time.monotonic() - began
        rows = [
            row(
                "solve", tourmarket.solve(problem, time_limit=time_limit, workers=2), time.monotonic() - began
            )
        ]
        own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        with Cluster(folder) as cluster:
            cluster.start_master()
            cluster.start_worker(processes=2)
            client = cluster.client()
            until(lambda: len(client.workers()) == 2)
            began = time.monotonic() - reading
            rows.append(
                row("submit", client.submit(problem, time_limit=job_limit).result(), time.monotonic() - began)
            )
    headings = ["", "Seconds in all", "First plan at", "Last gain at", "Gains", "Below the first plan"]
    print(markdown_table(headings, rows))
    others = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(f"\nPeak of any process: {max(own, others) / MAXRSS_PER_MEGABYTE:.0f} MB")


if __name__ == "__main__":
    main()
