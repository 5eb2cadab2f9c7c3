"""Schulze and Fahle's Tables 3 and 4."""

from pathlib import Path
from statistics import fmean

from benchmarks.harness.cases import read_cases
from benchmarks.harness.runs import Settings
from benchmarks.papers.shared import mean, show, solomon_classes, solve_all
from tourmarket.formats.reading import read

#: Mean routes and length, which is travel plus waiting.
PAPER = {
    "R1": (12.50, 1268.42),
    "C1": (10.00, 828.94),
    "RC1": (12.25, 1396.07),
    "R2": (3.09, 1055.90),
    "C2": (3.00, 589.93),
    "RC2": (3.38, 1308.31),
}


def main(data: Path, scale: float) -> None:
    cases = read_cases(data, ["solomon"])
    settings = Settings(method="pool", objective="fleet-duration", time_limit=20 * scale, workers=2)
    results = solve_all(cases, settings)
    service = {case.name: read(case.path).service.sum() for case in cases}
    rows = []
    for name, runs in solomon_classes(results).items():
        routes, length = PAPER[name]
        ours = fmean(run.duration - service[run.instance] for run in runs)
        rows.append((name, mean(runs, "routes"), routes, ours, length, 100 * (ours / length - 1)))
    header = ("Class", "Routes", "Paper", "Length", "Paper", "Longer by %")
    show(f"pool, {settings.time_limit:g} s, beside Schulze and Fahle's Tables 3 and 4", header, rows)
