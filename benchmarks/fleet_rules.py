"""The fleet rules on public instances and a generated day, one worker each.

python -m benchmarks.fleet_rules --data ../shared/more-data [dial-a-ride traffic longest balance change]
"""

import json
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

import tourmarket
from benchmarks.harness.cases import Case, read_cases
from benchmarks.harness.checking import check
from benchmarks.harness.days import SPEED, day_with
from benchmarks.harness.tables import markdown_table
from tourmarket import Plan
from tourmarket.model.fleet_rules import BALANCES

Solve = Callable[..., Plan]
Run = Callable[[Solve], list[str]]

# He and Hao (pengfeihe-angers/mTSP)
LONGEST = {("kroA200", 3): 10748.1, ("kroA200", 5): 7418.87, ("lin318", 5): 11295.2}
LONGEST |= {("rat783", 5): 2006.46, ("rat783", 10): 1334.76}
EXAMPLES = Path(__file__).parents[1] / "examples"


def _gap(name: str, plan: Plan, best: float) -> list[str]:
    assert plan.feasible and not plan.unassigned, name
    return [name, f"{plan.value:.2f}", f"{100 * (plan.value / best - 1):.2f}"]


def _dial_a_ride(case: Case, solve: Solve) -> list[str]:
    plan = solve(tourmarket.read(case.path))
    assert check(case, dict(enumerate(route.stops for route in plan.routes)))["feasible"], case.name
    return _gap(case.name, plan, case.best_cost or 0)


def _traffic(path: Path, optimum: dict[str, Any], solve: Solve) -> list[str]:
    problem = tourmarket.read(path)
    published = Plan(problem, [route["path"][1:-1] for route in optimum["routes"]], objective="duration")
    assert published.feasible and abs(published.value - optimum["value"]) < 1e-6, path.stem
    return _gap(path.stem, solve(problem, objective="duration"), optimum["value"])


def _longest(folder: Path, name: str, vehicles: int, solve: Solve) -> list[str]:
    problem = tourmarket.read(folder / f"{name}.tsp", vehicles=vehicles, rounding="none")
    return _gap(f"{name}, {vehicles}", solve(problem, objective="longest"), LONGEST[name, vehicles])


def _balance(path: Path, options: dict[str, Any], solve: Solve) -> list[str]:
    """For each measure, the busiest above the mean, and the cost above that of a plan without balance."""
    problem = tourmarket.read(path, **options)
    free = solve(problem)
    row = [path.stem.removeprefix("ORTEC-VRPTW-ASYM-")[:8]]
    for measure in BALANCES:
        plan = solve(replace(problem, balance=measure))
        assert plan.workload and len(plan.unassigned) == len(free.unassigned), (path.stem, measure)
        above = plan.workload.busiest / plan.workload.mean - 1
        missed = "" if plan.feasible else " (missed)"
        row.append(f"{100 * above:.1f}{missed}, {100 * (plan.cost / free.cost - 1):+.1f}")
    return row


def _change(seed: int, solve: Solve) -> list[str]:
    """The last stop of a generated day is the new order."""
    problem = day_with([], 301, seed)
    first = solve(replace(problem, vehicles=replace(problem.vehicles[0], allowed=problem.stops[:-1])))
    plans = [solve(replace(problem, change_cost=cost), initial=first) for cost in (0, 300 * SPEED)]
    assert not any(plan.unassigned for plan in plans)
    return [
        f"day {seed}",
        *(f"{len(plan.moved)}, {100 * (plan.distance / first.distance - 1):+.2f}" for plan in plans),
    ]


def _runs(data: Path, table: str) -> Iterator[Run]:
    if table == "dial-a-ride":
        yield from (partial(_dial_a_ride, case) for case in read_cases(data, [table]))
    elif table == "traffic":
        for optimum in json.loads((data / table / "solutions.json").read_text()):
            yield partial(_traffic, data / table / f"{optimum['instance_name']}.json", optimum)
    elif table == "longest":
        yield from (partial(_longest, data / table, *key) for key in LONGEST)
    elif table == "balance":
        yield partial(_balance, EXAMPLES / "orders.csv", {"fleet": EXAMPLES / "fleet.csv"})
        yield from (partial(_balance, case.path, {}) for case in read_cases(data, ["ortec-final"]))
    else:
        yield from (partial(_change, seed) for seed in range(4))


_GAPS = ["Instance", "Value", "Gap (%)"]
HEADINGS = dict.fromkeys(("dial-a-ride", "traffic", "longest"), _GAPS)
HEADINGS |= {"balance": ["Above the mean, and dearer (%)", *BALANCES]}
HEADINGS |= {"change": ["Stops moved, and longer (%)", "no change cost", "five minutes"]}


@click.command(help=__doc__)
@click.argument("tables", nargs=-1, type=click.Choice(list(HEADINGS)))
@click.option("--data", required=True, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--seed", default=1, show_default=True)
@click.option("--jobs", default=2, show_default=True, help="Runs at a time.")
def main(tables: tuple[str, ...], data: Path, time_limit: float, seed: int, jobs: int) -> None:
    solve = partial(tourmarket.solve, time_limit=time_limit, workers=1, seed=seed)
    with ProcessPoolExecutor(jobs, initializer=partial(warnings.simplefilter, "ignore")) as pool:
        started = {
            table: [pool.submit(run, solve) for run in _runs(data, table)] for table in tables or HEADINGS
        }
        for table, futures in started.items():
            rows = [future.result() for future in futures]
            if HEADINGS[table] == _GAPS:
                rows.append(["mean", "", f"{np.mean([float(row[2]) for row in rows]):.2f}"])
            print(markdown_table(HEADINGS[table], rows), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
