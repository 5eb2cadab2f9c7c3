"""Method auto, with counted iterations, against plans that are known to be optimal."""

import math
from itertools import permutations

import numpy as np
import pytest

from tourmarket import Problem, Vehicle, read, solve


def optimum(points, demands, capacity):
    """The best order of every set that fits a vehicle, then the best partition into such sets."""
    stops, tours = range(1, len(points)), {}
    for order in (order for size in range(1, 5) for order in permutations(stops, size)):
        if sum(demands[stop] for stop in order) <= capacity:
            length = sum(
                math.dist(points[a], points[b]) for a, b in zip((0, *order), (*order, 0), strict=True)
            )
            members = sum(1 << stop - 1 for stop in order)
            tours[members] = min(length, tours.get(members, math.inf))
    best = [0.0]
    for served in range(1, 1 << len(stops)):
        fitting = (tour for tour in tours if tour & served == tour and tour & served & -served)
        best.append(min(tours[tour] + best[served - tour] for tour in fitting))
    return best[-1]


@pytest.mark.parametrize("seed", range(5))
def test_small_problems_reach_the_optimum(seed):
    chance = np.random.default_rng(seed)
    points, demands = chance.uniform(0, 100, (12, 2)).tolist(), [0, *chance.integers(5, 10, 11).tolist()]
    problem = Problem(coordinates=points, demands=demands, vehicles=Vehicle(count=None, capacity=24))
    assert solve(problem, iterations=5000, workers=1).cost == pytest.approx(optimum(points, demands, 24))


@pytest.mark.parametrize(
    ("name", "rounding", "iterations", "cost"),
    [
        ("formats/A-n32-k5.vrp", "round", 20_000, 784),
        ("formats/F-n72-k4.vrp", "round", 100_000, 237),
        ("solomon/C101.txt", "dimacs", 20_000, 827.3),
        ("solomon/R101.txt", "dimacs", 300_000, 1637.7),
    ],
)
def test_published_optima_are_reached(shared, name, rounding, iterations, cost):
    plan = solve(read(shared / "data" / name, rounding=rounding), iterations=iterations, workers=1)
    assert not plan.unassigned
    assert plan.cost == pytest.approx(cost)
