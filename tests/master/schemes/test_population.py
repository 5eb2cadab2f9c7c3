"""Method auto where its workers share a population."""

import math
import random

import numpy as np
import pytest

from tests.support.scattered import scattered
from tests.support.simulation import run_work, simulate
from tourmarket import Vehicle
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.convert import routes_of, tourplan_of
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.scheduling.allowance import job_for
from tourmarket.master.scheduling.progress import new_job
from tourmarket.master.schemes.methods import prepare
from tourmarket.master.schemes.scheme import Moment
from tourmarket.model.options import Options
from tourmarket.worker.context import Context

SPEED = 40_000  # rounds a second, on the test's clock


def way_of(work):
    known = [key for key in ("donors", "pool") if key in work.payload]
    return known[0] if known else work.search


def shuffled_run(problem, workers, order, **options):
    """Answers come back in random order, and some tasks are lost. Gives the routes and the kinds of task."""
    instance, scheme = prepare(problem, Options(**options))
    chance, moment, out, seen = random.Random(order), Moment(0.0, math.inf, workers), [], set()
    while not scheme.done:
        while len(out) < workers and (work := scheme.next_work(0, moment)):
            out.append(work)
        work = out.pop(chance.randrange(len(out)))
        seen.add(way_of(work))
        if chance.random() < 0.1:
            scheme.abandon(work)
        else:
            scheme.accept(work, run_work(Context(instance), work), moment)
    return routes_of(instance, scheme.best), seen


def test_a_counted_run_repeats_whatever_the_order_of_answers_and_the_losses():
    problem = scattered(120, vehicles=Vehicle(count=None, capacity=25))
    first, second = (shuffled_run(problem, 2, order, iterations=600_000, seed=3) for order in (1, 2))
    assert first == second
    assert first[1] >= {"strings", "donors", "breed", "pool"}


def test_many_workers_beat_one_with_the_rounds_of_each():
    def cost(workers):
        problems = [scattered(200, seed, windows=True, matrix=True) for seed in range(2)]
        return sum(simulate(problem, workers, iterations=15_000 * workers).cost for problem in problems)

    assert cost(12) < cost(1)


class Timed:
    """A search on a clock of the test's own, which runs by the rounds that are made."""

    def __init__(self, problem, limit, workers=1, scheme=None, now=0.0):
        self.instance, fresh = prepare(problem, Options(time_limit=limit))
        self.scheme, self.context = scheme or fresh, Context(self.instance)
        self.now, self.limit, self.workers = now, limit, workers

    def moment(self):
        return Moment(self.now, self.limit, self.workers)

    def take(self):
        return self.scheme.next_work(0, self.moment())

    def answer(self, work):
        payload = work.payload | {"seconds": math.inf}
        if payload.get("iterations", 0) is None:
            payload["iterations"] = math.ceil(work.payload["seconds"] * SPEED)
        return run_work(self.context, type(work)(work.search, payload, math.inf))

    def run(self, until):
        """Gives the tasks."""
        tasks = []
        while self.now < until:
            if (work := self.take()) is None:
                self.now += 0.005
                continue
            answer = self.answer(work)
            self.now += answer.get("iterations", 0) / SPEED / self.workers
            self.scheme.accept(work, answer, self.moment())
            tasks.append(work)
        return tasks

    def check_best(self):
        check_same_stock(self.instance, tourplan_of(self.instance), self.scheme.best)
        assert appraise(self.instance, self.scheme.best).cost == pytest.approx(self.scheme.score.cost)


def test_nobody_waits_for_a_slow_worker_and_its_late_answer_does_no_harm():
    search = Timed(scattered(100, windows=True), 4, workers=2)
    search.run(until=0.5)
    slow = search.take()
    tasks = search.run(until=3.5)
    assert sum(task.payload["iterations"] for task in tasks) > 0.8 * 3 * 2 * SPEED
    before = search.scheme.score
    search.scheme.accept(slow, search.answer(slow), search.moment())
    assert not before.beats(search.scheme.score)
    search.check_best()


def test_workers_that_join_all_get_work_at_once():
    search = Timed(scattered(100), 10)
    search.run(until=1)
    search.workers = 40
    tasks = [search.take() for _ in range(40)]
    assert len({task.payload["seed"] for task in tasks}) == 40


def test_a_bad_answer_changes_nothing():
    search = Timed(scattered(100), 10, workers=2)
    search.run(until=0.5)
    work = search.take()
    good, before = search.answer(work), search.scheme.score
    plan = good["plan"]
    faults = {"plan": plan.picked(np.arange(1, len(plan.sizes))), "pool": Tourplan.of([(0, [999])], (), ())}
    for key, value in (faults | {"fine": -1.0, "iterations": -1}).items():
        with pytest.raises(ValueError):
            search.scheme.accept(work, good | {key: value}, search.moment())
    assert search.scheme.score == before
    search.scheme.abandon(work)
    search.run(until=1)
    search.check_best()


@pytest.mark.parametrize(("stops", "limit", "taken_at"), [(300, 3000, 2), (3100, 100, 7)])
def test_a_plan_taken_early_in_a_long_search_is_cooled(stops, limit, taken_at):
    search = Timed(scattered(stops, windows=True), limit)
    search.run(until=taken_at)
    routes = routes_of(search.instance, search.scheme.best)
    cold = {"hot": 0.06, "shake": 0.0}
    cooled = simulate(search.instance.problem, iterations=3 * stops, initial=routes, parameters=cold)
    assert cooled.cost > 0.98 * search.scheme.score.cost


@pytest.mark.parametrize("stops", [200, 3100])
def test_a_resumed_job_is_not_heated_again(stops):
    def heats(seconds):
        job = new_job("resumed", problem, options, 0)
        past = job._replace(status=job.status._replace(seconds=seconds), score=score if seconds else None)
        scheme = job_for(past, problem, options, np.empty(0, np.uint8)).scheme
        tasks = Timed(problem, 100, scheme=scheme, now=seconds).run(until=seconds + 0.5)
        assert not score.beats(scheme.score)
        return [task.payload["hot"] for task in tasks if task.search == "strings"]

    problem = scattered(stops)
    routes = {route.vehicle: route.stops for route in simulate(problem, iterations=2000).routes}
    options, instance = Options(time_limit=100, initial=routes), prepare(problem, Options())[0]
    score = appraise(instance, tourplan_of(instance, routes))
    assert max(heats(60)) < max(heats(0)) / 4
