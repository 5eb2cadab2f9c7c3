from dataclasses import replace

import pytest

from tourmarket import InputError, InputWarning, Plan, Problem, Vehicle, solve
from tourmarket.model.replanning import from_now_on


def day(vehicle=(), **fields):
    """Vehicle 0 is planned to reach stops 1 to 3 at 10, 25 and 40, and home at 75. Stop 4 is new."""
    given = {"vehicles": Vehicle(count=2, **dict(vehicle)), "previous": [[1, 2, 3]], "service": 5}
    return Problem(coordinates=[(0, 0), (10, 0), (20, 0), (30, 0), (5, 0)], **given | fields)


def begins(problem, *routes):
    plan = Plan(problem, routes)
    assert plan.violations == ()
    return {s.node: s.arrival + s.waiting for route in plan.routes for s in route.steps if s.kind == "stop"}


def causes(problem, *routes):
    return {fault.cause for fault in Plan(problem, routes).violations}


def test_what_has_been_set_out_for_keeps_its_order_and_times():
    problem = from_now_on(day(), 17)
    assert begins(problem, [1, 2, 4], [3]) == {1: 10, 2: 25, 4: 45, 3: 47}
    assert "locked" in causes(problem, [1, 4, 2, 3])


def test_goods_on_board_stay_and_new_goods_need_another_trip():
    problem = from_now_on(day({"capacity": 9, "reload_depots": [0]}, demands=1), 17)
    assert causes(problem, [1, 2], [3]) == {"tied"}
    assert causes(problem, [1, 2, 3, 4]) == {"delay"}
    assert begins(problem, [1, 2, 3, 0, 4])[4] == 80


def test_a_vehicle_that_is_behind_leaves_its_last_done_stop_now():
    assert begins(from_now_on(day(), 100, done=[1, 0]), [1, 2, 3], [4]) == {1: 95, 2: 110, 3: 125, 4: 105}


def test_a_vehicle_that_is_ahead_is_not_held_for_a_later_window():
    problem = from_now_on(day(windows=[None, None, (500, 600), None, None]), 20, done=[1, 0])
    assert begins(problem, [1, 4, 2, 3])[4] < 500 - 15


@pytest.mark.parametrize(("now", "done"), [(50, None), (78, [3, 0]), (200, [2, 0])])
def test_a_vehicle_whose_day_is_over_takes_nothing_more(now, done):
    problem = from_now_on(day({"window": (0, 80)}), now, done=done)
    served = [1, 2, 3][: done[0] if done else 3]
    assert begins(problem, served)[2] == 25
    assert "allowed" in causes(problem, [*served, 4])


def test_locked_steps_hold_against_another_earlier_plan():
    fleet = [Vehicle(steps=[3, 1], locked=1), Vehicle(steps=[2])]
    problem = from_now_on(day(vehicles=fleet, previous=[[1, 2], [3]]), 50)
    assert [(v.steps, v.locked) for v in problem.vehicles] == [((3, 1, 2), 1), ((), 0)]


def test_an_unlimited_fleet_stays_one_for_balance():
    problem = from_now_on(replace(day(balance="stops"), vehicles=Vehicle(count=None)), 12)
    assert Plan(problem, [[1, 2, 3, 4]]).feasible


def test_a_split_order_under_way_is_refused():
    with pytest.raises(InputError, match="stop 1 is split and under way"):
        from_now_on(day({"capacity": 5}, demands=[0, 8, 0, 0, 0], splittable=[1], previous=[[1], [1]]), 12)


def test_the_search_completes_the_day():
    problem = day({"capacity": 9}, previous=None, demands=[0, 0, 1, 0, 1], shipments=[(1, 3, 2)])
    plan = solve(problem, initial=[[1, 2, 3]], now="12", iterations=50, workers=1)
    assert [route.stops for route in plan.routes] == [(1, 2, 3), (4,)]
    assert plan.routes[1].steps[0].arrival == 12


def test_new_goods_are_said_to_be_left_behind_only_if_every_vehicle_has_left():
    alone = from_now_on(day(vehicles=Vehicle(capacity=9), demands=1), 17)
    assert "each vehicle that could take them has left" in Plan(alone, [[1, 2, 3]]).unassigned[0].message
    for vehicles in Vehicle(count=2), Vehicle(reload_depots=[0]):
        problem = from_now_on(day(vehicles=vehicles, demands=1), 17)
        assert "has left" not in Plan(problem, [[1, 2, 3]]).unassigned[0].message


def test_a_time_after_all_working_hours_gets_a_warning():
    with pytest.warns(InputWarning, match="after the hours of every vehicle"):
        from_now_on(day({"window": (0, 80)}), 81)
