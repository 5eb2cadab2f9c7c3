"""Starts, repair, the structure check, partitions and neighbours."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.cases import Case, cases
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.partition.cuts import PARTITIONS, Cut, regions_of
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock, check_structure
from tourmarket.kernel.plan.convert import routes_of, tourplan_of
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.kernel.starts.choice import construct
from tourmarket.master.schemes.regions import RegionParameters
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle


@pytest.mark.parametrize("start", ["savings", "cheapest"])
def test_a_start_breaks_no_rule_and_loses_nothing(start):
    for case in cases(70, 20):
        empty = tourplan_of(case.instance)
        plan = construct(start, case.instance, empty, case.seed, Budget())
        check_structure(case.instance, plan)
        check_same_stock(case.instance, empty, plan)
        assert case.evaluated(plan).violations == (), case


@pytest.mark.parametrize("start", ["savings", "cheapest"])
def test_a_start_serves_everyone_where_vehicles_abound(start):
    points = np.random.default_rng(1).uniform(0, 100, (900, 2))
    problem = Problem(vehicles=Vehicle(count=None, capacity=3), coordinates=points, demands=[0] + [1] * 899)
    instance = compile_problem(problem)
    plan = construct(start, instance, tourplan_of(instance), 0, Budget())
    assert appraise(instance, plan).missing == 0
    assert len(plan.sizes) < 400


def test_feasible_routes_are_taken_as_they_are():
    for case in cases(70, 12):
        routes = routes_of(case.instance, case.random_plan())
        assert routes_of(case.instance, tourplan_of(case.instance, routes)) == routes, case


def test_any_routes_are_repaired():
    for case in cases(80, 12):
        nodes = range(-1, case.problem.size + 2)
        numbers = range(case.problem.fleet_size + 1)
        plan = tourplan_of(case.instance, {number: case.random.choices(nodes, k=6) for number in numbers})
        appraise(case.instance, plan)
        check_same_stock(case.instance, tourplan_of(case.instance), plan)
        assert case.evaluated(plan).violations == (), case


def test_locked_steps_that_break_a_rule_are_refused():
    vehicle = Vehicle(capacity=1, steps=(1, 2), locked=2, id="van")
    problem = Problem(vehicles=vehicle, coordinates=np.eye(3), demands=[0, 1, 1])
    with pytest.raises(InputError, match="locked steps of vehicle van"):
        tourplan_of(compile_problem(problem))


def damaged(case, plan):
    arrays = [array.tolist() for array in plan]
    array = case.random.choice([array for array in arrays if array])
    at, other = (case.random.randrange(len(array)) for _ in range(2))
    value = case.random.choice((-1, 0, 2**31 - 1, -(2**31), case.problem.size, *range(case.problem.size)))
    array[at : at + 1] = case.random.choice(([], [value], [value, array[at]], [array[other]]))
    return Tourplan(*map(ints, arrays))


def test_a_damaged_plan_is_refused_unless_it_is_sound():
    refused = 0
    for case in cases(50, 12):
        plan = case.random_plan()
        for _ in range(40):
            answer = damaged(case, plan)
            try:
                appraise(case.instance, answer)
                check_same_stock(case.instance, plan, answer)
            except ValueError:
                refused += 1
            else:
                assert case.evaluated(answer).violations == (), (case, answer)
    assert refused > 1000


@pytest.mark.parametrize("arrays", [None, [], [[1]] * 5, [np.zeros(1)] * 5, [np.zeros((1, 1), np.int32)] * 5])
def test_other_types_are_no_plan(arrays):
    with pytest.raises(ValueError, match="tourplan"):
        check_structure(Case(0, 5).instance, arrays)


@pytest.mark.parametrize("name", PARTITIONS)
def test_regions_hold_every_tour_item_and_vehicle_once(name):
    for case in cases(16, 30):
        plan = case.random_plan() if case.seed % 4 else tourplan_of(case.instance)
        cut = Cut(case.instance, plan, 2 + case.seed % 7, np.random.default_rng(0), RegionParameters())
        joined = Tourplan.joined(regions_of(name, cut))
        check_structure(case.instance, joined)
        check_same_stock(case.instance, plan, joined)
        tours = [sorted((kind, stops.tolist()) for kind, stops in each.tours()) for each in (plan, joined)]
        assert tours[0] == tours[1], case


@pytest.mark.parametrize("size", [2, 30, 500])
@pytest.mark.parametrize("metric", ["euclidean", "att", "great-circle", "matrix"])
def test_neighbours_are_the_nearest_stops_in_order(metric, size):
    """The other metrics get their neighbours by the straight line."""
    chance = np.random.default_rng(size)
    points = chance.integers(0, 40, (size, 2)) if size == 500 else chance.uniform(0, 40, (size, 2))
    problem = Problem(vehicles=Vehicle(), coordinates=points)
    if metric == "matrix":
        problem = replace(problem, distances=np.abs(points[:, None] - points).sum(axis=2))
    else:
        problem = replace(problem, metric=metric)
    instance = compile_problem(problem)
    for node in range(0, size, 7):
        others, nearest = np.setdiff1d(problem.stops, node), instance.neighbours(node)
        assert len(set(nearest).intersection(others)) == len(nearest) == min(64, size - 2)
        expected = np.sort(instance.distances(node, others))[: len(nearest)]
        assert instance.distances(node, nearest) == pytest.approx(expected)
