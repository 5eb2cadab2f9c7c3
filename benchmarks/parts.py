"""Method auto with and without each of its parts, at equal time: python -m benchmarks.parts DATA"""

import time
from pathlib import Path
from statistics import fmean

import click

import tourmarket
from benchmarks.compare import run_all
from benchmarks.harness.cases import Case, read_cases
from benchmarks.harness.runs import Settings
from benchmarks.harness.tables import markdown_table
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.building.starts import construct
from tourmarket.kernel.compile import compile_problem
from tourmarket.kernel.convert import tourplan_of
from tourmarket.kernel.strings.catalogue import catalogue_of
from tourmarket.kernel.strings.search import StringTrading
from tourmarket.master.schemes.auto import Parameters

LARGE = ("x", "gh1000")
PARTS = {
    "as it is": ((*LARGE, "cmt"), {}),
    "without tail exchanges and reversals": (LARGE, {"relink": 0}),
    "without passing overload": (("x",), {"overloaded": 0}),
    "with string matchings, a tenth of the time": (LARGE, {"matching": 0.1}),
    "with edge exchanges, a tenth of the time": (LARGE, {"polish": True}),
    "without set covering": (("cmt",), {"covering": False}),
    "one long run in place of many": (("cmt",), {"run_seconds": 1e9}),
}


def mean_gap(cases: list[Case], seconds: float, seeds: int, parameters: dict) -> str:
    settings = [Settings(time_limit=seconds, seed=seed + 1, parameters=parameters) for seed in range(seeds)]
    results = list(run_all([(case, one) for case in cases for one in settings], jobs=2))
    if not all(result.ok for result in results):
        raise click.ClickException(f"no valid plan with {parameters}")
    return f"{fmean(100 * (result.cost / result.best_cost - 1) for result in results):.2f}%"


def rounds_per_second(case: Case, lanes: int) -> str:
    instance = compile_problem(tourmarket.read(case.path, rounding=case.rounding))
    plan, scale = (
        construct("best", instance, tourplan_of(instance), 0, Budget()),
        catalogue_of(instance).scale,
    )
    speeds = []
    for _ in range(3):
        search, began = (
            StringTrading(instance, plan, Parameters().for_kernel(), 1, lanes),
            time.perf_counter(),
        )
        search.anneal(Budget(iterations=100_000), scale, scale / 20)
        speeds.append(search.rounds / (time.perf_counter() - began))
    return f"{max(speeds):,.0f}"


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--time-limit", default=2.0, show_default=True)
@click.option("--seeds", default=2, show_default=True)
def main(data: Path, time_limit: float, seeds: int) -> None:
    cases = {folder: read_cases(data, [folder]) for folder in (*LARGE, "cmt")}
    rows = [
        [name, *(mean_gap(cases[f], time_limit, seeds, parameters) if f in folders else "" for f in cases)]
        for name, (folders, parameters) in PARTS.items()
    ]
    print(markdown_table(["auto", *cases], rows), end="\n\n")
    samples = [cases[folder][-1] for folder in LARGE]
    rows = [[case.name, *(rounds_per_second(case, lanes) for lanes in (4, 8, 16))] for case in samples]
    print(markdown_table(["Rounds a second", "portable", "AVX2", "AVX-512"], rows))


if __name__ == "__main__":
    main()
