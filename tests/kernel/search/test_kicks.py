from itertools import permutations

import numpy as np
import pytest

from tests.support.random_problems import random_problem
from tests.support.scattered import scattered
from tests.support.simulation import simulate
from tourmarket import Plan, Problem, Vehicle
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.convert import routes_of, tourplan_of
from tourmarket.kernel.search.kicks.kicks import kick_tours, may_be_kicked
from tourmarket.kernel.starts.choice import construct

ENDS = {"round trip": {}, "open end": {"end": None}, "both open": {"start": None, "end": None}}


def kicked(instance, plan, kicks, heat=0.0, seed=0):
    return kick_tours(instance, plan, Budget(iterations=kicks), heat, 0, seed)[0]


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("stops", [1, 2, 4, 6])
@pytest.mark.parametrize("one_way", [False, True])
def test_short_tours_get_the_order_that_brute_force_finds(stops, ends, one_way):
    for seed in range(4):
        problem = scattered(stops, seed, matrix=one_way, vehicles=Vehicle(capacity=99, **ENDS[ends]))
        instance, order = compile_problem(problem), range(1, stops + 1)
        least = min(appraise(instance, tourplan_of(instance, {0: way})).cost for way in permutations(order))
        found = kicked(instance, tourplan_of(instance, {0: order}), 400)
        assert appraise(instance, found).cost == pytest.approx(least)


@pytest.mark.parametrize("changes", [{"rounding": "none"}, {"rounding": "round"}, {"matrix": True}])
@pytest.mark.parametrize("seed", range(10))
def test_without_heat_no_kick_lengthens_a_tour(seed, changes):
    instance = compile_problem(scattered(90, seed, vehicles=Vehicle(count=2, capacity=999), **changes))
    start = plan = tourplan_of(instance, {0: range(1, 61), 1: range(61, 91)})
    for turn in range(30):
        before, plan = appraise(instance, plan).cost, kicked(instance, plan, 16, seed=turn)
        assert appraise(instance, plan).cost <= before + 1e-9
    check_same_stock(instance, start, plan)
    assert Plan(instance.problem, routes_of(instance, plan)).cost < appraise(instance, start).cost / 2


def test_tours_whose_stops_are_tied_together_are_not_kicked():
    instance = compile_problem(scattered(10, precedences=[(1, 2)]))
    with pytest.raises(ValueError, match="tied"):
        kicked(instance, tourplan_of(instance), 1)


def test_kicks_keep_any_other_rule():
    instances = [compile_problem(random_problem(seed, 25)) for seed in range(150)]
    instances = list(filter(may_be_kicked, instances))
    assert len(instances) > 20
    for instance in instances:
        start = construct("best", instance, tourplan_of(instance), 0, Budget())
        found = kicked(instance, start, 200)
        assert appraise(instance, found).cost <= appraise(instance, start).cost + 1e-6
        assert Plan(instance.problem, routes_of(instance, found)).violations == ()


def test_a_long_tour_with_windows_is_shortened_within_them():
    windows = [(0, 20_000), *[(0, 10_000)] * 100, *[(10_000, 20_000)] * 100]
    problem = Problem(coordinates=scattered(200).coordinates, windows=windows, vehicles=Vehicle())
    instance = compile_problem(problem)
    start = tourplan_of(instance, {0: range(1, 201)})
    plan = Plan(problem, routes_of(instance, kicked(instance, start, 1000)))
    assert plan.feasible and plan.cost < appraise(instance, start).cost / 5


def test_far_clusters_are_visited_in_the_best_order():
    # Each cluster is larger than a list of neighbours. The start visits them in a star.
    corners = 10_000 * np.exp(2j * np.pi * 4 * np.arange(11) / 11)
    points = (corners[:, None] + np.random.default_rng(0).random((11, 100, 2)) @ [1, 1j]).ravel()
    instance = compile_problem(
        Problem(coordinates=np.column_stack((points.real, points.imag)), vehicles=Vehicle())
    )
    found = kicked(instance, tourplan_of(instance, {0: range(1, 1100)}), 2000)
    assert appraise(instance, found).cost == pytest.approx(22 * 10_000 * np.sin(np.pi / 11), rel=0.005)


def test_auto_finds_the_shortest_tour_of_a_grid():
    points = np.random.default_rng(0).permutation([(x, y) for x in range(20) for y in range(20)])
    plan = simulate(Problem(coordinates=points, vehicles=Vehicle()), workers=2, iterations=60_000)
    assert plan.cost == pytest.approx(400)
