"""Many workers against one with all their rounds: python -m benchmarks.scaling DATA/FOLDER...

Counted rounds stand in for machines: the workers' tasks are made one after the other, and merged as if they
had run side by side. The time of set partitioning is measured, and charged as the rounds that it displaces.
"""

import json
import math
import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple
from unittest.mock import patch

import click

import tourmarket
from benchmarks.harness.cases import Case, read_cases
from benchmarks.harness.checking import check
from benchmarks.harness.tables import markdown_table
from tourmarket.kernel.covering.partitioning import Partition, partitioned
from tourmarket.kernel.plan.convert import routes_of
from tourmarket.master.schemes.methods import prepare
from tourmarket.master.schemes.scheme import Moment
from tourmarket.model.options import Options
from tourmarket.worker.context import Context
from tourmarket.worker.runner import run_search


class Run(NamedTuple):
    folder: str
    instance: str
    seed: int
    workers: int
    shares: int  # the rounds of so many workers in all
    gap: float


def simulated(case: Case, seed: int, workers: int, shares: int, rounds: int) -> Run:
    problem = tourmarket.read(case.path, rounding=case.rounding)
    instance, scheme = prepare(
        problem, Options(iterations=shares * rounds, seed=seed, objective=case.objective)
    )
    context, moment = Context(instance), Moment(0.0, math.inf, workers)
    annealed, seconds = 0, 0.0

    def charged(*arguments: Any) -> Partition:
        began, found = time.process_time(), partitioned(*arguments)
        return found._replace(rounds=round((time.process_time() - began) * annealed / seconds))

    with patch("tourmarket.kernel.population.breeding.partitioned", charged):
        while work := scheme.next_work(0, moment):
            began, answer = time.process_time(), run_search(work.search, context, work.payload)
            if work.search == "strings":
                annealed, seconds = annealed + answer["iterations"], seconds + time.process_time() - began
            scheme.accept(work, answer, moment)
    assert scheme.done and scheme.best is not None and case.best_cost
    verdict = check(case, routes_of(instance, scheme.best))
    if not verdict["feasible"]:
        raise click.ClickException(f"no valid plan for {case.name}: {verdict['faults']}")
    return Run(case.folder, case.name, seed, workers, shares, 100 * (verdict["cost"] / case.best_cost - 1))


def mean_and_error(runs: Sequence[Run]) -> tuple[float, float]:
    """The standard error is that of the seeds, for these instances."""
    gaps = defaultdict(list)
    for run in runs:
        gaps[run.instance].append(run.gap)
    variances = [stdev(own) ** 2 / len(own) if len(own) > 1 else math.nan for own in gaps.values()]
    return fmean(map(fmean, gaps.values())), math.sqrt(sum(variances)) / len(gaps)


def table(runs: Sequence[Run]) -> str:
    folders, rows = list(dict.fromkeys(run.folder for run in runs)), []
    for shares, workers in sorted({(run.shares, run.workers) for run in runs}):
        own = [run for run in runs if (run.shares, run.workers) == (shares, workers)]
        groups = [*([run for run in own if run.folder == folder] for folder in folders), own]
        cells = ["{:.2f} ± {:.2f}".format(*mean_and_error(group)) if group else "" for group in groups]
        rows.append([workers, shares, *(cell.removesuffix(" ± nan") for cell in cells)])
    return markdown_table(["Workers", "With the rounds of", *folders, "All"], rows)


def plot(runs: Sequence[Run], path: Path) -> None:
    from matplotlib.figure import Figure

    figure, counts = (
        Figure(figsize=(6.4, 3.4), dpi=110, layout="constrained"),
        sorted({r.shares for r in runs}),
    )
    axes = figure.subplots()
    for label, alone, style in (
        ("so many workers", False, "o-"),
        ("one worker, so many times as long", True, "s--"),
    ):
        groups = [[r for r in runs if (r.shares, r.workers) == (n, 1 if alone else n)] for n in counts]
        axes.errorbar(
            counts, *zip(*map(mean_and_error, groups), strict=True), fmt=style, capsize=3, label=label
        )
    axes.set_xscale("log", base=2)
    axes.set_xticks(counts, map(str, counts))
    axes.set(xlabel="Workers", ylabel="Gap to the best known (%)", ylim=(0, None))
    axes.legend(frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path)


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", default="", help="Patterns of instance names, such as 'R1*,C101'.")
@click.option("--workers", default="1,2,4,16", show_default=True)
@click.option("--alone", default="2,4,16", show_default=True, help="One worker gets the rounds of so many.")
@click.option("--rounds", default=500_000, show_default=True, help="Of one worker.")
@click.option("--seeds", default="1,2,3", show_default=True)
@click.option("--jobs", default=2, show_default=True, help="Runs side by side.")
@click.option("--out", type=Path, help="Runs are added to this file, and those in it join the table.")
@click.option("--plot", "picture", type=Path, help="A PNG file.")
def main(
    folders: Sequence[Path],
    only: str,
    workers: str,
    alone: str,
    rounds: int,
    seeds: str,
    jobs: int,
    out: Path | None,
    picture: Path | None,
) -> None:
    patterns = only.split(",") if only else ()
    cases = [case for folder in folders for case in read_cases(folder.parent, [folder.name], patterns)]
    crews = [(n, n) for n in json.loads(f"[{workers}]")] + [(1, n) for n in json.loads(f"[{alone}]")]
    runs = [Run(*json.loads(line)) for line in out.read_text().splitlines()] if out and out.exists() else []
    with ProcessPoolExecutor(jobs) as pool:
        futures = [
            pool.submit(simulated, case, seed, *crew, rounds)
            for seed in json.loads(f"[{seeds}]")
            for crew in sorted(crews, key=lambda crew: -crew[1])
            for case in cases
        ]
        for future in futures:
            runs.append(future.result())
            if out:
                out.write_text("".join(json.dumps(run) + "\n" for run in runs))
    print(table(runs))
    if picture:
        plot(runs, picture)


if __name__ == "__main__":
    main()
