import copy
import csv
import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

from tourmarket.formats.reading import read, read_routes
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.travel import Profile
from tourmarket.model.vehicle import Break, Vehicle


def street(vehicle=None, **fields):
    """The depot at 0, and stops 1 to 3 at 10, 20 and 30."""
    fields.setdefault("vehicles", Vehicle(**(vehicle or {})))
    return Problem(coordinates=[(0, 0), (10, 0), (20, 0), (30, 0)], **fields)


def only(node, value, other=None):
    return [value if at == node else other for at in range(4)]


def causes(plan):
    return [fault.cause for fault in plan.violations]


def test_a_routes_cost_sums_every_price():
    prices = {
        "fixed_cost": 7,
        "distance_cost": 2,
        "travel_time_cost": 3,
        "task_time_cost": 5,
        "duration_cost": 11,
    }
    problem = street(
        {**prices, "speed_factor": 2},
        service=4,
        setup=1,
        windows=only(2, (0, 12)),
        late_costs=only(2, 13, 0),
        prizes=only(3, 17, 0),
    )
    plan = Plan(problem, [[1, 2]])
    distance, travel, tasks, late = 40, 20, 10, (5 + 5 + 5) - 12
    assert plan.feasible
    assert (
        plan.routes[0].cost == 7 + 2 * distance + 3 * travel + 5 * tasks + 11 * (travel + tasks) + 13 * late
    )
    assert (plan.cost, plan.distance, plan.duration) == (plan.routes[0].cost + 17, distance, travel + tasks)
    assert Plan(problem, [[1, 2]], objective="duration").value == travel + tasks + 13 * late + 17


def test_the_start_is_put_off_but_completion_counts_from_the_first_moment():
    problem = street({"window": (5, 500)}, windows=[None, (0, 40), (100, 200), None])
    plan = Plan(problem, [[1, 2]], objective="completion")
    assert [(step.arrival, step.waiting) for step in plan.routes[0].steps] == [
        (30, 0),
        (40, 0),
        (50, 50),
        (120, 0),
    ]
    assert (plan.duration, plan.value) == (120 - 30, 120 - 5)


def test_a_later_window_is_taken_where_duration_counts():
    windows = [None, [(10, 10), (200, 205)], (100, 300), None]
    assert Plan(street(windows=windows), [[1, 2]]).duration == 120
    capped = Plan(street({"max_duration": 40}, windows=windows), [[1, 2]])
    assert capped.feasible
    assert capped.routes[0].steps[0].arrival == 190


def test_a_break_is_taken_on_the_road():
    plan = Plan(street({"breaks": [Break(duration=5, windows=[(12, 12)])], "window": (0, 65)}), [[3]])
    _, rest, stop, _ = plan.routes[0].steps
    assert (rest.kind, rest.arrival, rest.distance, rest.break_index, stop.arrival) == (
        "break",
        12,
        12,
        0,
        35,
    )


def test_open_ends_and_idle_vehicles_cost_nothing():
    plan = Plan(street({"start": None, "end": None, "fixed_cost": 100, "count": 3}), {2: [3, 1, 2], 0: []})
    assert plan.cost == 100 + 20 + 10
    assert [route.vehicle for route in plan.routes] == [2]


def test_setup_is_skipped_at_the_same_place():
    problem = Problem(coordinates=[(0, 0), (0, 0), (3, 4), (3, 4)], setup=7, vehicles=Vehicle())
    assert [step.setup for step in Plan(problem, [[1, 2, 3]]).routes[0].steps] == [0, 0, 7, 0, 0]


def test_a_reload_renews_demands_keeps_shipments_and_waits_for_release():
    problem = street(
        {"capacity": 7, "reload_depots": [0], "max_stops": 3},
        demands=[0, 4, 5, 0],
        shipments=[(1, 3, 2)],
        release=only(2, 50, 0),
        windows=only(1, (0, 10)),
    )
    plan = Plan(problem, [[1, 0, 2, 3]])
    steps = plan.routes[0].steps
    assert plan.feasible
    assert [step.load for step in steps] == [(4,), (2,), (7,), (2,), (0,), (0,)]
    assert (steps[2].kind, steps[2].arrival, steps[2].waiting) == ("reload", 20, 30)


NO_ROAD = np.where(np.eye(4, k=1), math.inf, 1)
BROKEN = [
    ("delay", street(windows=only(2, (0, 19))), [[1, 2]]),
    ("delay", street({"window": (0, 39)}), [[2]]),
    ("delay", street(windows=only(0, (0, 39))), [[2]]),
    ("delay", street(windows=only(1, (0, 15)), release=only(2, 6, 0)), [[1, 2]]),
    ("load", street({"capacity": 3}, demands=[0, 2, 2, 0]), [[1, 2]]),
    ("load", street({"capacity": 3}, demands=[0, 0, 2, 0], pickups=[0, 2, 0, 0]), [[1, 2]]),
    ("max_tasks", street({"max_stops": 1}), [[1, 2]]),
    ("skills", street({"skills": ["a"]}, skills=only(1, ["a", "b"])), [[1]]),
    ("precedence", street(precedences=[(1, 2)]), [[2, 1]]),
    ("precedence", street(shipments=[(1, 2, 1)]), [[1]]),
    ("missing_break", street({"breaks": [Break(duration=9)], "window": (0, 25)}), [[1]]),
    ("max_load", street({"breaks": [Break(windows=[(0, 5)], max_load=[1])]}, demands=2), [[1]]),
    ("max_travel_time", street({"max_travel_time": 19}), [[1]]),
    ("max_distance", street({"max_distance": 19}), [[1]]),
    ("max_duration", street({"max_duration": 21}, service=2), [[1]]),
    ("duplicate", street({"count": 2}), [[1], [1]]),
    ("unknown_stop", street(), [[1, 4]]),
    ("unknown_stop", street(), [[-1]]),
    ("too_many_routes", street(), [[1], [2]]),
    ("unknown_vehicle", street(vehicles=[Vehicle(), Vehicle()]), {2: [1]}),
    ("group", street(groups=[(1, 2)]), [[1, 2]]),
    ("backhaul", street(backhauls=[2]), [[1, 2, 3]]),
    ("backhaul", street(backhauls=[2]), [[2]]),
    ("reload", street(), [[1, 0, 2]]),
    ("reload", street({"reload_depots": [0], "max_reloads": 1}), [[1, 0, 2, 0, 3]]),
    ("no_road", Problem(profiles={"default": Profile(durations=NO_ROAD)}, vehicles=Vehicle()), [[1]]),
    ("locked", street({"steps": [2, 1], "locked": 1}), [[1, 2]]),
    ("locked", street({"steps": [2, 1], "locked": 1}), []),
    ("tied", street(vehicles=[Vehicle(), Vehicle(tied=[1])]), [[1]]),
    ("allowed", street({"allowed": [2]}), [[1]]),
]


@pytest.mark.parametrize(("cause", "problem", "routes"), BROKEN)
def test_each_broken_rule_is_named_once(cause, problem, routes):
    plan = Plan(problem, routes)
    assert causes(plan) == [cause]
    assert not plan.feasible
    assert all(math.isfinite(step.arrival) for route in plan.routes for step in route.steps)


def test_a_violation_says_who_where_and_how_much():
    problem = street({"id": "van"}, windows=only(2, (0, 17)), ids=["home", "a", "b", "c"])
    assert Plan(problem, [[1, 2]]).violations == (("delay", "vehicle van: stop b is late by 3", 0, 2, 3),)


def test_leaving_stops_out_breaks_no_rule():
    plan = Plan(street(groups=[(1, 2)]), [[2]])
    assert plan.feasible
    assert [left.stop for left in plan.unassigned] == [3]


def test_timestamps_keep_their_precision():
    shift, count = 4_000_000_000, 3000
    windows = [(shift, math.inf)] * count + [(shift, shift + count / 10)]
    problem = Problem(
        coordinates=[(at / 10, 0) for at in range(count + 1)], windows=windows, vehicles=Vehicle()
    )
    plan = Plan(problem, [range(1, count + 1)])
    assert plan.feasible
    assert plan.duration == pytest.approx(count / 5, abs=1e-8)


def test_routes_must_be_whole_numbers():
    with pytest.raises(InputError, match="node numbers"):
        Plan(street(), [[1.5]])


def test_a_plan_survives_copying_and_pickling():
    plan = Plan(street({"type": "van"}, service_per_type={"van": 3}), [[1, 2]], history=[(0.1, 40, 1)])
    for twin in (copy.deepcopy(plan), pickle.loads(pickle.dumps(plan))):
        assert (twin.routes, twin.history, twin.duration) == (plan.routes, plan.history, 46)
        assert not twin.problem.service.flags.writeable


def test_published_plans_cost_what_is_published(shared):
    with open(shared / "data/best-known.csv") as table:
        rows = [
            row
            for row in csv.DictReader(table)
            if (shared / "data" / row["file"]).with_suffix(".sol").exists()
        ]
    assert rows
    for row in rows:
        path = shared / "data" / row["file"]
        problem = read(path, rounding=row["rounding"])
        plan = Plan(problem, read_routes(path.with_suffix(".sol"), problem))
        assert plan.feasible, row
        assert plan.cost == pytest.approx(float(row["cost"]), abs=0.01), row
        assert {left.reason for left in plan.unassigned} <= {"prize"}


@pytest.mark.parametrize("folder", ["multi-trip", "multi-depot", "site-dependent", "backhaul", "prizes"])
def test_a_spoilt_plan_is_judged_as_the_independent_checker_judges_it(shared, folder, tmp_path):
    path = min((shared / "data" / folder).glob("*.vrp"))
    problem = read(path, rounding="none")
    routes = read_routes(path.with_suffix(".sol"), problem)
    routes[min(routes)].reverse()
    lines = [f"Route #{number + 1}: {' '.join(map(str, stops))}\n" for number, stops in routes.items()]
    (tmp_path / "plan.sol").write_text("".join(lines))
    command = [
        sys.executable,
        shared / "tools/check_plan.py",
        path,
        tmp_path / "plan.sol",
        "--rounding",
        "none",
    ]
    verdict = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    plan = Plan(problem, routes)
    assert plan.feasible == verdict["feasible"]
    assert plan.cost == pytest.approx(verdict["cost"], abs=1e-3)
