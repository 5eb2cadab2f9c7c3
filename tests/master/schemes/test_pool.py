import numpy as np
import pytest

import tourmarket
from tests.support.random_problems import goals, random_problem
from tests.support.simulation import run_work, simulate
from tourmarket.master.schemes.methods import prepare
from tourmarket.master.schemes.scheme import Moment
from tourmarket.model.options import Options
from tourmarket.worker.context import Context

SHORT = {"threads": 4, "steps": 10}
MOMENT = Moment(0.0, 1000.0, 2)


def town(stops=30):
    points = np.random.default_rng(0).uniform(0, 100, (stops + 1, 2))
    fleet = [tourmarket.Vehicle(capacity=7, count=8)]
    return tourmarket.Problem(coordinates=points, demands=[0] + [1] * stops, vehicles=fleet)


def routes(plan):
    return [list(route.stops) for route in plan.routes]


def timed_scheme():
    instance, scheme = prepare(town(), Options(method="pool", time_limit=1000, parameters=SHORT))
    return Context(instance), scheme


def take_turn(context, scheme, worker):
    work = scheme.next_work(worker, MOMENT)
    scheme.accept(work, run_work(context, work), MOMENT)
    return work


@pytest.mark.parametrize("wrong", [{"sequence_length": 9}, {"threads": 0}, {"longest_tenure": 2}])
def test_bad_parameters_are_named(wrong):
    with pytest.raises(tourmarket.InputError, match=next(iter(wrong))):
        prepare(town(), Options(method="pool", parameters=wrong))


@pytest.mark.parametrize("seed", range(12))
def test_every_constraint_is_kept(seed):
    options = {"method": "pool", "objective": ("cost", "fleet", "fleet-duration")[seed % 3]}
    parameters = SHORT | {"polish": seed % 5 == 0}
    problem = random_problem(seed, 14)
    plan, start = (simulate(problem, 2, iterations=n, parameters=parameters, **options) for n in (120, 0))
    assert not plan.violations
    assert plan.routes and goals(plan)[:2] <= goals(start)[:2]


@pytest.mark.parametrize("stops", [0, 1, 2])
def test_tiny_problems(stops):
    assert not simulate(town(stops), 2, method="pool", iterations=500).unassigned


def test_the_order_of_answers_does_not_matter():
    options = {"method": "pool", "iterations": 301, "parameters": SHORT}
    plan = simulate(town(), 2, **options)
    assert routes(plan) == routes(simulate(town(), 2, reverse=True, **options))
    assert plan.statistics["iterations"] == 301
    assert plan.cost < simulate(town(), 2, method="pool", iterations=0, parameters=SHORT).cost


@pytest.mark.parametrize(
    ("stops", "rules", "rounds"),
    [(30, {"rounds": 3, "repeats": 1000}, 6), (1, {"rounds": 1000}, 4)],  # four plans a round, all equal
)
def test_stop1_ends_the_job(stops, rules, rounds):
    parameters = SHORT | rules | {"restart": False}
    plan = simulate(town(stops), 2, method="pool", iterations=10**6, parameters=parameters)
    assert plan.statistics["rounds"] == rounds


def test_stop2_ends_a_round_without_gains():
    parameters = {"threads": 1, "rounds": 1, "patience": 7, "restart": False}
    assert (
        simulate(town(1), method="pool", iterations=10**6, parameters=parameters).statistics["iterations"]
        == 7
    )


def test_a_slow_worker_holds_up_nobody_and_its_tours_are_relayed():
    context, scheme = timed_scheme()
    take_turn(context, scheme, "slow")
    slow = scheme.next_work("slow", MOMENT)
    assert all(not take_turn(context, scheme, "quick").payload["received"] for _ in range(3))
    answer = run_work(context, slow)
    scheme.accept(slow, answer, MOMENT)
    works = [scheme.next_work(worker, MOMENT) for worker in ("slow", "quick")]
    assert [len(work.payload["received"]) for work in works] == [6, 2]
    assert works[1].payload["received"][0].nodes.tolist() == answer["threads"][0].nodes.tolist()


def test_a_spoilt_answer_is_refused_and_its_round_given_again():
    context, scheme = timed_scheme()
    take_turn(context, scheme, 0)
    work = scheme.next_work(0, MOMENT)
    answer = run_work(context, work)
    answer["local"] = answer["local"]._replace(nodes=answer["local"].nodes + 1000)
    with pytest.raises(ValueError, match="pool"):
        scheme.accept(work, answer, MOMENT)
    scheme.abandon(work)
    assert take_turn(context, scheme, 1).payload["starts"] == work.payload["starts"]
    assert scheme.iterations == 20


def test_on_real_workers():
    options = {"method": "pool", "iterations": 300, "parameters": SHORT, "workers": 2, "seed": 3}
    first, second = (tourmarket.solve(town(), **options) for _ in range(2))
    assert first.feasible and not first.unassigned
    assert routes(first) == routes(second)


def test_a_clustered_solomon_problem_reaches_the_papers_value(shared):
    problem = tourmarket.read(shared / "data" / "solomon" / "C101.txt")
    plan = simulate(problem, 2, method="pool", objective="fleet-duration", iterations=800)
    assert (len(plan.routes), round(plan.duration - problem.service.sum(), 2)) == (10, 828.94)
