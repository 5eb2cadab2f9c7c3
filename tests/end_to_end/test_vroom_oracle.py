"""The quick part of benchmarks/vroom_oracle.py."""

from collections import Counter

import pytest

from tourmarket.formats.vroom import audit, read_request, read_routes
from tourmarket.model.plan import Plan
from tourmarket.outputs.vroom import response

pytest.importorskip("vroom", reason="needs pyvroom")

from benchmarks import vroom_oracle as oracle

SCHEDULE_FREE = (
    "type",
    "id",
    "job",
    "description",
    "location_index",
    "setup",
    "service",
    "load",
    "violations",
)


def outline(solution):
    """All but the times, which may differ between equally valid schedules."""
    routes = [
        {key: value for key, value in route.items() if key not in ("duration", "waiting_time")}
        | {"steps": [(sorted(step), [step.get(key) for key in SCHEDULE_FREE]) for step in route["steps"]]}
        for route in solution["routes"]
    ]
    unassigned = sorted((task["type"], task["id"], task["location_index"]) for task in solution["unassigned"])
    timed = ("duration", "waiting_time", "computing_times")
    return routes, unassigned, {key: value for key, value in solution["summary"].items() if key not in timed}


def test_vrooms_own_routes_pass_and_are_written_as_vroom_writes_them():
    for seed in range(80):
        request = oracle.random_request(seed, 16)
        theirs = oracle.vroom_solve(request, 0)
        problem = read_request(request)
        plan = Plan(problem, read_routes(theirs, problem))
        assert (plan.violations, audit(theirs, plan)) == ((), []), seed
        ours = response(plan)
        assert outline(ours) == outline(oracle.vroom_check(request, ours)), seed


def test_our_routes_pass_vrooms_plan_mode_and_are_as_good():
    requests = [oracle.random_request(seed, 16) for seed in range(25)]
    verdicts = [oracle.judge(request, 5, iterations=3000, workers=1) for request in requests]
    assert [seed for seed, verdict in enumerate(verdicts) if not (verdict.valid and verdict.same_costs)] == []
    assert [seed for seed, verdict in enumerate(verdicts) if verdict.ours > verdict.theirs] == []


def test_plan_mode_is_vrooms_on_random_steps():
    verdicts = Counter(oracle.compare_plan_modes(oracle.random_plan(seed)) for seed in range(150))
    assert verdicts.keys() <= set(oracle.PLAN_VERDICTS)
    assert verdicts[oracle.SAME] >= 120


def test_whole_solutions_equal_vrooms_where_a_route_has_one_schedule():
    for seed in range(60):
        request = oracle.random_request(seed, 12)
        for vehicle in request["vehicles"]:
            vehicle.pop("breaks", None)
            vehicle.pop("speed_factor", None)
        theirs = oracle.vroom_solve(request, 0)
        problem = read_request(request)
        ours = response(Plan(problem, read_routes(theirs, problem)))
        # VROOM's two modes round costs differently, and ours are those of its plan mode.
        costs = oracle.route_costs(oracle.vroom_check(request, theirs))
        for route in theirs["routes"]:
            route["cost"] = costs[route["vehicle"]]
        theirs["summary"]["cost"] = sum(costs.values())
        assert list(oracle.differences(ours, theirs)) == [], seed
