from itertools import product

import pytest

from tests.support.instances import generated, in_plane, started
from tests.support.random_problems import random_problem
from tests.support.simulation import run_work, simulate
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.auction.auction import SETTINGS, Auction
from tourmarket.kernel.search.auction.negotiation import Negotiation
from tourmarket.master.schemes.methods import prepare
from tourmarket.master.schemes.scheme import Moment
from tourmarket.model.errors import InputError
from tourmarket.model.options import OBJECTIVES, Options
from tourmarket.worker.context import Context

pytestmark = pytest.mark.filterwarnings("ignore::tourmarket.model.errors.InputWarning")

STEPS = ("construction", "reduction", "improvement")


def test_a_tour_accepts_the_customer_with_the_fewest_alternatives():
    # 3 and 4 propose to the one place beside stop 1. 3 is more efficient, but 4 has no choice.
    windows = [(0, 999), (10, 10), (10, 10), (0, 999), (20, 20)]
    instance, _ = started(in_plane([(10, 0), (-10, 0), (9, 0), (10, 10)], 2, count=2, windows=windows))
    negotiation = Negotiation(
        instance, Tourplan.of([(0, [1]), (0, [2])], [3, 4], [0]), SETTINGS[0], 0, 0, Budget()
    )
    assert negotiation.construct(2, 0)
    assert [stops.tolist() for _, stops in negotiation.export().tours()] == [[1, 4], [2, 3]]


def test_every_step_keeps_every_constraint_and_never_loses():
    for seed in range(150):
        instance, plan = started(random_problem(seed, 4 + seed % 15), objective=OBJECTIVES[seed % 5])
        auction = Auction(instance, SETTINGS[seed % 4], 10, 0.5, seed, Budget())
        for step in STEPS:
            before, plan = plan, auction.run(plan, [step])
            check_same_stock(instance, before, plan)
            assert not appraise(instance, before).beats(appraise(instance, plan))


def test_reduction_saves_vehicles_and_improvement_distance():
    problem, scores = generated("uniform", 60, windows=True, capacity=400), {}
    for variant in product(("none", "best", "all"), repeat=2):
        parameters = dict(zip(STEPS[1:], variant, strict=True))
        plan = simulate(problem, 2, method="auction", objective="fleet", iterations=30, parameters=parameters)
        assert plan.feasible and not plan.unassigned
        scores[variant] = len(plan.routes), plan.cost
    assert scores["all", "all"] <= scores["all", "best"] <= scores["all", "none"] <= scores["best", "none"]
    assert scores["none", "all"] <= scores["none", "best"] < scores["none", "none"]
    assert scores["all", "none"][0] < scores["none", "none"][0]


def test_a_short_fleet_serves_by_priority():
    problem = in_plane([(x, 0) for x in range(1, 8)], 2, count=2, priorities=[0, 0, 3, 0, 1, 0, 2, 5])
    plan = Auction(started(problem)[0], SETTINGS[0], 10, 0.5, 1, Budget()).run(started(problem)[1], STEPS)
    assert sorted(plan.nodes) == [2, 4, 6, 7]


@pytest.mark.parametrize("seconds", [None, 0])
def test_a_large_plan_is_complete_with_or_without_time(seconds):
    instance, plan = started(generated("uniform", 2100, windows=True))
    built = Auction(instance, SETTINGS[0], 5, 0.5, 1, Budget(seconds)).run(plan, STEPS)
    assert appraise(instance, built).missing == 0


def test_settings_go_to_different_workers_and_a_lost_one_goes_out_again():
    instance, scheme = prepare(generated("uniform", 20), Options(method="auction"))
    moment = Moment(0.0, 100.0, 4)
    tasks = [scheme.next_work(worker, moment) for worker in range(4)]
    assert tuple(tuple(work.payload["setting"]) for work in tasks) == SETTINGS
    with pytest.raises(ValueError, match="other items"):
        scheme.accept(tasks[0], {"plan": Tourplan.of([], [1], [1]), "iterations": 0}, moment)
    scheme.abandon(tasks[0])
    for work in (*tasks[1:], scheme.next_work(0, moment)):
        assert not scheme.done
        scheme.accept(work, run_work(Context(instance), work), moment)
    assert scheme.done and scheme.score.missing == 0


def test_prizes_are_refused_by_name():
    with pytest.raises(InputError, match="auction cannot handle prizes"):
        prepare(in_plane([(1, 0)], 1, prizes=[0, 5]), Options(method="auction"))


def test_the_auction_is_a_start_for_other_methods():
    problem = generated("uniform", 40, windows=True)
    start = simulate(problem, method="tabu", iterations=0, parameters={"start": "auction"})
    assert start.cost == pytest.approx(appraise(*started(problem, "auction")).cost)
    assert start.feasible and not start.unassigned and len(start.routes) < 10
