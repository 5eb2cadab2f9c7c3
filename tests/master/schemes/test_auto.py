import gc
import weakref

import numpy as np
import pytest

from tests.support.scattered import scattered
from tests.support.simulation import run_work, simulate
from tourmarket import InputError, InputWarning, Problem, Vehicle, solve
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.master.schemes.auto import Parameters
from tourmarket.master.schemes.methods import prepare
from tourmarket.master.schemes.scheme import Moment
from tourmarket.model.options import Options
from tourmarket.worker.context import Context
from tourmarket.worker.searches import breed


def stops_of(plan):
    return [route.stops for route in plan.routes]


@pytest.mark.parametrize("objective", ["cost", "fleet"])
@pytest.mark.parametrize("stops", [30, 400])
def test_the_order_of_answers_does_not_change_a_counted_run(stops, objective):
    problem = scattered(stops, windows=True)
    options = {"workers": 3, "iterations": 30_000, "objective": objective, "seed": 4}
    assert stops_of(simulate(problem, **options)) == stops_of(simulate(problem, reverse=True, **options))


def test_nor_does_it_where_a_large_plan_is_cut_into_regions():
    problem = scattered(3100, vehicles=Vehicle(count=None, capacity=25))
    options = {"workers": 3, "iterations": 60_000, "seed": 4}
    assert stops_of(simulate(problem, **options)) == stops_of(simulate(problem, reverse=True, **options))


def retried(problem, routes, seed):
    instance, settings = compile_problem(problem), Parameters().for_kernel()
    task = {"plan": tourplan_of(instance, routes), "seconds": np.inf, "iterations": 30_000, "seed": seed}
    task |= {"hot": 1, "cold": 0.05, "fine": None, "stops": 400, "settings": settings | {"overloaded": 0}}
    plan = breed.run(Context(instance), task)["plan"]
    check_same_stock(instance, task["plan"], plan)
    return plan


@pytest.mark.parametrize(("distance", "tours"), [(1000, 4), (1, 5)])
def test_retries_drop_a_tour_only_where_that_pays(distance, tours):
    # Five tight clusters, each four fifths of a load: no gain shows until a tour is empty.
    centres = [(distance, 0), (distance + 40, 0), (distance - 40, 0), (distance, 40), (distance, -40)]
    points = [(0, 0)] + [(x, y + k / 100) for x, y in centres for k in range(32)]
    problem = Problem(coordinates=points, demands=1, vehicles=Vehicle(count=7, capacity=40))
    routes = {tour: list(range(1 + 32 * tour, 33 + 32 * tour)) for tour in range(5)}
    assert min(len(retried(problem, routes, seed).sizes) for seed in range(6)) == tours


def test_a_circle_is_driven_in_order():
    angles = np.random.default_rng(0).permutation(60) * 2 * np.pi / 60
    problem = Problem(coordinates=np.column_stack((np.cos(angles), np.sin(angles))), vehicles=Vehicle())
    plan = simulate(problem, iterations=5000, parameters={"start": "cheapest"})
    assert plan.cost == pytest.approx(60 * 2 * np.sin(np.pi / 60))


def test_too_few_vehicles_serve_by_priority_and_then_by_number():
    problem = Problem(
        coordinates=[(0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (50, 0)],
        demands=[0, 6, 2, 2, 2, 4],
        priorities=[0, 0, 0, 0, 0, 1],
        vehicles=Vehicle(capacity=10),
    )
    assert [left.stop for left in simulate(problem, iterations=2000).unassigned] == [1]


def test_unknown_and_bad_parameters_are_named():
    with pytest.raises(InputError, match="did you mean 'blink'"):
        prepare(scattered(5), Options(parameters={"blinks": 0.1}))
    with pytest.raises(InputError, match="split must be a number from 0 to 1"):
        prepare(scattered(5), Options(parameters={"split": 2}))


def test_retired_parameters_are_accepted_with_a_notice():
    with pytest.warns(InputWarning, match="run_seconds no longer has an effect"):
        plan = solve(
            scattered(5), iterations=100, workers=1, parameters={"run_seconds": 0.2, "matching": 0.1}
        )
    assert plan.feasible


class Annealed:
    """Method auto on a large plan and a clock of the test's own, past its start, with two regions out."""

    def __init__(self):
        self.instance, self.scheme = prepare(scattered(3100), Options(time_limit=10))
        self.context, self.now = Context(self.instance), 0.0
        self.finish(self.take())
        self.first, self.second = self.take(), self.take()

    def moment(self):
        return Moment(self.now, 10, 2)

    def take(self):
        return self.scheme.next_work(0, self.moment())

    def answer(self, work):
        work.payload.update(iterations=200, seconds=np.inf)
        return run_work(self.context, work)

    def finish(self, work):
        self.scheme.accept(work, self.answer(work), self.moment())

    def check_best(self):
        check_same_stock(self.instance, tourplan_of(self.instance), self.scheme.best)
        assert appraise(self.instance, self.scheme.best).cost == pytest.approx(self.scheme.score.cost)


def test_a_late_worker_holds_up_nobody():
    run = Annealed()
    run.finish(run.second)
    while work := run.take():
        run.finish(work)
    run.now = run.scheme.wake_at + 1e-6
    work = run.take()
    assert set(work.payload["plan"].nodes).isdisjoint(run.first.payload["plan"].nodes)
    run.finish(work)
    run.finish(run.first)
    run.check_best()


def test_an_answer_that_loses_or_steals_stops_is_refused():
    run = Annealed()
    good, foreign = run.answer(run.first), run.answer(run.second)
    plan = good["plan"]
    shorter = plan._replace(kinds=plan.kinds[1:], sizes=plan.sizes[1:], nodes=plan.nodes[plan.sizes[0] :])
    for bad in (shorter, foreign["plan"]):
        with pytest.raises(ValueError, match="other items"):
            run.scheme.accept(run.first, {**good, "plan": bad}, run.moment())
    run.scheme.abandon(run.first)
    run.finish(run.second)
    run.check_best()


def test_two_stops_that_are_only_reached_through_each_other():
    one_way = np.full((3, 3), np.inf)
    one_way[0, 2] = one_way[2, 1] = one_way[1, 0] = 5
    plan = simulate(Problem(distances=one_way, vehicles=Vehicle()), iterations=2000)
    assert stops_of(plan) == [(2, 1)]


@pytest.mark.parametrize("far", [np.inf, 9000])
@pytest.mark.parametrize("stops", [3, 12])
def test_a_whole_chain_of_stops_that_are_only_reached_through_each_other(stops, far):
    ring = [0, *np.random.default_rng(0).permutation(range(1, stops + 1)).tolist()]
    one_way = np.where(np.eye(stops + 1), 0, far)
    one_way[ring, np.roll(ring, -1)] = 50
    plan = simulate(Problem(distances=one_way, vehicles=Vehicle(window=(0, 1000))), iterations=200)
    assert stops_of(plan) == [tuple(ring[1:])]


def test_a_locked_reload_stays_at_the_end_of_its_tour():
    locked = Vehicle(capacity=2, reload_depots=(0,), steps=(1, 0, 2), locked=2)
    points = [(0, 0), (1, 0), (5, 5), (5, 6)]
    plan = simulate(
        Problem(vehicles=[locked, Vehicle(capacity=2)], coordinates=points, demands=1), iterations=500
    )
    assert plan.feasible
    assert plan.routes[0].stops[:2] == (1, 0)


def test_dear_vehicles_are_spared_as_if_they_were_counted():
    def vehicles(objective, fixed_cost):
        fleet = Vehicle(count=None, capacity=120, fixed_cost=fixed_cost)
        problem = scattered(100, windows=True, vehicles=fleet)
        return len(simulate(problem, iterations=60_000, objective=objective).routes)

    assert vehicles("cost", 1000) == vehicles("fleet", 0) < vehicles("cost", 0)


def test_a_dropped_search_needs_no_garbage_collection():
    run = Annealed()
    scheme = weakref.ref(run.scheme)
    gc.disable()
    try:
        del run
        assert scheme() is None
    finally:
        gc.enable()
