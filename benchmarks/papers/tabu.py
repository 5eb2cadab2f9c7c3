"""Taillard's Tables I, III and IV.

His Figure 6, the pattern that he takes for optimal on a grid, is not at hand. For four cities to a vehicle we
take the grid's tiling by 2 x 2 squares, each driven in its best order. The paper's one figure on that plan
bears this out: on 1,024 cities the radial bound, twice the distances to the depot over the capacity, is 92%
of it. The table shows that share beside ours.
"""

import math
import tempfile
from itertools import pairwise, permutations, product
from pathlib import Path
from statistics import fmean

from benchmarks.harness.cases import Case, find_checker, read_cases
from benchmarks.harness.runs import Settings
from benchmarks.papers.shared import mean, show, solve_all
from tourmarket.generators.instances import generate

TABLE_I = (
    *(524.61, 835.26, 826.14, 1028.42, 1298.79, 555.43, 909.68),
    *(865.94, 1162.55, 1397.94, 1042.11, 819.56, 1541.14, 866.37),
)
TABLE_III = {2: 0.9, 4: 0.9, 8: 0.8}  # by k, for q = 2: his least per cent above the pattern
TABLE_IV = ((3.2, 1463.2, 1133.1), (19.7, 1266.1, 1061.3), (28.0, 1243.1, 1055.4))
ITERATIONS_PER_SECOND = 1 / 0.013  # of his workstation on 50 cities, about the size of a region here
SECONDS = 30
SEEDS = range(1, 11)


def pattern_value(k: int) -> float:
    """The length of the tiling by squares on the grid with q = 2."""
    corners = [2 * i - 2 * k + 0.5 for i in range(2 * k)]
    return sum(
        min(
            sum(math.dist(a, b) for a, b in pairwise([(0, 0), *order, (0, 0)]))
            for order in permutations(product((x, x + 1), (y, y + 1)))
        )
        for x, y in product(corners, corners)
    )


def radial_bound(k: int) -> float:
    offsets = [i - 2 * k + 0.5 for i in range(4 * k)]
    return 2 * sum(math.hypot(x, y) for x, y in product(offsets, offsets)) / 4


def classical_problems(data: Path, settings: Settings) -> None:
    cases = sorted(read_cases(data, ["cmt"]), key=lambda case: int(case.name.removeprefix("CMT")))
    rows = [
        (result.instance, result.cost, paper, 100 * (result.cost / paper - 1))
        for result, paper in zip(solve_all(cases, settings), TABLE_I, strict=True)
    ]
    total = ("mean (target: 0.5)", "", "", fmean(row[-1] for row in rows))
    title = f"tabu, {settings.time_limit:g} s, beside Taillard's Table I (the best of all his runs)"
    show(title, ("instance", "ours", "paper", "% above"), [*rows, total])


def grids(data: Path, settings: Settings) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for k, paper in TABLE_III.items():
            path = Path(folder, f"grid-{k}.vrp")
            path.write_text(generate("grid", k=k, q=2))
            [result] = solve_all([Case(path, "none", checker=find_checker(data))], settings)
            pattern = pattern_value(k)
            above = 100 * (result.cost / pattern - 1)
            rows.append((16 * k * k, result.cost, pattern, above, paper, 100 * radial_bound(k) / pattern))
    header = ("cities", "ours", "pattern", "% above", "paper's % above", "radial bound, % of pattern")
    show(f"tabu on grids, {settings.time_limit:g} s, beside Table III", header, rows)


def partitions(data: Path) -> None:
    cases, rows = read_cases(data, ["cmt"], ["CMT11"]), []
    for seconds, *paper in TABLE_IV:
        iterations, ours = round(seconds * ITERATIONS_PER_SECOND), []
        for partition in ("polar", "arborescence"):
            common = {"iterations": iterations, "parameters": {"partition": partition}}
            runs = [
                solve_all(cases, Settings(method="tabu", workers=2, seed=seed, **common)) for seed in SEEDS
            ]
            ours.append(mean((result for [result] in runs), "cost"))
        rows.append((iterations, *ours, seconds, *paper))
    header = ("iterations", "polar", "arborescence", "paper's seconds", "its polar", "its arborescence")
    show(f"tabu on CMT11, mean of {len(SEEDS)} seeds, beside Table IV", header, rows)


def main(data: Path, scale: float) -> None:
    settings = Settings(method="tabu", time_limit=SECONDS * scale, workers=2)
    classical_problems(data, settings)
    grids(data, settings)
    partitions(data)
