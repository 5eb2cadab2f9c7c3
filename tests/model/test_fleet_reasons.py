import random
from dataclasses import replace

import pytest

from tests.model.test_plan import only, street
from tests.model.test_reasons import UNPROVEN, reasons
from tests.support.random_problems import feasible_routes
from tourmarket import Plan, Problem, Vehicle

LATE = only(3, (0, 35))
FOOD_AND_PAINT = {"goods": [None, "food", None, "paint"], "incompatible": [("food", "paint")]}
PAIR = [None, "a", None, "a"]


@pytest.mark.parametrize(
    ("reason", "problem"),
    [
        ("max_ride_time", street(max_ride_times=only(3, 29))),
        ("max_ride_time", street(max_ride_times=only(3, 19), shipments=[(1, 3, 0)])),
        ("max_ride_time", street({"reload_depots": [0]}, max_ride_times=only(3, 19), shipments=[(1, 3, 0)])),
        ("fleet", street(max_ride_times=only(3, 20), shipments=[(1, 3, 0)], windows=only(3, (90, 99)))),
        ("traffic", street(windows=LATE, periods=[(10, 2)])),
        ("time_window", street(windows=only(3, (0, 29)), periods=[(50, 0.5)])),
        ("fleet", street(windows=only(3, (0, 20)), periods=[(0, 0.5)])),
        ("driving_break", street({"driving_break": (20, 10)}, windows=LATE)),
        ("driving_break", street({"driving_break": (20, 10), "max_duration": 70})),
        ("same_vehicle", street({"capacity": 9}, demands=5, same_vehicle=PAIR)),
        ("same_vehicle", street(skills=only(1, "crane"), same_vehicle=PAIR)),
        ("fleet", street({"capacity": 10}, demands=5, same_vehicle=PAIR)),
        ("directly_after", street(windows=[None, (0, 35), None, None], successions=[(3, 1)])),
        ("fleet", street(successions=[(3, 1)])),
        ("incompatible", street(shipments=[(1, 3, 0)], **FOOD_AND_PAINT)),
        ("fleet", street({"capacity": 4, "count": 2}, demands=only(3, 8, 0), splittable=[3])),
        ("capacity", street({"capacity": 4, "count": 2}, demands=only(3, 9, 0), splittable=[3])),
        (
            "capacity",
            street({"capacity": 4, "count": 2}, demands=only(3, 8, 0), splittable=[3], same_vehicle=PAIR),
        ),
    ],
)
def test_the_reason_names_the_rule(reason, problem):
    assert reasons(problem)[3] == reason


def test_goods_are_named_only_where_they_keep_a_stop_off_the_routes():
    assert reasons(street(**FOOD_AND_PAINT), [[1, 2]]) == {3: "incompatible"}
    two = street({"count": 2, "capacity": 5}, demands=[0, 1, 5, 1], **FOOD_AND_PAINT)
    assert reasons(two, [[1], [2]]) == {3: "incompatible"}
    assert reasons(two, [[1]])[3] == "fleet"
    assert reasons(replace(two, demands=[0, 5, 5, 1]), [[1], [2]]) == {3: "fleet"}


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        (
            "stop 3 (Birch): each vehicle is too small for its load: demand 627 kg, capacity 400 kg",
            street(
                vehicles=[Vehicle(capacity=size) for size in (100, 400, 200)],
                demands=only(3, 627, 0),
                names=only(3, "Birch"),
                load_names=["kg"],
            ),
        ),
        (
            "earliest arrival 08:30, window closes 08:20",
            street({"window": (28800, 60000)}, speed=1 / 60, windows=only(3, (0, 30000)), clock_times=True),
        ),
        ("earliest return 60, the depot closes 50", street(windows=only(0, (0, 50)))),
        ("distance 60, limit 59", street({"max_distance": 59})),
        ("ride 30, limit 29", street(max_ride_times=only(3, 29))),
        ("needs: crane; a vehicle", street(skills=only(3, "crane"))),
        ("with stop 1, and no vehicle was found", street({"capacity": 9}, demands=5, same_vehicle=PAIR)),
        ("in all, demand 15, capacity 9", street({"capacity": 9}, demands=5)),
    ],
)
def test_the_message_has_the_figures(words, problem):
    assert words in Plan(problem, []).unassigned[-1].message


def test_a_rule_of_time_is_named_only_if_no_route_serves_the_stop():
    seen = set()
    for seed in range(60):
        draw = random.Random(seed)
        vehicle = Vehicle(
            window=(0, draw.randint(60, 200)),
            driving_break=draw.choice([None, (15, 10)]),
            max_travel_time=draw.choice([50, 500]),
        )
        problem = Problem(
            durations=[[(a != b) * draw.randint(3, 40) for b in range(4)] for a in range(4)],
            windows=[None, *((opens, opens + draw.randint(5, 50)) for opens in draw.sample(range(40), 3))],
            periods=draw.choice([(), [(10, 2.0), (50, 0.4)], [(0, 0.5), (30, 3.0)]]),
            shipments=draw.choice([(), [(1, 2, 0)]]),
            max_ride_times=draw.choice([None, 20]),
            service=draw.choice([0, 8]),
            vehicles=vehicle,
        )
        servable = {stop for route, _ in feasible_routes(problem, 0) for stop in route}
        for stop, reason in reasons(problem).items():
            seen.add(reason)
            if reason not in UNPROVEN or reason == "fleet":
                assert (stop in servable) == (reason == "fleet"), (seed, stop, reason)
    assert seen >= {"traffic", "driving_break", "max_ride_time", "time_window", "fleet"}


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_missing_roads_and_unlimited_room_raise_no_numeric_warning():
    matrix, vehicle = (
        [[0, float("inf")], [float("inf"), 0]],
        Vehicle(capacity=float("inf"), driving_break=(2, 1)),
    )
    problem = Problem(durations=matrix, vehicles=vehicle, demands=1, splittable=[1], max_ride_times=5)
    assert Plan(problem, []).unassigned[0].reason == "unreachable"
