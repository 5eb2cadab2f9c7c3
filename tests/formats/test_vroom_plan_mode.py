import json
from itertools import pairwise

import pytest
from click.testing import CliRunner

from tests.support.requests import steps, street
from tourmarket.cli.check import check
from tourmarket.formats.vroom import judge_steps, load, read_request
from tourmarket.model.errors import InputError
from tourmarket.outputs.vroom import plan_mode_response

REST = {"id": 3, "service": 20, "time_windows": [[50, 60]]}
BREAK = {"type": "break", "id": 3}
SHIPMENT = {"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 2, "location_index": 3}}
PICKUP, DELIVERY = {"type": "pickup", "id": 1}, {"type": "delivery", "id": 2}


def answer(request):
    return plan_mode_response(judge_steps(request, read_request(request)))


def route_of(order, vehicle=(), job=(), **keys):
    return answer(street({"steps": steps(*order), **dict(vehicle)}, job, **keys))["routes"][0]


def causes(route):
    return [[fault["cause"] for fault in step["violations"]] for step in route["steps"]]


def column(route, key):
    return [step[key] for step in route["steps"]]


def job(identity, **times):
    return {"type": "job", "id": identity, **times}


def test_a_fixed_start_is_kept_and_makes_the_job_late():
    route = route_of([{"type": "start", "service_after": 300}, 7], job={"time_windows": [[0, 350]]})
    assert column(route, "arrival") == [300, 400, 500]
    assert column(route, "violations") == [[], [{"cause": "delay", "duration": 50}], []]


def test_one_early_start_is_better_than_two_delays():
    route = route_of([7], {"time_window": [500, 660]}, {"time_windows": [[0, 560]]})
    lead = {"cause": "lead_time", "duration": 40}
    assert (column(route, "violations"), route["violations"]) == ([[lead], [], []], [lead])


def test_all_of_a_steps_fixed_times_hold():
    route = route_of([job(7, service_at=500, service_after=300), job(8, service_at=700)])
    assert (column(route, "arrival"), column(route, "waiting_time")) == ([400, 500, 600, 900], [0, 0, 100, 0])


def test_a_break_that_is_not_among_the_steps_is_missing_and_not_paid():
    route = route_of([7], {"breaks": [REST], "costs": {"per_task_hour": 3600}})
    assert column(route, "type") == ["start", "job", "end"]
    assert (route["violations"], route["cost"]) == ([{"cause": "missing_break"}], 200)


def test_a_break_stays_where_it_stands():
    vehicle = {"breaks": [REST | {"max_load": [1]}], "capacity": [5], "time_window": [0, 900]}
    early, late = (route_of(order, vehicle, {"pickup": [2]}) for order in ([BREAK, 7], [7, BREAK]))
    assert (column(early, "distance"), early["violations"]) == ([0, 500, 1000, 2000], [])
    assert causes(late) == [[], [], ["delay", "max_load"], []]


def test_a_limit_marks_the_steps_from_where_it_is_passed():
    limits = {"max_tasks": 1, "max_travel_time": 99, "max_distance": 2000, "capacity": [1]}
    route = route_of([7, 8], limits, {"delivery": [2], "skills": [4]})
    assert causes(route) == [
        ["load"],
        ["max_travel_time", "skills"],
        ["max_tasks", "max_travel_time"],
        ["max_travel_time", "max_distance"],
    ]


@pytest.mark.parametrize(
    ("order", "marked"), [([PICKUP, DELIVERY], 0), ([DELIVERY, PICKUP], 2), ([PICKUP], 1), ([DELIVERY], 1)]
)
def test_precedence_marks_each_end_that_is_out_of_place(order, marked):
    assert causes(route_of(order, shipments=[SHIPMENT])).count(["precedence"]) == marked


def test_a_task_in_no_steps_is_unassigned_for_that_reason():
    (left_out,) = answer(street({"steps": steps(7)}))["unassigned"]
    assert (left_out["id"], left_out["reason"]) == (8, "not_in_steps")


def test_steps_without_a_task_are_a_route():
    route = route_of([BREAK], {"breaks": [REST], "end_index": None})
    assert (column(route, "arrival"), route["steps"][-1]["location_index"]) == ([50, 50, 70], 0)


def test_times_are_cut_to_seconds_unless_the_request_has_fractions():
    matrices = {"car": {"durations": [[0, 101, 0], [101, 0, 0], [0, 0, 0]]}}
    whole, exact = (route_of([7], {"speed_factor": 2}, {"service": s}, matrices=matrices) for s in (1, 1.25))
    assert (column(whole, "arrival"), column(exact, "arrival")) == ([0, 50, 102], [0, 50.5, 102.25])


@pytest.mark.parametrize("service", [60, 60.1])
def test_an_answers_own_times_can_be_fixed(service):
    jobs = [{"id": at, "location": [at / 70, at % 3 / 90], "service": service} for at in range(1, 12)]
    vehicle = {"id": 5, "start": [0, 0], "steps": steps({"type": "start"}, *range(1, 12))}
    free = column(answer({"vehicles": [vehicle], "jobs": jobs})["routes"][0], "arrival")
    for step, time in zip(vehicle["steps"], free, strict=False):
        step["service_at"] = time
    fixed = column(answer({"vehicles": [vehicle], "jobs": jobs})["routes"][0], "arrival")
    assert fixed == pytest.approx(free, abs=1e-4)


def test_the_extra_keys_are_judged_too():
    soft = route_of([7], job={"time_windows": [[0, 40]], "per_minute_late": 30})
    assert (soft["steps"][1]["late"], soft["cost"], soft["violations"]) == (60, 230, [])
    assert column(route_of([7], job={"release": 70}), "arrival") == [70, 170, 270]
    assert causes(route_of([7, job(8, service_at=250)], {"max_working_time": 399}))[-1] == ["max_duration"]
    assert causes(route_of([7, 8], job={"after": [8]})) == [[], ["precedence"], [], []]
    vehicle = {"reloads": [{"location_index": 0}], "max_reloads": 0}
    route = route_of([7, {"type": "reload"}, 8], vehicle)
    assert (column(route, "arrival"), route["violations"]) == ([0, 100, 200, 400, 600], [{"cause": "reload"}])


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (
            [{"type": "start", "service_at": 10}, job(7, service_before=109)],
            "stop 7 is fixed at 109 .* before 110",
        ),
        ([job(7, service_at=500, service_after=600)], "vehicle 5: the route cannot be driven"),
        ([7, {"type": "end", "service_before": 199}], "the end is fixed at 199"),
        ([7, {"type": "start"}, 8], r"steps\[1\]: type is start"),
        ([7, {"type": "end"}, 8], r"steps\[1\]: type is end"),
        ([BREAK, 7, BREAK], "names break 3, which the vehicle does not have or has taken"),
        ([job(7, service_at="noon")], "service_at must be a number"),
    ],
)
def test_steps_that_cannot_be_followed_are_an_error(order, message):
    with pytest.raises(InputError, match=message):
        route_of(order, {"breaks": [REST]})


def test_vrooms_third_example_is_reproduced(shared):
    request, published = (
        load((shared / f"data/formats/vroom_example_3{end}.json").read_bytes()) for end in ("", "_sol")
    )
    # The example has no matrix, but its solution shows each leg that is driven.
    rows = {tuple(request["vehicles"][0]["start"]): 0}
    for vehicle in request["vehicles"]:
        vehicle.update(start_index=0, end_index=0)
    for task in request["jobs"]:
        task["location_index"] = rows.setdefault(tuple(task["location"]), len(rows))
    matrices = {key: [[0] * len(rows) for _ in rows] for key in ("duration", "distance")}
    for route in published["routes"]:
        for here, there in pairwise(route["steps"]):
            for key, matrix in matrices.items():
                matrix[rows[tuple(here["location"])]][rows[tuple(there["location"])]] = there[key] - here[key]
    ours = answer(request | {"matrices": {"car": {f"{key}s": matrix for key, matrix in matrices.items()}}})

    def shared_part(mine, theirs):
        # Its routes' totals of distance are not the sums of their legs.
        keys = sorted(theirs.keys() - {"steps", "geometry", "distance", "computing_times"})
        return [
            {
                key: sorted(row[key], key=lambda v: v["cause"]) if key == "violations" else row[key]
                for key in keys
            }
            for row in (mine, theirs)
        ]

    pairs = [(ours["summary"], published["summary"]), *zip(ours["routes"], published["routes"], strict=True)]
    for mine, theirs in pairs[1:]:
        pairs += zip(mine["steps"], theirs["steps"], strict=True)
    for pair in pairs:
        mine, theirs = shared_part(*pair)
        assert mine == theirs


@pytest.mark.filterwarnings("error")
def test_check_judges_a_requests_steps_and_writes_the_answer(tmp_path):
    request, out = tmp_path / "request.json", tmp_path / "out.json"
    request.write_text(json.dumps(street({"steps": steps(7), "breaks": [REST]}, options={"c": True})))
    result = CliRunner().invoke(check, [str(request), str(request), "-o", str(out)])
    assert result.exit_code == 1
    assert result.output.splitlines()[:2] == [
        "missing_break: vehicle 5: break 3 is not among its steps",
        "unassigned: stop 8: it is in no vehicle's steps",
    ]
    assert json.loads(out.read_text())["summary"]["violations"] == [{"cause": "missing_break"}]
    request.write_text(json.dumps(street({"steps": steps(job(7, service_before=99), 8)})))
    assert "cannot be driven" in str(CliRunner().invoke(check, [str(request)] * 2).exception)
