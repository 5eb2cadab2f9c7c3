"""The rules that fleets ask for, through the whole search."""

import random
from dataclasses import replace
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import tourmarket
from benchmarks.harness.days import day_with
from benchmarks.harness.fleet_days import FLEET_RULES
from tests.support.fleet_problems import OF_ONE_TOUR, OF_THE_PLAN, mixed, plain
from tests.support.random_problems import goals
from tests.support.simulation import simulate
from tourmarket import InputError, InputWarning, Plan, Problem, Vehicle
from tourmarket.model.options import METHODS, OBJECTIVES


def every_plan(problem, objective="cost"):
    """Of two vehicles, with any of the stops."""
    stops = problem.stops.tolist()
    orders = [order for count in range(len(stops) + 1) for order in permutations(stops, count)]
    routes = [
        [order for order in orders if all(v.cause == "balance" for v in Plan(problem, {n: order}).violations)]
        for n in range(2)
    ]
    pairs = [pair for pair in product(*routes) if set(pair[0]).isdisjoint(pair[1])]
    for count in range(len(stops), -1, -1):
        plans = [
            Plan(problem, pair, objective=objective) for pair in pairs if len(pair[0] + pair[1]) == count
        ]
        if plans := [plan for plan in plans if is_whole(plan)]:
            return plans


def is_whole(plan):
    """The search serves linked stops together or not at all."""
    problem, served = plan.problem, {stop for route in plan.routes for stop in route.stops}
    labels = problem.same_vehicle or ()
    sets = [
        *problem.successions,
        *({n for n, own in enumerate(labels) if own == label} for label in labels if label),
    ]
    is_sound = all(fault.cause == "balance" for fault in plan.violations)
    return is_sound and all(served.issuperset(stops) or served.isdisjoint(stops) for stops in sets)


@pytest.mark.parametrize("rule", OF_ONE_TOUR, ids=lambda rule: rule.__name__)
def test_each_rule_is_solved_as_well_as_by_brute_force(rule):
    binding = 0
    for seed in range(6):
        problem = rule(plain(seed, 4), random.Random(seed))
        best = min(every_plan(problem), key=goals)
        plan = simulate(problem, iterations=1000, seed=seed)
        assert plan.feasible and goals(plan) == pytest.approx(goals(best)), seed
        binding += goals(best) != pytest.approx(goals(simulate(plain(seed, 4), iterations=500)))
    assert binding


@pytest.mark.parametrize("seed", range(6))
def test_the_longest_route_is_the_shortest_possible_and_then_the_cost(seed):
    problem = plain(seed, 5)
    best = min(every_plan(problem, "longest"), key=lambda plan: (round(plan.value, 6), plan.cost))
    plan = simulate(problem, objective="longest", iterations=3000, seed=seed)
    assert (plan.value, plan.cost) == pytest.approx((best.value, best.cost))


@pytest.mark.parametrize("measure", ["stops", "duration", "distance", "load"])
def test_balance_costs_no_more_than_it_must(measure):
    for seed in range(3):
        problem = replace(plain(seed, 5), balance=measure, balance_tolerance=0.2)
        best = min(
            every_plan(problem), key=lambda plan: (0 if plan.feasible else plan.workload.busiest, plan.cost)
        )
        plan = simulate(problem, iterations=4000, seed=seed)
        assert plan.feasible == best.feasible and plan.cost == pytest.approx(best.cost), seed


def test_an_unlimited_fleet_is_balanced_over_as_few_vehicles_as_are_needed():
    points = [(0, 0), *((10 + at, 0) for at in range(10)), (-10, 0), (-11, 0)]
    problem = Problem(
        coordinates=points, demands=1, vehicles=Vehicle(count=None, capacity=10), balance="stops"
    )
    assert [len(route.stops) for route in simulate(problem, iterations=3000).routes] == [6, 6]


def test_where_balance_cannot_be_had_the_plan_comes_close_and_says_so():
    problem = Problem(
        coordinates=[(0, 0), (1, 0), (2, 0), (0, 3)], demands=[0, 9, 1, 1], vehicles=Vehicle(count=2)
    )
    with pytest.warns(InputWarning, match="no better balance.*63.6% above the mean"):
        plan = tourmarket.solve(replace(problem, balance="load"), iterations=500, workers=1)
    assert sorted(sorted(route.stops) for route in plan.routes) == [[1], [2, 3]]


def fewest_trips_cost(points, demands, capacity):
    """Each unit of an order as a stop of its own; by the sets of units that are left."""

    @cache
    def length(stops):
        return min(
            np.hypot(*np.diff(points[[0, *order, 0]], axis=0).T).sum() for order in permutations(stops)
        )

    @cache
    def best(left):
        first = next((at for at, amount in enumerate(left) if amount), None)
        if first is None:
            return 0.0
        loads = (
            load for load in product(*(range(n + 1) for n in left)) if load[first] and sum(load) <= capacity
        )
        return min(
            length(tuple(at + 1 for at, n in enumerate(load) if n))
            + best(tuple(np.subtract(left, load).tolist()))
            for load in loads
        )

    return best(tuple(demands))


@pytest.mark.parametrize("seed", range(6))
def test_split_orders_are_solved_as_well_as_by_brute_force(seed):
    chance = np.random.default_rng(seed)
    points, demands = np.vstack(([0, 0], chance.uniform(20, 40, (3, 2)))), chance.integers(3, 9, 3).tolist()
    fleet = Vehicle(count=None, capacity=5)
    problem = Problem(coordinates=points, demands=[0, *demands], splittable=[1, 2, 3], vehicles=fleet)
    plan = simulate(problem, iterations=4000, seed=seed)
    assert plan.feasible and not plan.unassigned
    assert plan.cost == pytest.approx(fewest_trips_cost(points, demands, 5))
    assert all(part.delivered[0] % 1 == 0 for route in plan.routes for part in route.parts.values())


def test_an_order_is_split_over_trips_and_one_that_cannot_be_finished_is_not_begun():
    fleet = Vehicle(capacity=10, reload_depots=[0], max_reloads=2)
    points = [(0, 0), (5, 0), (0, 5), (3, 3)]
    problem = Problem(
        coordinates=points, demands=[0, 25, 40, 4], service=2, splittable=[1, 2], vehicles=fleet
    )
    plan = simulate(problem, iterations=3000)
    assert plan.feasible and [entry.stop for entry in plan.unassigned] == [2]
    assert plan.routes[0].stops.count(1) == 3
    again = simulate(problem, iterations=0, initial={0: plan.routes[0].stops})
    assert again.cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("workers", [1, 3])
def test_any_mix_with_all_other_rules_is_valid_and_priced_as_the_evaluator_does(workers):
    for seed in range(100 * workers, 100 * workers + 60 // workers):
        problem, objective = mixed(seed, 20, (*OF_ONE_TOUR, *OF_THE_PLAN)), OBJECTIVES[seed % 6]
        plan = simulate(problem, workers, objective=objective, iterations=300, seed=seed)
        assert [fault for fault in plan.violations if fault.cause != "balance"] == [], seed
        if not (
            problem.splittable or problem.groups
        ):  # what is given up for good is not in the search's value
            saved = plan.statistics["value"] - plan.value  # a tour may go back to the vehicle that had it
            assert saved == pytest.approx(0, abs=1e-4) or (problem.change_cost and saved > 0), seed


@pytest.mark.parametrize("rule", FLEET_RULES)
def test_each_rule_holds_on_a_day_that_is_cut_into_regions(rule):
    problem, objective = day_with([rule], 260, 1), "longest" if rule == "longest" else "cost"
    plan = simulate(problem, 2, objective=objective, iterations=9000)
    assert plan.violations == () and not plan.unassigned


def test_real_workers_take_all_rules_at_once():
    names = [
        "traffic",
        "driving_breaks",
        "overtime",
        "job_rides",
        "same_vehicle",
        "incompatible",
        "split_orders",
    ]
    problem = replace(day_with(names, 60, 0), balance="stops")
    plan = tourmarket.solve(problem, iterations=3000, workers=2)
    assert plan.feasible and any(route.parts for route in plan.routes)


@pytest.mark.parametrize("method", METHODS[1:])
def test_the_papers_methods_keep_a_rule_or_refuse_it_by_name(method):
    for seed in range(12):
        problem = replace(mixed(seed, 8), prizes=None)
        assert simulate(problem, method=method, iterations=3, seed=seed).violations == (), seed
    day = plain(1, 5)
    for name, problem, objective in (
        ("balance", replace(day, balance="stops"), "cost"),
        ("split orders", replace(day, splittable=[3, 4]), "cost"),
        ("the objective longest", day, "longest"),
    ):
        with pytest.raises(InputError, match=f"method {method} cannot handle {name}"):
            simulate(problem, method=method, objective=objective, iterations=1)


def test_routes_stay_with_the_vehicles_that_they_overlap_most():
    problem = day_with([], 80, 3)
    problem = replace(problem, vehicles=[Vehicle(capacity=100 + at % 2) for at in range(9)])
    first = tourmarket.solve(problem, iterations=20_000, workers=1)
    turned = {8 - route.vehicle: route.stops[::-1][1:] for route in first.routes}
    with pytest.warns(InputWarning, match="starting plan"):
        again = tourmarket.solve(problem, iterations=20_000, workers=1, initial=turned)
    assert again.problem is problem and len(again.moved) < 30


def test_a_change_cost_keeps_the_stops_where_they_are():
    problem = day_with([], 120, 4)
    first = tourmarket.solve(problem, iterations=3000, workers=1)
    free = tourmarket.solve(problem, iterations=20_000, workers=1, initial=first)
    kept = tourmarket.solve(replace(problem, change_cost=3000), iterations=20_000, workers=1, initial=first)
    assert len(kept.moved) <= 6 < len(free.moved)
    assert kept.cost == pytest.approx(kept.distance + 3000 * len(kept.moved)) and kept.cost <= first.cost


def test_more_goods_than_fit_one_word_are_kept_apart():
    goods = [None, *(f"kind {at}" for at in range(140))]
    problem = replace(day_with([], 140, 5), goods=goods, incompatible=list(pairwise(goods[1:])))
    assert simulate(problem, iterations=2000).violations == ()
