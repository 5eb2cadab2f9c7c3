from itertools import product

import numpy as np
import pytest

from tests.support.random_problems import random_problem
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.covering.overlaps import pool_costs
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.pool.shift_rules import ShiftRules
from tourmarket.kernel.search.pool.shifts import ShiftSearch
from tourmarket.kernel.starts.choice import construct
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle


def search_of(points, capacity, routes, objective="cost", **rules):
    fleet = [Vehicle(capacity=capacity, count=len(routes))]
    problem = Problem(coordinates=points, demands=[0] + [1] * (len(points) - 1), vehicles=fleet)
    instance = compile_problem(problem, objective)
    plan = tourplan_of(instance, dict(enumerate(routes)))
    return instance, ShiftSearch(instance, plan, ShiftRules(**rules), 0, Budget())


def stops_after_a_step(search):
    search.step([])
    return sorted(sorted(stops.tolist()) for _, stops in search.best.tours())


@pytest.mark.parametrize(("length", "expected"), [(1, [[1, 3], [2, 4]]), (2, [[1, 2], [3, 4]])])
def test_full_tours_need_a_second_shift(length, expected):
    points = [(0, 0), (10, 0), (11, 0), (-10, 0), (-11, 0)]
    _, search = search_of(points, 2, [[1, 3], [2, 4]], sequence_length=length)
    assert stops_after_a_step(search) == expected


def test_three_shifts_close_a_cycle():
    points = [(0, 0), (10, 0), (10, 1), (-5, 9), (-5, 10), (-5, -9), (-5, -10)]
    _, search = search_of(points, 2, [[1, 4], [3, 6], [5, 2]], sequence_length=3)
    assert stops_after_a_step(search) == [[1, 2], [3, 4], [5, 6]]


@pytest.mark.parametrize(("small_tour", "tours"), [(2, 2), (3, 1)])
def test_small_tours_are_eliminated(small_tour, tours):
    points = [(0, 0), *((x, 0) for x in (10, 11, 12, -10, -11, -12, -13))]
    _, search = search_of(points, 7, [[1, 2, 3], [4, 5, 6, 7]], "fleet", small_tour=small_tour)
    assert len(stops_after_a_step(search)) == tours


@pytest.mark.parametrize("seed", range(10))
def test_a_step_is_as_good_as_any_single_shift(seed):
    tours = [[1, 2, 3], [4, 5, 6, 7], [8, 9]]
    instance, search = search_of(np.random.default_rng(seed).uniform(0, 100, (10, 2)), 4, tours)
    costs = []
    for stop, target, at in product(range(1, 10), range(3), range(5)):
        if stop not in tours[target]:
            moved = [[other for other in tour if other != stop] for tour in tours]
            moved[target].insert(at, stop)
            costs.append(pool_costs(instance, Tourplan.of([(0, tour) for tour in moved], (), ())).sum())
    search.step([])
    assert appraise(instance, search.best).cost <= min(costs) + 1e-9


def test_the_tabu_list_leads_away_from_a_local_optimum():
    points = np.random.default_rng(1).uniform(0, 100, (21, 2))
    routes = np.arange(1, 21).reshape(4, 5).tolist()
    met = []
    for tenure in (0, 10):
        rules = {"shortest_tenure": tenure, "longest_tenure": tenure, "diversification": 0}
        _, search = search_of(points, 6, routes, **rules)
        tours = []
        for _ in range(200):
            search.step(tours)
        met.append(len(set(tours[-100:])))
    assert met[1] > 3 * met[0]


def test_the_frequency_penalty_leads_away_from_it_too():
    points = np.random.default_rng(1).uniform(0, 100, (21, 2))
    routes = np.arange(1, 21).reshape(4, 5).tolist()
    met = []
    for diversification in (0, 2):
        _, search = search_of(
            points, 6, routes, shortest_tenure=0, longest_tenure=0, diversification=diversification
        )
        tours = []
        for _ in range(200):
            search.step(tours)
        met.append(len(set(tours[-100:])))
    assert met[1] > 3 * met[0]


def test_tabus_and_frequencies_outlast_the_prices_of_many_tours():
    points = np.random.default_rng(2).uniform(0, 100, (141, 2))
    _, search = search_of(points, 3, np.arange(1, 141).reshape(70, 2).tolist(), sequence_length=1)
    for _ in range(25):
        search.step([])
    pairs = list(product(range(1, 141), range(-2, 70)))
    memories = [search.recall(*pair) for pair in pairs]
    assert sum(frequency for _, frequency in memories) == 25
    assert sum(tabu_until > 0 for tabu_until, _ in memories) >= 20
    assert [search.recall(*pair) for pair in pairs] == memories


@pytest.mark.parametrize("seed", range(60))
def test_every_step_keeps_every_rule(seed):
    instance = compile_problem(random_problem(seed, 16), ("cost", "fleet", "fleet-duration")[seed % 3])
    blank = tourplan_of(instance)
    start = construct("sweep", instance, blank, seed, Budget())
    search = ShiftSearch(instance, start, ShiftRules(sequence_length=1 + seed % 4), seed, Budget())
    tours = []
    for _ in range(40):
        search.step(tours)
    met = Tourplan.of([(kind, np.frombuffer(stops, np.int32)) for kind, stops in tours], (), ())
    assert np.isfinite(pool_costs(instance, met)).all()
    check_same_stock(instance, blank, search.best)
    assert appraise(instance, search.best).missing <= appraise(instance, start).missing
