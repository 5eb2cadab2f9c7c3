from itertools import permutations

import numpy as np
import pytest

from tests.support.scattered import scattered
from tests.support.simulation import simulate
from tourmarket import Plan, Problem, Vehicle
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.convert import routes_of, tourplan_of
from tourmarket.kernel.search.exchange.kicks import kick_tours, only_length_counts

ENDS = {"round trip": {}, "open end": {"end": None}, "both open": {"start": None, "end": None}}


def kicked(instance, plan, kicks, heat=0.0, seed=0):
    return kick_tours(instance, plan, Budget(iterations=kicks), heat, 0, seed)[0]


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("stops", [1, 2, 4, 6])
def test_short_tours_get_the_order_that_brute_force_finds(stops, ends):
    for seed in range(4):
        problem = scattered(stops, seed, vehicles=Vehicle(capacity=99, **ENDS[ends]))
        instance, order = compile_problem(problem), range(1, stops + 1)
        least = min(appraise(instance, tourplan_of(instance, {0: way})).cost for way in permutations(order))
        found = kicked(instance, tourplan_of(instance, {0: order}), 400)
        assert appraise(instance, found).cost == pytest.approx(least)


@pytest.mark.parametrize("rounding", ["none", "round"])
@pytest.mark.parametrize("seed", range(10))
def test_without_heat_no_kick_lengthens_a_tour(seed, rounding):
    instance = compile_problem(
        scattered(90, seed, rounding=rounding, vehicles=Vehicle(count=2, capacity=999))
    )
    start = plan = tourplan_of(instance, {0: range(1, 61), 1: range(61, 91)})
    for turn in range(30):
        before, plan = appraise(instance, plan).cost, kicked(instance, plan, 16, seed=turn)
        assert appraise(instance, plan).cost <= before + 1e-9
    check_same_stock(instance, start, plan)
    assert Plan(instance.problem, routes_of(instance, plan)).cost < appraise(instance, start).cost / 2


@pytest.mark.parametrize(
    "changes", [{"windows": True}, {"matrix": True}, {"pickups": 1}, {"precedences": [(1, 2)]}]
)
def test_tours_whose_order_matters_are_not_kicked(changes):
    instance = compile_problem(scattered(10, **changes))
    assert not only_length_counts(instance)
    with pytest.raises(ValueError, match="any order"):
        kicked(instance, tourplan_of(instance), 1)


def test_auto_finds_the_shortest_tour_of_a_grid():
    points = np.random.default_rng(0).permutation([(x, y) for x in range(20) for y in range(20)])
    plan = simulate(Problem(coordinates=points, vehicles=Vehicle()), workers=2, iterations=60_000)
    assert plan.cost == pytest.approx(400)
