"""Compares `submit` to a cluster with `solve`, on equal workers: python -m benchmarks.submit_gap DATA x"""

import subprocess
import tempfile
from pathlib import Path
from statistics import mean

import click

import tourmarket
from benchmarks.harness.cases import Case, read_cases
from benchmarks.harness.tables import markdown_table
from tests.support.cluster import COMMAND, Cluster, environment, is_whole, until
from tourmarket.formats.reading import read_routes


def gap(case: Case, plan_file: Path, *arguments: object) -> float:
    """Percent above the best known cost."""
    options = "--rounding", case.rounding, "--objective", case.objective, "--quiet", "-o", plan_file
    subprocess.run([*COMMAND, *map(str, (*arguments, case.path, *options))], env=environment(), check=True)
    problem = tourmarket.read(case.path, rounding=case.rounding)
    plan = tourmarket.Plan(problem, read_routes(plan_file, problem))
    if not is_whole(plan):
        raise click.ClickException(f"{arguments[0]} gave an invalid plan for {case.name}")
    return 100 * (plan.cost / case.best_cost - 1)


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("folders", nargs=-1, required=True)
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--workers", default=2, show_default=True)
@click.option("--seeds", default=1, show_default=True)
@click.option("--only", multiple=True, metavar="PATTERN", help="Instances by name.")
def main(
    data: Path, folders: list[str], time_limit: float, workers: int, seeds: int, only: list[str]
) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder, Cluster(folder) as cluster:
        cluster.start_worker(processes=workers)
        cluster.start_master()
        client, plan_file = cluster.client(), Path(folder, "plan.sol")
        until(lambda: len(client.workers()) == workers)
        ways = ("solve", "--workers", workers), ("submit", "--connect", cluster.endpoint)
        for case in read_cases(data, folders, only):
            runs = [("--time-limit", time_limit, "--seed", seed) for seed in range(1, seeds + 1)]
            rows.append(
                (case.name, *(mean(gap(case, plan_file, *way, *run) for run in runs) for way in ways))
            )
    rows.append(("mean", mean(row[1] for row in rows), mean(row[2] for row in rows)))
    cells = [(name, f"{solved:.3f}", f"{sent:.3f}", f"{sent - solved:+.3f}") for name, solved, sent in rows]
    print(markdown_table(["instance", "solve, gap %", "submit, gap %", "difference"], cells))


if __name__ == "__main__":
    main()
