"""Breaks and windows against a simulation that tries every choice, one unit of time at a time."""

import random
from functools import cache

import pytest

from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Break, Vehicle

DAY = 60


def random_day(seed):
    draw = random.Random(seed)

    def windows(first, last):
        times = sorted(draw.sample(range(first, last), 2 * draw.randint(1, 2)))
        return list(zip(times[::2], times[1::2], strict=True))

    breaks = [
        Break(
            duration=draw.randint(1, 5), windows=windows(20 * at, 20 * at + 30), max_load=[draw.randint(1, 3)]
        )
        for at in range(draw.randint(0, 2))
    ]
    return Problem(
        durations=[[draw.randint(1, 7) for _ in range(4)] for _ in range(4)],
        windows=[None, *(windows(10 * at, 10 * at + 30) for at in range(3))],
        service=[0, *(draw.randint(0, 4) for _ in range(3))],
        demands=1,
        vehicles=Vehicle(breaks=breaks, window=(0, DAY)),
    )


def within(windows, time):
    return any(opens <= time <= closes for opens, closes in windows)


def ends_by_start(problem):
    """The earliest end of the route 1, 2, 3 for each moment of leaving."""
    breaks, travel = problem.vehicles[0].breaks, problem.profiles["default"].durations

    @cache
    def end(time, leg, left, done):
        if time > DAY:
            return float("inf")
        if (leg, left, done) == (3, 0, len(breaks)):
            return time
        ways = [end(time + 1, leg, max(left - 1, 0), done)]
        if done < len(breaks) and within(breaks[done].windows, time) and 3 - leg <= breaks[done].max_load[0]:
            ways.append(end(time + breaks[done].duration, leg, left, done + 1))
        if leg < 3 and not left and within(problem.windows[leg + 1], time):
            ways.append(end(time + problem.service[leg + 1], leg + 1, travel[leg + 1, (leg + 2) % 4], done))
        return min(ways)

    return [end(start, 0, travel[0, 1], 0) for start in range(DAY)]


def test_the_end_is_the_earliest_possible_and_the_steps_keep_every_window():
    feasible = 0
    for seed in range(300):
        problem = random_day(seed)
        ends = ends_by_start(problem)
        plan = Plan(problem, [[1, 2, 3]], objective="completion")
        assert plan.feasible == (ends[0] <= DAY), seed
        if plan.feasible:
            feasible += 1
            steps, breaks = plan.routes[0].steps, problem.vehicles[0].breaks
            assert plan.value == steps[-1].arrival == ends[0] == ends[int(steps[0].arrival)], seed
            assert [step.break_index for step in steps if step.kind == "break"] == list(range(len(breaks)))
            for step in steps[1:-1]:
                windows = (
                    breaks[step.break_index].windows if step.node is None else problem.windows[step.node]
                )
                assert within(windows, step.arrival + step.waiting), seed
            standing = sum(step.waiting + step.service for step in steps)
            assert plan.duration == pytest.approx(standing + steps[-1].travel_time)
    assert 50 < feasible < 280


def test_the_duration_is_the_shortest_possible_where_it_counts():
    for seed in range(300):
        problem = random_day(seed)
        plan = Plan(problem, [[1, 2, 3]], objective="duration")
        if plan.feasible:
            shortest = min(end - start for start, end in enumerate(ends_by_start(problem)))
            assert plan.duration == pytest.approx(shortest), seed
