"""Antes and Derigs' Tables V to XI: the seven variants on Solomon's instances."""

from pathlib import Path

from benchmarks.harness.cases import read_cases
from benchmarks.harness.runs import Settings
from benchmarks.papers.shared import mean, show, solomon_classes, solve_all

# By reduction and improvement: the table, and its mean vehicles and distance.
VARIANTS = {
    ("none", "none"): ("V", 8.19, 1477.18),
    ("none", "best"): ("VI", 8.07, 1355.61),
    ("best", "none"): ("VII", 7.78, 1426.58),
    ("best", "best"): ("VIII", 7.78, 1341.64),
    ("none", "all"): ("IX", 8.03, 1322.39),
    ("all", "none"): ("X", 7.66, 1355.43),
    ("all", "all"): ("XI", 7.66, 1270.67),
}
TABLE_XI = {
    "C1": (10.0, 955.39),
    "C2": (3.0, 717.31),
    "R1": (12.83, 1386.46),
    "R2": (3.09, 1366.48),
    "RC1": (12.5, 1545.92),
    "RC2": (3.37, 1598.06),
}
PATIENCE = 20  # seconds; the method ends by itself, and the table shows when
FIGURES = ("vehicles", "distance", "paper's vehicles", "paper's distance")


def main(data: Path, scale: float) -> None:
    """The runs end by the method's own rule, so `scale` changes nothing."""
    cases, results, rows = read_cases(data, ["solomon"]), {}, []
    for variant, (table, *paper) in VARIANTS.items():
        parameters = dict(zip(("reduction", "improvement"), variant, strict=True))
        settings = Settings(
            method="auction", objective="fleet", time_limit=PATIENCE, workers=2, parameters=parameters
        )
        runs = results[variant] = solve_all(cases, settings)
        longest = max(run.search_seconds for run in runs)
        rows.append((*variant, table, mean(runs, "routes"), mean(runs, "distance"), *paper, longest))
    show("auction, all variants", ("reduction", "improvement", "table", *FIGURES, "most seconds"), rows)
    rows = [
        (name, mean(runs, "routes"), mean(runs, "distance"), *TABLE_XI[name])
        for name, runs in sorted(solomon_classes(results["all", "all"]).items())
    ]
    show("auction with all reduction and all improvement, beside Table XI", ("class", *FIGURES), rows)
