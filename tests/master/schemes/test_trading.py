import math

import numpy as np
import pytest

import tourmarket
from tests.support.simulation import run_work, simulate
from tests.support.trading_problems import FEATURES, problem_with
from tourmarket.formats.reading import parse
from tourmarket.generators.instances import generate
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.master.schemes.methods import prepare
from tourmarket.master.schemes.scheme import Moment
from tourmarket.model.options import Options
from tourmarket.worker.context import Context

both_methods = pytest.mark.parametrize("method", ["trading", "trading-tours"])


def rank(plan):
    priorities = plan.problem.priorities
    required = [left.stop for left in plan.unassigned if not plan.problem.prizes[left.stop]]
    return priorities[required].sum(), len(required), plan.cost


def tours(plan):
    return [list(route.stops) for route in plan.routes]


@both_methods
@pytest.mark.parametrize("feature", FEATURES)
def test_every_constraint_is_kept_and_the_start_improves(method, feature):
    problem = problem_with(feature)
    start, plan = (simulate(problem, 2, method=method, iterations=count) for count in (0, 2000))
    assert not plan.violations
    assert rank(plan) < rank(start)


@both_methods
def test_a_tour_is_dissolved_where_vehicles_count(method):
    problem = problem_with("windows")
    alone = {vehicle: [stop] for vehicle, stop in enumerate(range(1, 11))}
    options = {"method": method, "objective": "fleet", "initial": alone}
    start, plan = (simulate(problem, 2, iterations=count, **options) for count in (0, 4000))
    assert len(start.routes) == 10 and not plan.unassigned
    assert len(plan.routes) <= math.ceil(problem.demands.sum() / 40) + 1


@both_methods
@pytest.mark.parametrize("stops", [0, 1, 2])
def test_tiny_problems_with_more_workers_than_tours(method, stops):
    problem = parse(generate("uniform", stops).encode(), "tiny.vrp")
    plan = simulate(problem, 4, method=method, iterations=100)
    assert plan.feasible and sum(map(len, tours(plan))) == stops


@both_methods
def test_the_order_of_answers_does_not_matter(method):
    problem = parse(generate("uniform", 160, windows=True).encode(), "town.vrp")
    one, other = (simulate(problem, 2, reverse, method=method, iterations=1000) for reverse in (False, True))
    assert tours(one) == tours(other)


@both_methods
def test_real_workers_repeat_a_counted_run(method):
    problem = problem_with("windows")
    plan = tourmarket.solve(problem, method=method, workers=2, iterations=1500, seed=3)
    assert plan.feasible and tours(plan) == tours(
        simulate(problem, 2, method=method, iterations=1500, seed=3)
    )
    assert method == "trading" or 0 < plan.statistics["idle_share"] < 1


@both_methods
def test_polishing_improves_a_short_run(method):
    problem = problem_with("windows")
    plain, polished = (
        simulate(problem, method=method, iterations=64, parameters={"polish": on}) for on in (False, True)
    )
    assert polished.feasible and polished.cost < plain.cost


@both_methods
def test_bad_parameters_are_named(method):
    for name, value in (("max_level", 99), ("circle", 1), ("start", "guess"), ("sell_share", 2)):
        with pytest.raises(tourmarket.InputError, match=name):
            simulate(problem_with("capacity"), method=method, iterations=1, parameters={name: value})


class Exchange:
    """The tours scheme on a made-up clock, with workers that answer in random order."""

    def __init__(self, feature, workers):
        objective = "cost" if feature == "prizes" else "fleet"
        options = Options(
            method="trading-tours", objective=objective, parameters={"batch": 4, "patience": 200}
        )
        self.instance, self.scheme = prepare(problem_with(feature), options)
        self.contexts = {worker: Context(self.instance) for worker in range(workers)}
        self.chance, self.out, self.now = np.random.default_rng(0), {}, 0.0

    @property
    def moment(self):
        return Moment(self.now, 10.0, len(self.contexts))

    def next_answer(self):
        self.now += 0.015  # 600 answers reach past the phase of fleet reduction
        for worker in self.contexts.keys() - self.out.keys():
            if work := self.scheme.next_work(worker, self.moment):
                self.out[worker] = work
        worker = int(self.chance.choice(sorted(self.out)))
        work = self.out.pop(worker)
        return worker, work, run_work(self.contexts[worker], work)

    def go_on(self, answers):
        for _ in range(answers):
            self.scheme.accept(*self.next_answer()[1:], self.moment)


@pytest.mark.parametrize("feature", FEATURES)
def test_overlapping_rounds_keep_the_workers_tours_equal_to_the_masters(feature):
    # The master prices a sheet of every answer again, and raises if a worker's tour has drifted.
    exchange = Exchange(feature, 3)
    exchange.go_on(1)
    start = exchange.scheme.score
    exchange.go_on(600)
    assert appraise(exchange.instance, exchange.scheme.best).beats(start)


def test_the_tours_of_lost_workers_pass_to_the_others():
    exchange = Exchange("windows", 3)
    exchange.go_on(20)
    for newcomer in (None, 7, None, None):
        worker, work, _ = exchange.next_answer()
        exchange.scheme.abandon(work)
        exchange.scheme.worker_left(worker)
        del exchange.contexts[worker]
        if newcomer or not exchange.contexts:
            exchange.contexts[newcomer or 8] = Context(exchange.instance)
        iterations = exchange.scheme.iterations
        exchange.go_on(60)
        assert exchange.scheme.iterations > iterations


@pytest.mark.parametrize(
    ("column", "value"), [(0, 99), (1, 999), (1, -1), (2, 0), (2, 1e12), (4, math.nan), (4, 1e6)]
)
def test_invalid_offers_are_refused_and_the_search_goes_on(column, value):
    exchange = Exchange("capacity", 1)
    exchange.go_on(9)
    _, work, answer = exchange.next_answer()
    answer["offers"][:, column] = value
    with pytest.raises(ValueError):
        exchange.scheme.accept(work, answer, exchange.moment)
    exchange.scheme.abandon(work)
    score = exchange.scheme.score
    exchange.go_on(400)
    assert exchange.scheme.score.beats(score)
