import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.model.test_plan import only, street
from tests.support.random_problems import feasible_routes, random_problem
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Break, Vehicle

UNPROVEN = {"fleet", "prize", "no_place"}


def reasons(problem, routes=()):
    return {left.stop: left.reason for left in Plan(problem, routes).unassigned}


@pytest.mark.parametrize(
    ("reason", "problem"),
    [
        ("fleet", street()),
        ("prize", street(prizes=1)),
        ("capacity", street({"capacity": 30}, demands=only(3, 60, 0))),
        ("capacity", street({"capacity": 30}, shipments=[(1, 3, 60)])),
        ("skills", street(skills=only(3, "crane"))),
        ("skills", street(skills=only(1, "crane"), precedences=[(1, 2), (2, 3)])),
        ("allowed", street({"allowed": [1]})),
        ("max_tasks", street({"max_stops": 1}, shipments=[(1, 3, 0)])),
        ("backhaul", street(backhauls=[1, 2, 3])),
        ("no_place", street(backhauls=[3])),
        ("time_window", street(windows=only(3, (0, 29)))),
        ("time_window", street({"window": (0, 59)})),
        ("time_window", street(windows=[None, (90, 99), None, (0, 109)], shipments=[(1, 3, 0)])),
        ("fleet", street(windows=only(3, (0, 29)), late_costs=1)),
        ("max_travel_time", street({"max_travel_time": 59})),
        ("max_distance", street({"max_distance": 59})),
        ("max_duration", street({"max_duration": 64, "breaks": [Break(duration=5)]})),
        ("break", street({"window": (0, 64), "breaks": [Break(duration=5)]})),
    ],
)
def test_the_reason_names_the_rule(reason, problem):
    assert reasons(problem)[3] == reason


def test_the_message_covers_every_vehicle():
    fleet = [Vehicle(capacity=9), Vehicle(capacity=1, skills=["crane"])]
    left = Plan(street(vehicles=fleet, demands=5, skills=only(3, "crane")), [[1]]).unassigned[1]
    assert left == (
        3,
        "capacity",
        "stop 3: each vehicle lacks a skill that it needs, or is too small for its load: "
        "demand 5, capacity 1; a larger vehicle or splitting the order would help",
    )


@pytest.mark.parametrize(
    ("direct", "deadline", "reason"),
    [
        (1776, 1500, "no_place"),
        (1776, 1495, "time_window"),
        (math.inf, 1500, "no_place"),
        (1500, 1500, "fleet"),
    ],
)
def test_a_detour_that_is_shorter_than_the_direct_road_is_not_ruled_out(direct, deadline, reason):
    durations = [[0, 833, direct], [833, 0, 663], [1776, 663, 0]]
    problem = Problem(durations=durations, windows=[None, None, (0, deadline)], vehicles=Vehicle())
    assert reasons(problem)[2] == reason


def test_a_stop_without_roads_is_unreachable():
    durations = [[0, 1, math.inf], [1, 0, math.inf], [1, 1, 0]]
    assert reasons(Problem(durations=durations, vehicles=Vehicle()), [[1]]) == {2: "unreachable"}


def test_reasons_are_true_by_brute_force():
    seen = Counter()
    for seed in range(150):
        problem = random_problem(seed, 3)
        problem = replace(problem, vehicles=[replace(v, steps=(), locked=0) for v in problem.vehicles])
        routes = [
            route for number in range(problem.fleet_size) for route, _ in feasible_routes(problem, number)
        ]
        servable = {stop for route in routes for stop in route}
        for stop, reason in reasons(problem).items():
            seen[reason] += 1
            if reason not in UNPROVEN:
                assert stop not in servable, (seed, stop, reason)
            if reason == "fleet":
                assert stop in servable, (seed, stop)
    assert len(seen) >= 10
    assert seen["no_place"] < seen.total() / 10


def test_thousands_of_stops_and_vehicles_get_their_reasons():
    size = 3000
    problem = Problem(
        coordinates=np.random.default_rng(1).random((size + 1, 2)),
        demands=np.arange(size + 1),
        vehicles=[Vehicle(capacity=capacity) for capacity in range(1000)],
    )
    assert Counter(reasons(problem).values()) == {"fleet": 999, "capacity": size - 999}
