import json

import pytest

from tests.support.random_problems import feasible_routes, random_problem
from tests.support.requests import answered, planned, stated, steps, street
from tourmarket.formats.vroom import audit, load, read_request, read_routes
from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.model.plan import Plan
from tourmarket.outputs.vroom import error_response, response

REST = {"id": 3, "service": 20, "time_windows": [[50, 60]], "max_load": [1]}
BREAK = {"type": "break", "id": 3}


def test_vrooms_published_example_is_reproduced(shared):
    request, solution = (
        load((shared / f"data/formats/vroom_example_2{end}.json").read_bytes()) for end in ("", "_sol")
    )
    problem = read_request(request)
    ours = response(Plan(problem, read_routes(solution, problem)))
    del ours["summary"]["computing_times"]  # the published file leaves them out
    assert ours == solution


def test_computing_times_are_whole_milliseconds():
    plan = Plan(read_request(street()), [[1]], statistics={"seconds": 1.2504})
    times = response(plan, spent={"loading": 0.03})["summary"]["computing_times"]
    assert times == {"loading": 30, "solving": 1250, "routing": 0}


def test_an_unassigned_task_has_its_place_and_its_reason():
    job = {"delivery": [60], "description": "piano", "location": [8.5, 47.4]}
    assert answered(street({"capacity": [30]}, job), 8)["unassigned"] == [
        {
            "type": "job",
            "id": 7,
            "location": [8.5, 47.4],
            "location_index": 1,
            "description": "piano",
            "reason": "capacity",
            "message": "stop 7 (piano): each vehicle is too small for its load: demand 60, capacity 30; "
            "a larger vehicle or splitting the order would help",
        }
    ]


def test_fractions_are_kept():
    route = answered(street({"capacity": [1]}, {"service": 0.25, "delivery": [0.5]}), 7)["routes"][0]
    assert (route["service"], route["delivery"], route["steps"][-1]["arrival"]) == (0.25, [0.5], 200.25)


def test_violations_stand_on_their_step_route_and_summary():
    solution = answered(street({"capacity": [1], "time_window": [0, 150]}, {"delivery": [2]}), 7)
    load, delay = {"cause": "load"}, {"cause": "delay", "duration": 50}
    assert [step["violations"] for step in solution["routes"][0]["steps"]] == [[load], [], [delay]]
    assert solution["routes"][0]["violations"] == solution["summary"]["violations"] == [load, delay]


def test_geometry_is_an_encoded_polyline():
    shape = [(-120.2, 38.5), (-120.95, 40.7), (-126.453, 43.252)]  # the example in Google's description
    assert (
        response(planned(street(), 7), {0: shape})["routes"][0]["geometry"] == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"
    )


@pytest.mark.parametrize(
    ("error", "code"), [(KeyError(), 1), (InputError("x"), 2), (UnreachableError("x"), 3)]
)
def test_errors_have_vrooms_codes(error, code):
    assert error_response(error)["code"] == code
    assert error_response(error)["error"]


def test_any_problems_routes_survive_writing_and_reading():
    for seed in range(60):
        problem = random_problem(seed, 3)
        found = [plan for _, plan in feasible_routes(problem, 0)]
        plan = max(found, key=lambda plan: sum(len(route.steps) for route in plan.routes))
        solution = load(json.dumps(response(plan), allow_nan=False))
        assert read_routes(solution, problem) == {
            route.vehicle: list(route.stops) for route in plan.routes
        }, seed
        assert solution["summary"]["cost"] == pytest.approx(plan.cost)
        assert audit(solution, plan) == [], seed


def test_routes_are_read_from_a_requests_steps():
    request = street({"steps": steps({"type": "start"}, 8, 7, {"type": "end"})})
    problem = read_request(request)
    assert read_routes(request, problem) == {0: [2, 1]}
    assert problem.vehicles[0].steps == (2, 1)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (stated(9), "names job 9, which the problem does not have"),
        ({"routes": [{"vehicle": 6}]}, "names vehicle 6"),
        ({"routes": stated(7)["routes"] * 2}, "has a route already"),
        ({"code": 2, "error": "no"}, "but the error 'no'"),
    ],
)
def test_a_plan_for_another_problem_is_refused(document, message):
    with pytest.raises(InputError, match=message):
        read_routes(document, read_request(street()))


@pytest.mark.parametrize(
    ("route", "found"),
    [
        ((BREAK, 7), []),
        ((7,), [("missing_break", 0)]),
        ((7, BREAK), [("delay", 240), ("max_load", 0)]),
        ((BREAK, {"type": "job", "id": 7, "arrival": 120, "waiting_time": 0}), [("lead_time", 180)]),
        (
            (BREAK, {"type": "job", "id": 7, "arrival": 300}, {"type": "end", "arrival": 350}),
            [("too_soon", 50)],
        ),
        ((BREAK, {"type": "job", "id": 7, "service_before": 250}), [("lead_time", 50)]),
        ((BREAK, {"type": "job", "id": 7, "service_after": 410}), [("delay", 10)]),
    ],
)
def test_stated_breaks_and_times_are_judged(route, found):
    request = street({"capacity": [9], "breaks": [REST]}, {"time_windows": [[300, 400]], "pickup": [2]})
    faults = audit(stated(*route), planned(request, *route))
    assert [(fault.cause, fault.amount) for fault in faults] == found
