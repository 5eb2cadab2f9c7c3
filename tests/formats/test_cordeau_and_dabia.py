import json
import subprocess
import sys

import pytest

from tourmarket import InputError, Plan, read
from tourmarket.formats.reading import parse

RIDES = """2 4 100 3 12
0  0 0 0  0  0 1440
1 10 0 3  1  0 1440
2 20 0 3  2  0 1440
3 20 0 3 -1 60   70
4 30 0 3 -2  0 1440
"""
SPEEDS = {
    "capacity": 10,
    "cluster_speeds": [[1, 0.5], [2, 2]],
    "clusters": [[0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0]],
    "demands": [0, 4, 5, 0],
    "digraph": {"arcs": [[0, 1, 1, 0], [0, 0, 1, 1], [0, 0, 0, 1], [0, 0, 0, 0]]},
    "distances": [[0, 30, 40, 0], [30, 0, 10, 50], [40, 10, 0, 40], [0, 30, 40, 0]],
    "end_depot": 3,
    "horizon": [0, 500],
    "service_times": [0, 5, 5, 0],
    "speed_zones": [[0, 20], [20, 500]],
    "start_depot": 0,
    "time_windows": [[0, 500], [0, 40], [0, 500], [0, 400]],
    "vehicle_count": 2,
}


def causes(problem, *routes):
    return [fault.cause for fault in Plan(problem, routes).violations]


@pytest.mark.parametrize(
    "text", [RIDES, RIDES.replace("2 4 100", "\n2 2 100"), RIDES.replace(" ", "\t").replace("\n", "\r\n")]
)
def test_rides_are_limited_and_the_pickup_waits(text):
    problem = parse(text.encode(), "rides.txt")
    assert problem.shipments == ((1, 3, (1,)), (2, 4, (2,)))
    (route,) = Plan(problem, [[1, 3, 2, 4]]).routes
    assert (route.cost, route.violations, route.steps[1].arrival) == (60, (), 47)
    assert causes(problem, [1, 2, 3], [4]).count("max_ride_time") == 1


def test_the_depot_s_second_row_says_when_to_be_back():
    problem = parse(f"{RIDES}5 0 0 0 0 0 80\n".encode(), "rides.txt")
    assert (problem.size, causes(problem, [1, 3])) == (5, ["delay"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 4 100", "0 4 100", "line 1: .* there are no vehicles"),
        ("2 4 100", "2 6 100", "6 stops are stated, but 4 follow"),
        ("3 -2", "3 -1", "line 6: .* delivers the load of stop i"),
        ("60   70", "80   70", "line 5: the window closes before it opens"),
        ("-2  0 1440\n", "-2 0 1440\n5 1 1 0 0 0 80\n", "line 7: .* must be the depot again"),
    ],
)
def test_a_fault_among_the_rides_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        parse(RIDES.replace(old, new).encode(), "rides.txt")


def test_speeds_change_in_mid_leg_and_routes_end_at_the_end_depot():
    problem = parse(json.dumps(SPEEDS).encode(), "speeds.json")
    (route,) = Plan(problem, [[1]]).routes
    assert [step.arrival for step in route.steps] == [0, 20 + 20, 45 + 25]
    assert (problem.fleet_size, problem.vehicle(0).window) == (2, (0, 400))
    assert "no_road" in causes(problem, [2, 1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demands": None}, "speeds.json: demands is missing"),
        ({"service_times": [0, 5]}, "service_times must be 4 numbers"),
        ({"cluster_speeds": [[1, 0.5]]}, r"clusters\[1\]\[3\] is no row"),
        ({"cluster_speeds": [[1, 0], [1, 1]]}, "must be above 0"),
        ({"speed_zones": [[0, 20], [30, 500]]}, "does not end where the next begins"),
        ({"end_depot": 0}, "end_depot the last"),
        ({"vehicle_count": 0}, "there are no vehicles"),
    ],
)
def test_a_fault_among_the_speeds_is_named(change, message):
    with pytest.raises(InputError, match=message):
        parse(json.dumps(SPEEDS | change).encode(), "speeds.json")


def test_a_single_tour_becomes_several():
    text = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 9 9\n3 0 7\n"
    problem = parse(text.encode(), "t.tsp", vehicles=2, rounding="none")
    plan = Plan(problem, [[1], [2]], objective="longest")
    assert plan.feasible
    assert plan.value == pytest.approx(18 * 2**0.5)


def test_the_published_routes_take_the_published_time(shared):
    folder = shared / "more-data/traffic"
    solutions = {
        entry["instance_name"]: entry for entry in json.loads((folder / "solutions.json").read_text())
    }
    for path in sorted(folder.glob("*_*.json")):
        routes = solutions[path.stem]["routes"]
        plan = Plan(read(path), [route["path"][1:-1] for route in routes], objective="duration")
        assert plan.feasible
        assert [r.duration for r in plan.routes] == pytest.approx([r["duration"] for r in routes], abs=0.02)


def test_the_independent_checker_agrees_on_a_plan_of_rides(shared, tmp_path):
    instance = shared / "more-data/dial-a-ride/a2-16.txt"
    problem, routes = read(instance), [[], [], [], []]
    for pickup, delivery, _ in sorted(
        problem.shipments, key=lambda row: problem.windows[list(row[:2]), 0, 1].min()
    ):
        options = [
            (plan.cost - Plan(problem, [route]).cost, number, list(plan.routes[0].stops))
            for number, route in enumerate(routes)
            for first in range(max(0, len(route) - 3), len(route) + 1)
            for last in range(first, len(route) + 1)
            if (
                plan := Plan(problem, [[*route[:first], pickup, *route[first:last], delivery, *route[last:]]])
            ).feasible
        ]
        if options:
            _, number, routes[number] = min(options)
    plan = Plan(problem, routes)
    plan.write(tmp_path / "plan.sol")
    command = [
        sys.executable,
        shared / "tools/check_plan.py",
        instance,
        tmp_path / "plan.sol",
        "--rounding=none",
    ]
    verdict = json.loads(subprocess.run(command, capture_output=True, text=True, check=False).stdout)
    assert verdict["faults"] == []
    assert verdict["cost"] == round(plan.cost, 4)
