"""Kindervater and Savelsbergh's Figures 11 to 13: 2-opt with windows, by constant and by linear-time checks.

Solomon's instances have no feasible tour of hundreds of stops, so the tours are generated: the nearest
neighbour order of random points, with windows around its times. The paper gives curves, not numbers.
"""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.papers.shared import show
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.probe import Probe
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

SIZES = (10, 15, 20, 30, 100, 300, 1000)
GAMMAS = (1.0, 0.5, 0.25)
TOURS = 10
WINDOW_SHARE = 0.4  # the mean width of a window, as a share of the tour's duration, for gamma = 1


def windowed_tour(size: int, gamma: float, seed: int) -> Instance:
    """The stops 1 to `size`, in this order, are a feasible tour. `gamma` narrows the windows around it."""
    chance = np.random.default_rng(seed)
    points = chance.uniform(0, 100, (size + 1, 2))
    for at in range(1, size):
        nearest = at + np.linalg.norm(points[at:] - points[at - 1], axis=1).argmin()
        points[[at, nearest]] = points[[nearest, at]]
    times = np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))
    slack = chance.uniform(0, gamma * WINDOW_SHARE * times[-1], (size, 2))
    windows = np.vstack(((0, np.inf), np.maximum(times[:, None] + slack * (-1, 1), 0)))
    return compile_problem(Problem(vehicles=Vehicle(), coordinates=points, windows=windows))


def _timed(instance: Instance, search: Callable[[Probe], float], repeats: int) -> tuple[float, list[int]]:
    """The shortest time in microseconds, and the tour that the search ends with."""
    times = []
    for _ in range(repeats):
        tour = Probe(instance, 0, range(1, instance.problem.size))
        began = time.perf_counter()
        search(tour)
        times.append(time.perf_counter() - began)
    return 1e6 * min(times), tour.stops


def _row(size: int, gamma: float, repeats: int) -> list[object]:
    linear = constant = 0.0
    for seed in range(TOURS):
        instance = windowed_tour(size, gamma, seed)
        plain_time, plain_tour = _timed(instance, Probe.plain_two_opt, repeats)
        our_time, our_tour = _timed(instance, Probe.two_opt, repeats)
        if our_tour != plain_tour:
            raise SystemExit(f"the two checks end with different tours for {size} stops and seed {seed}")
        linear, constant = linear + plain_time / TOURS, constant + our_time / TOURS
    return [size, gamma, linear, constant, linear / constant]


def main(data: Path, scale: float) -> None:
    rows = [_row(size, gamma, max(1, round(10 * scale))) for gamma in GAMMAS for size in SIZES]
    title = "exchange: microseconds to a 2-optimal tour (the paper: lexicographic search is the faster)"
    show(title, ("stops", "gamma", "linear check", "constant check", "speed-up"), rows)
