"""Measures how long a large report takes to open in headless Chromium: `python -m benchmarks.report_open`."""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.browser import chromium, wait_until_drawn
from benchmarks.harness.tables import markdown_table
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle
from tourmarket.outputs.report import render

STOPS_PER_ROUTE = 30
HOUR = 3600


def sample_plan(stops: int) -> Plan:
    """Named stops with windows around a city, in routes that snake through strips of it; 1% unassigned."""
    random = np.random.default_rng(1)
    points = np.vstack(([0, 0], random.uniform(-1, 1, (stops, 2))))
    strips = np.floor(points[1:, 0] * np.sqrt(stops) / 6)
    order = 1 + np.lexsort((points[1:, 1] * (-1) ** strips, strips))
    served = order[order % 100 > 0].tolist()
    opens = random.integers(6, 10, stops + 1) * HOUR
    problem = Problem(
        name=f"{stops:,} stops",
        vehicles=[Vehicle(count=None, capacity=5 * STOPS_PER_ROUTE, window=(7 * HOUR, 20 * HOUR))],
        coordinates=points * (0.25, 0.15) + (7, 51),
        metric="great-circle",
        speed=10,
        demands=[0, *random.integers(1, 6, stops)],
        windows=np.column_stack((opens, opens + 12 * HOUR)),
        service=300,
        names=[f"Customer {node}" for node in range(stops + 1)],
        clock_times=True,
    )
    return Plan(problem, [served[at : at + STOPS_PER_ROUTE] for at in range(0, len(served), STOPS_PER_ROUTE)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=20_000)
    parser.add_argument("--repeats", type=int, default=3, help="each in a new browser")
    arguments = parser.parse_args()
    plan = sample_plan(arguments.stops)
    began = time.perf_counter()
    page = render(plan).encode()
    writing = time.perf_counter() - began
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "report.html")
        path.write_bytes(page)
        for _ in range(arguments.repeats):
            with chromium() as browser:
                browser.get(path.as_uri())
                seconds.append(wait_until_drawn(browser))
    figures = len(page) / 1e6, writing, median(seconds), max(seconds)
    header = "Stops", "File, MB", "Writing, s", "Opening, median s", "Opening, slowest s"
    print(markdown_table(header, [[f"{arguments.stops:,}", *(f"{figure:.2f}" for figure in figures)]]))


if __name__ == "__main__":
    main()
