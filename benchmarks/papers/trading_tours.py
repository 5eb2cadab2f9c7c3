"""Bachem, Hochstättler and Malich give no figures for 6.1; those here are their single sequential runs."""

from pathlib import Path
from statistics import fmean

from benchmarks.harness.runs import Settings
from benchmarks.papers.trading import solomon_table

SINGLE_RUN = {"R1": (12.75, 1427.7), "R2": (3.09, 1262.3), "RC1": (12.63, 1534.6), "RC2": (3.38, 1541.4)}


def main(data: Path, scale: float) -> None:
    results = solomon_table(
        data, Settings(method="trading-tours", workers=2, time_limit=20 * scale), SINGLE_RUN
    )
    print(
        f"The workers were idle {fmean(run.statistics['idle_share'] for run in results):.0%} of the time.\n"
    )
