"""Markdown tables of results."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import fmean
from typing import TypeVar

from benchmarks.harness.runs import Result

_Key = TypeVar("_Key", bound=Hashable)


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """The first column is set left and the others right."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in cells)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def grouped(results: Iterable[Result], key: Callable[[Result], _Key]) -> dict[_Key, list[Result]]:
    groups: dict[_Key, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def comparison(results: Iterable[Result]) -> str:
    """One table for each folder, objective, time limit and worker count. A repeated run replaces the old."""
    parts = []
    settings = grouped(results, lambda run: (run.folder, run.objective, run.time_limit, run.workers))
    for (folder, objective, seconds, workers), runs in settings.items():
        runs = list({(run.instance, run.label, run.seed): run for run in runs}.values())
        seeds = ", ".join(map(str, sorted({run.seed for run in runs})))
        limit = "" if seconds is None else f"{seconds:g} s, "
        parts += [f"{folder}: objective {objective}, {limit}{workers} worker(s), seeds {seeds}", _table(runs)]
    return "\n\n".join(parts)


def _mean(runs: Iterable[Result], name: str) -> float:
    return fmean(getattr(run, name) for run in runs)


def _cell(runs: Sequence[Result]) -> str:
    if not runs:
        return ""
    if failed := [run for run in runs if not run.ok]:
        valid = _cell([run for run in runs if run.ok])
        return f"{valid} ({len(failed)} of {len(runs)} {failed[0].status})" if valid else failed[0].status
    if all(run.gap is not None for run in runs):
        return f"{_mean(runs, 'gap'):.2f}%"
    return f"{_mean(runs, 'duration' if 'duration' in runs[0].objective else 'cost'):,.1f}"


def _table(results: Sequence[Result]) -> str:
    fleet = results[0].objective.startswith("fleet")
    columns = grouped(results, lambda run: run.label)
    instances = grouped(results, lambda run: run.instance)

    def summed(runs: Sequence[Result], name: str) -> float:
        """Over the instances, of the mean over the seeds."""
        return sum(_mean(seeds, name) for seeds in grouped(runs, lambda run: run.instance).values())

    def scored(runs: Sequence[Result]) -> str:
        with_vehicles = fleet and runs and all(run.ok for run in runs)
        return f"{summed(runs, 'routes'):.5g} / {_cell(runs)}" if with_vehicles else _cell(runs)

    def best_known(runs: Sequence[Result]) -> str:
        if any(run.best_cost is None for run in runs):
            return ""
        known = fleet and all(run.best_routes for run in runs)
        return (f"{summed(runs, 'best_routes'):g} / " if known else "") + f"{_mean(runs, 'best_cost'):,.1f}"

    def overall(runs: Sequence[Result]) -> str:
        return scored(runs) if len({run.instance for run in runs}) == len(instances) else "incomplete"

    def highest(name: str, style: str) -> list[str]:
        figures = ([getattr(run, name) for run in runs if run.search_seconds] for runs in columns.values())
        return [format(max(found), style) if found else "" for found in figures]

    rows = [
        [name, best_known(runs), *(scored([run for run in runs if run.label == label]) for label in columns)]
        for name, runs in instances.items()
    ]
    summary = "**Vehicles in all / mean**" if fleet else "**Mean**"
    rows.append([summary, best_known(results), *map(overall, columns.values())])
    if fleet:
        totals = (
            f"{summed(runs, 'distance'):,.1f}" if all(run.ok for run in runs) else ""
            for runs in columns.values()
        )
        rows.append(["Distance in all", "", *totals])
    rows.append(["Longest search, s", "", *highest("search_seconds", ".2f")])
    rows.append(["Peak memory, MB", "", *highest("peak_megabytes", ".0f")])
    return markdown_table(["Instance", "Best known", *columns], rows)
