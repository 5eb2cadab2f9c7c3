import json
import subprocess
import sys

import pytest

from tests.support.fleet_requests import feasible_plans, with_steps
from tests.support.requests import answered, planned, steps, street
from tourmarket import InputError, InputWarning, Plan
from tourmarket.formats.vroom import audit, judge_steps, read_request, read_routes
from tourmarket.outputs.vroom import plan_mode_response, response

TIRED = {"driving_break": {"after": 150, "service": 30}}


def found(request, answer):
    """The causes that `check` names, which must be the same in plan mode."""
    problem = read_request(request)
    plan = Plan(problem, read_routes(answer, problem))
    causes = {fault.cause for fault in (*plan.violations, *audit(answer, plan))}
    judgement = judge_steps(with_steps(request, answer, timed=True), problem)
    assert {fault["cause"] for fault in plan_mode_response(judgement)["summary"]["violations"]} == causes
    return causes


def with_periods(*periods):
    request = street()
    request["matrices"]["car"]["periods"] = list(periods)
    return request


def two_vans(job=(), **keys):
    request = street({"capacity": [5]}, job, **keys)
    request["vehicles"].append(request["vehicles"][0] | {"id": 6})
    return request


def test_the_keys_become_the_problem_s_rules():
    request = street(
        job={"same_vehicle": 4, "goods": "food", "max_ride_time": 90}, incompatible=[["food", 2]]
    )
    request["jobs"][1] |= {"same_vehicle": "4", "directly_after": 7}
    ends = {"pickup": {"id": 1, "location_index": 1, "goods": 2}, "delivery": {"id": 1, "location_index": 3}}
    request |= {"shipments": [{**ends, "goods": ["oil"], "max_ride_time": 0}], "balance": "stops"}
    problem = read_request(request | {"balance_tolerance": 0.3})
    assert (problem.same_vehicle[1:3], problem.successions) == (("4", "4"), ((1, 2),))
    assert problem.goods[1:] == ({"food"}, set(), {"2", "oil"}, {"oil"})
    assert problem.max_ride_times[1:].tolist() == [90, float("inf"), float("inf"), 0]
    assert (problem.incompatible, problem.balance_tolerance) == ((("food", "2"),), 0.3)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (street(balance=True), "balance must be text"),
        (street(balance="time"), "balance must be one of stops"),
        (street(incompatible=["food", "paint"]), "incompatible needs pairs"),
        (street(now="soon"), "now must be a number or a time of day"),
        (street(job={"directly_after": 9}), "job 7: directly_after names job 9, which does not exist"),
        (street(job={"directly_after": 7}), "circle"),
        (street({"driving_break": {"after": 9}}), "vehicle 5: driving_break: service is missing"),
        (street({"costs": {"per_overtime_hour": 9}}), "regular_working_time is missing"),
        (with_periods({"factor": 2}), r"matrices.car.periods\[0\]: from is missing"),
        (with_periods({"from": 0}), "factor or durations is needed"),
        (with_periods({"from": 0, "durations": [[0]]}), "has 1 rows, but the profile's own has 4"),
    ],
)
def test_a_fault_is_named(given, message):
    with pytest.raises(InputError, match=message):
        read_request(given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (street(job={"splitable": True}), "did you mean 'splittable'"),
        (street({"per_overtime_hour": 1}), "it belongs to a vehicle's costs"),
        (street(job={"goods": "Food"}, incompatible=[["food", "paint"]]), "did you mean 'Food'"),
        (street(job={"same_vehicle": "a"}), "no other task has the same_vehicle 'a'"),
    ],
)
def test_a_near_miss_gets_a_warning(given, message):
    with pytest.warns(InputWarning, match=message):
        read_request(given)


def test_periods_hold_for_their_own_profile_without_matrices():
    vehicles = [{"id": 1, "start": [9, 47]}, {"id": 2, "start": [9, 47], "profile": "bike"}]
    request = {
        "jobs": [{"id": 1, "location": [9, 47.1]}],
        "matrices": {"car": {"periods": [{"from": 0, "factor": 2}]}},
    }
    alone, mixed = (read_request(request | {"vehicles": vehicles[:count]}) for count in (1, 2))
    times = [
        Plan(problem, {number: [1]}).duration for problem, number in ((alone, 0), (mixed, 0), (mixed, 1))
    ]
    assert times == pytest.approx([1601, 1601, 800.5], abs=1)


def test_overtime_comes_on_top_and_driving_breaks_are_no_tasks():
    costs = {"per_overtime_hour": 7200, "per_working_hour": 3600, "per_task_hour": 3600}
    answer = answered(street(TIRED | {"regular_working_time": 450, "costs": costs}), 7, 8)
    (route,) = answer["routes"]
    assert [(s["arrival"], s["service"]) for s in route["steps"] if s["type"] == "break"] == [
        (150, 30),
        (330, 30),
    ]
    assert (route["cost"], answer["summary"]["overtime"]) == (400 + 460 + 20, 10)


def test_the_summary_tells_balance_and_what_moved():
    request = two_vans(balance="stops", change_cost=50)
    request["vehicles"][0]["steps"] = steps(7, 8)
    summary = response(Plan(read_request(request), [[1], [2]]))["summary"]
    assert summary["moved"] == [{"type": "job", "id": 8, "from": 5, "to": 6}]
    assert (summary["cost"], summary["balance"]["busiest"]) == (650, 1)


def test_parts_are_shown_and_judged():
    request = two_vans({"delivery": [8], "splittable": True})
    request["jobs"][1]["delivery"] = [2]
    answer = response(Plan(read_request(request), [[1, 2], [1]]))
    first, second = (route["steps"][1] for route in answer["routes"])
    assert (first["amount"], second["delivery"], answer["summary"]["delivery"]) == ([3], [5], [10])
    first["amount"] = first["delivery"] = [2]
    assert found(request, answer) == {"split"}
    second["amount"] = second["delivery"] = [6]
    assert found(request, answer) == {"load"}


def test_a_driving_break_that_is_taken_out_is_named():
    answer = answered(street(TIRED), 7, 8)
    del answer["routes"][0]["steps"][2]
    assert found(street(TIRED), answer) == {"driving_break"}


def test_a_ride_that_is_drawn_out_is_named():
    request = street(job={"max_ride_time": 150, "time_windows": [[500, 900]]})
    answer = answered(request, 7)
    start, job, _ = answer["routes"][0]["steps"]
    assert job["ride_time"] == 100
    start["arrival"] = 0
    assert found(request, answer) == {"max_ride_time"}


def test_times_that_ignore_traffic_are_named():
    request, answer = with_periods({"from": 50, "factor": 2}), answered(street(), 7, 8)
    assert [fault.cause for fault in audit(answer, planned(request, 7, 8))] == ["too_soon"]
    with pytest.raises(InputError, match="stop 7 is fixed at 100 or before, but cannot begin before 150"):
        judge_steps(with_steps(request, answer, timed=True), read_request(request))


def test_the_rules_of_company_are_named():
    request = two_vans({"same_vehicle": 1, "goods": "a"}, incompatible=[["a", "b"]], balance="distance")
    request["jobs"][1] |= {"same_vehicle": 1, "goods": "b", "directly_after": 7}
    problem = read_request(request)
    assert found(request, response(Plan(problem, [[1], [2]]))) == {
        "same_vehicle",
        "directly_after",
        "balance",
    }
    assert found(request, response(Plan(problem, [[1, 2]]))) == {"incompatible", "balance"}


def test_own_answers_are_valid_under_mixed_rules():
    plans = list(feasible_plans([*range(20), 260, 333]))
    assert len(plans) > 10
    for request, plan in plans:
        answer = response(plan)
        assert found(request, answer) == set()
        assert judge_steps(with_steps(request, answer, timed=False), plan.problem).violations == []
        assert answer["summary"]["cost"] == pytest.approx(plan.cost, abs=5)


def test_done_steps_stay_and_the_rest_follows_now():
    request = street(
        {"steps": steps({"type": "job", "id": 7, "done": True}, 8), "speed_factor": 0.83}, now="0:10"
    )
    answer = answered(request, 7, 8)
    assert answer["routes"][0]["steps"][2]["arrival"] == 720
    assert found(request, answer) == set()
    assert "locked" in {fault.cause for fault in planned(request, 8, 7).violations}


def test_check_says_what_moved_and_what_had_to_stay(tmp_path):
    (tmp_path / "r.json").write_text(json.dumps(two_vans()))
    (tmp_path / "old.sol").write_text("Route #1: 1 2\n")
    (tmp_path / "new.sol").write_text("Route #1: 1\nRoute #2: 2\n")
    command = [
        sys.executable,
        "-m",
        "tourmarket",
        "check",
        "r.json",
        "new.sol",
        "--initial=old.sol",
        "--now=0:02",
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "moved: stop 8 from vehicle 5 to vehicle 6" in result.stdout
    assert (result.returncode, "locked: vehicle 5" in result.stdout) == (1, True)
