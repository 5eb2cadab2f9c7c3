"""What a job gets where the user has set no limit, and first plans under a limit or a cancel."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.harness.days import day_with
from tourmarket import Vehicle, solve
from tourmarket.kernel.budget import Budget, StopFlag
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.plan.probe import Probe
from tourmarket.kernel.starts.choice import STARTS, construct


def stops_of(plan):
    return [route.stops for route in plan.routes]


@contextmanager
def crowded(processes):
    """This thread, and those that it starts, share one core with busy processes."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    rivals = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(processes)]
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
        for rival in rivals:
            rival.kill()
            rival.wait()


def test_a_small_job_gives_the_same_plan_alone_and_in_a_crowd(running):
    problem = day_with(["roads", "a_break"], 30, 1)
    with running.client() as client, ThreadPoolExecutor(12) as pool:
        alone = client.submit(problem).result()
        crowd = list(pool.map(lambda _: client.submit(problem).result(), range(12)))
    for plan in (*crowd, solve(problem), solve(problem, workers=1)):
        assert stops_of(plan) == stops_of(alone)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs to keep processes to one core")
def test_a_larger_jobs_clock_leaves_out_the_time_that_others_take():
    with crowded(3):
        before = os.times()
        plan = solve(day_with([], 120, 1), workers=1)
        after = os.times()
    assert plan.statistics["seconds"] < 0.6 * (after.elapsed - before.elapsed)


@pytest.mark.parametrize("start", STARTS)
def test_a_first_plan_ends_on_the_stop_flag(start):
    instance, stop = compile_problem(day_with(["shipments"], 2000, 1)), StopFlag()
    stop.set()
    built = construct(start, instance, tourplan_of(instance), 0, Budget(stop=stop))
    assert start == "separate" or len(built.absent) >= len(instance.problem.shipments)


def test_a_first_plan_in_a_hurry_serves_thousands_of_shipments():
    plan = solve(
        replace(day_with(["shipments"], 6000, 1), windows=[(0, 36_000)] * 6001), time_limit=0, workers=1
    )
    assert plan.feasible and not plan.unassigned


def test_a_first_plan_leaves_out_no_stop_that_a_far_tour_with_its_skill_could_take():
    chance = np.random.default_rng(0)
    skills = [None, *({str(chance.integers(40))} if chance.random() < 0.3 else None for _ in range(6000))]
    fleet = [Vehicle(capacity=100, skills=[str(number % 40), str(number // 9)]) for number in range(336)]
    instance = compile_problem(replace(day_with([], 6000, 1), skills=skills, vehicles=fleet))
    built = construct("best", instance, tourplan_of(instance), 0, Budget())
    tours = [*built.tours(), *((kind, []) for kind in np.flatnonzero(built.spare))]
    assert len(built.sizes) > 250
    for stop in built.absent.tolist():
        able = [(kind, stops) for kind, stops in tours if instance.kinds[kind].allowed[stop]]
        assert all(Probe(instance, kind, stops).buy(stop) == np.inf for kind, stops in able), stop
