"""Method auto with and without each of its parts, at equal time: python -m benchmarks.parts DATA"""

import time
from pathlib import Path
from statistics import fmean, stdev

import click

import tourmarket
from benchmarks.compare import run_all
from benchmarks.harness.cases import Case, read_cases
from benchmarks.harness.runs import Settings
from benchmarks.harness.tables import markdown_table
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.search.strings.search import StringTrading
from tourmarket.kernel.starts.choice import construct
from tourmarket.master.schemes.auto import Parameters

LARGE = ("x", "gh1000")
WHOLE = "as it is"
PARTS = {
    WHOLE: (LARGE, {}),
    "without swaps": (LARGE, {"swaps": 0}),
    "without tail exchanges and reversals": (LARGE, {"relink": 0}),
    "without passing overload": (("x",), {"overloaded": 0}),
    "without set partitioning": (("x",), {"covering": False}),
    "with edge exchanges, a tenth of the time": (LARGE, {"polish": True}),
}


def column(parts: list[str], folder: str, cases: list[Case], seconds: float, seeds: range) -> list[str]:
    """The mean gap, then each part's change to it with its standard error.

    The parts take turns on each instance, so that a drift in the machine's speed meets them all.
    """
    runs = [
        (case, Settings(time_limit=seconds, seed=seed, parameters=PARTS[name][1], label=name))
        for case in cases
        for seed in seeds
        for name in parts
        if folder in PARTS[name][0]
    ]
    gaps: dict[str, list[float]] = {name: [] for name in parts}
    for result in run_all(runs, jobs=2):
        if not result.ok or result.gap is None:
            raise click.ClickException(f"no valid plan for {result.instance} {result.label}")
        gaps[result.label].append(result.gap)
    whole = gaps.pop(WHOLE)
    changes = [[gap - base for gap, base in zip(own, whole, strict=False)] for own in gaps.values()]
    cells = [f"{fmean(own):+.2f} ± {stdev(own) / len(own) ** 0.5:.2f}" if own else "" for own in changes]
    return [f"{fmean(whole):.2f}%", *cells]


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
@click.option("--time-limit", default=3.0, show_default=True)
@click.option("--seeds", default=2, show_default=True)
@click.option("--first-seed", default=1, show_default=True)
@click.option("--part", default="", help="Only the parts whose name holds this word.")
def main(data: Path, time_limit: float, seeds: int, first_seed: int, part: str) -> None:
    parts = [name for name in PARTS if name != WHOLE and part in name]
    folders = [folder for folder in PARTS[WHOLE][0] if any(folder in PARTS[name][0] for name in parts)]
    parts, numbers = [WHOLE, *parts], range(first_seed, first_seed + seeds)
    columns = [column(parts, folder, read_cases(data, [folder]), time_limit, numbers) for folder in folders]
    print(markdown_table(["auto", *folders], list(zip(parts, *columns, strict=False))), end="\n\n")
    samples = [case for folder in (*LARGE, "ortec") for case in read_cases(data, [folder])[-1:]]
    rows = [[case.name, *(rounds_per_second(case, lanes) for lanes in (4, 8, 16))] for case in samples]
    print(markdown_table(["Rounds a second", "portable", "AVX2", "AVX-512"], rows))


if __name__ == "__main__":
    main()
