"""First plans where stops lie in far clusters, as a country's addresses do."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from tourmarket import Problem, Vehicle
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.starts.choice import construct
from tourmarket.kernel.starts.savings import savings
from tourmarket.kernel.starts.splitting import resplit


def villages(count, size, vehicles):
    chance = np.random.default_rng(0)
    points = (100_000 + 1000 * chance.random((count, 1, 2)) + chance.random((count, size, 2))).reshape(-1, 2)
    demands = 1 if vehicles.capacity else 0
    return compile_problem(Problem(coordinates=[(0, 0), *points], demands=demands, vehicles=vehicles))


def test_savings_joins_clusters_that_are_larger_than_a_list_of_neighbours():
    instance = villages(12, 100, Vehicle())
    assert savings(instance, tourplan_of(instance)).sizes.tolist() == [1200]


def test_far_villages_that_fill_more_than_half_a_vehicle_share_them():
    instance = villages(20, 60, Vehicle(count=None, capacity=100))
    assert len(savings(instance, tourplan_of(instance)).sizes) == 20
    assert len(construct("best", instance, tourplan_of(instance), 0, Budget()).sizes) == 12


@pytest.mark.parametrize("seed", range(20))
def test_the_cuts_are_the_cheapest_for_their_order(seed):
    chance = np.random.default_rng(seed)
    fleet = Vehicle(count=8, capacity=10, fixed_cost=5)
    problem = Problem(
        coordinates=chance.random((9, 2)) * 50, demands=[0, *chance.integers(1, 5, 8)], vehicles=fleet
    )
    instance = compile_problem(problem)
    start = tourplan_of(instance, {tour: [2 * tour + 1, 2 * tour + 2] for tour in range(4)})
    found = resplit(instance, start, 0.9)
    check_same_stock(instance, start, found)
    inner = [cuts for count in range(8) for cuts in combinations(range(1, 8), count)]
    ways = [[found.nodes[a:b] for a, b in pairwise((0, *cuts, 8))] for cuts in inner]
    ways = [way for way in ways if all(problem.demands[tour].sum() <= 10 for tour in way)]
    least = min(appraise(instance, tourplan_of(instance, dict(enumerate(way)))).cost for way in ways)
    assert appraise(instance, found).cost == pytest.approx(least)
