"""One tour over the roads of a Sartori-Buriol file, against LKH: python -m benchmarks.road_tour FILE..."""

import time
from itertools import pairwise
from pathlib import Path

import click
import numpy as np

import tourmarket
from benchmarks.harness.tables import markdown_table
from tourmarket.model.arrays import Ints


def matrix_of(path: Path) -> Ints:
    rows = path.read_text().partition("EDGES")[2].partition("EOF")[0]
    return np.loadtxt(rows.strip().splitlines(), dtype=np.int32)


def by_lkh(matrix: Ints) -> list[str]:
    import elkai

    began = time.perf_counter()
    tour = elkai.DistanceMatrix(matrix.tolist()).solve_tsp(runs=1)
    return [str(sum(matrix[a, b] for a, b in pairwise(tour))), f"{time.perf_counter() - began:.0f}"]


@click.command(help=__doc__)
@click.argument("files", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--lkh/--no-lkh", default=True, help="It runs to its own end, once.")
def main(files: list[Path], time_limit: float, lkh: bool) -> None:
    rows = []
    for path in files:
        matrix = matrix_of(path)
        problem = tourmarket.Problem(distances=matrix, vehicles=tourmarket.Vehicle())
        plan = tourmarket.solve(problem, time_limit=time_limit, workers=1, seed=1)
        if plan.unassigned:
            raise click.ClickException(f"no whole tour for {path.name}")
        rows.append([path.stem, f"{plan.cost:.0f}", *(by_lkh(matrix) if lkh else ["", ""])])
    print(markdown_table(["Matrix", "tourmarket", "LKH", "Its seconds"], rows))


if __name__ == "__main__":
    main()
