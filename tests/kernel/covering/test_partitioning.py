from itertools import combinations

import numpy as np
import pytest

from tests.support.scattered import scattered
from tourmarket import Problem, Vehicle
from tourmarket.kernel.budget import Budget, StopFlag
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.covering.partitioning import partitioned
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.plan.tourplan import Tourplan

STOPS = range(1, 9)
PAIRS = Tourplan.of([(0, pair) for pair in combinations(STOPS, 2)], (), ())


def pairings(stops):
    if not stops:
        yield []
    for other in stops[1:]:
        for rest in pairings([stop for stop in stops[1:] if stop != other]):
            yield [(stops[0], other), *rest]


def in_pairs(seed):
    """Odd stops are heavy and even ones light, so that the relaxation has a whole answer."""
    instance = compile_problem(
        scattered(8, seed, demands=[0, *[3, 2] * 4], vehicles=Vehicle(count=4, capacity=5))
    )
    return instance, tourplan_of(instance, {0: [1, 2], 1: [3, 4], 2: [5, 6], 3: [7, 8]})


@pytest.mark.parametrize("seed", range(10))
def test_the_dive_finds_the_pairs_that_brute_force_does(seed):
    instance, start = in_pairs(seed)
    ways = [way for way in pairings(list(STOPS)) if all((a + b) % 2 for a, b in way)]
    least = min(appraise(instance, tourplan_of(instance, dict(enumerate(way)))).cost for way in ways)
    found = partitioned(instance, [PAIRS], start, Budget()).plan
    check_same_stock(instance, start, found)
    assert appraise(instance, found)[:3] == (0, 0, pytest.approx(least))


def test_it_takes_no_more_vehicles_of_a_kind_than_there_are():
    fleet = [Vehicle(count=1, capacity=2), Vehicle(count=4, capacity=2, distance_cost=3)]
    instance = compile_problem(Problem(coordinates=scattered(8).coordinates, demands=1, vehicles=fleet))
    start = tourplan_of(instance, {1: [1, 2], 2: [3, 4], 3: [5, 6], 4: [7, 8]})
    found = partitioned(instance, [PAIRS, PAIRS._replace(kinds=PAIRS.kinds + 1)], start, Budget()).plan
    check_same_stock(instance, start, found)
    assert np.bincount(found.kinds)[0] == 1 and found.spare.min() >= 0


def test_a_spent_budget_leaves_the_plan_as_it_is():
    (instance, start), stop = in_pairs(0), StopFlag()
    stop.set()
    for budget in (Budget(0), Budget(iterations=0), Budget(stop=stop)):
        assert partitioned(instance, [PAIRS], start, budget).plan is start
