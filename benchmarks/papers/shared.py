"""What the papers' tables share."""

import sys
from collections.abc import Iterable, Sequence
from statistics import fmean

from benchmarks.compare import run_all
from benchmarks.harness.cases import Case
from benchmarks.harness.runs import Result, Settings
from benchmarks.harness.tables import grouped, markdown_table


def solve_all(cases: Iterable[Case], settings: Settings) -> list[Result]:
    """Checked results. A run without a valid plan ends the command, since no mean could stand without it."""
    results = []
    for result in run_all([(case, settings) for case in cases]):
        if not result.ok:
            raise SystemExit(f"{result.instance}: {result.status} {result.note}")
        print(f"{result.instance}: {result.routes} routes, {result.distance:.2f}", file=sys.stderr)
        results.append(result)
    return results


def solomon_classes(results: Iterable[Result]) -> dict[str, list[Result]]:
    """By R1, C2, RC1 and so on."""
    return grouped(results, lambda result: result.instance[:-2].upper())


def mean(results: Iterable[Result], figure: str) -> float:
    return fmean(getattr(result, figure) for result in results)


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a table, its fractions with two decimals."""
    cells = [[f"{cell:.2f}" if isinstance(cell, float) else cell for cell in row] for row in rows]
    print(f"{title}\n\n{markdown_table(header, cells)}\n", flush=True)
