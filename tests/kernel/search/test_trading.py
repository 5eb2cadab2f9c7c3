import math
from itertools import pairwise

import pytest

from tests.support.trading_problems import FEATURES, problem_with
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock, tour_costs
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.search.trading.search import SimulatedTrading
from tourmarket.kernel.starts.choice import construct
from tourmarket.master.schemes.trading import TradingRules


def open_market(feature, **rules):
    instance = compile_problem(problem_with(feature))
    start = construct("cheapest", instance, tourplan_of(instance), 0, Budget())
    return instance, start, SimulatedTrading(instance, start, TradingRules(**rules).rules_for(instance), 1)


def value(instance, plan, penalty):
    return tour_costs(instance, plan, penalty).sum() + instance.tables.items.prize[plan.absent].sum()


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("feature", FEATURES)
def test_theorem_4_2_holds_after_every_update(feature, exact):
    instance, start, search = open_market(feature, exact=exact, reduction=0, penalty_period=5)
    weights, checked = instance.tables.items.weight, 0
    for _ in range(600):
        before, penalty = search.plan(), search.penalty
        gain = search.step()
        after = search.plan()
        check_same_stock(instance, start, after)
        lowered = value(instance, before, penalty) - value(instance, after, penalty)
        served = weights[before.absent].sum() - weights[after.absent].sum()
        assert lowered + served * search.absent_price == pytest.approx(
            max(gain, 0) if math.isinf(gain) else gain, abs=1e-5
        )
        checked += math.isfinite(gain)
        search.advance(0)
    assert checked > 20
    assert appraise(instance, search.best()).beats(appraise(instance, start))


def test_the_penalty_halves_while_plans_are_feasible_and_doubles_while_they_are_not():
    instance, _, search = open_market("windows", penalty_period=5)
    factors = set()
    for _ in range(1000):
        search.step()
        penalty, feasible = search.penalty, tour_costs(instance, search.plan()).sum() < math.inf
        search.advance(0)
        factors.add((feasible, search.penalty / penalty))
    assert factors == {(True, 1), (True, 0.5), (False, 1), (False, 2)}


@pytest.mark.parametrize("progress", [0, 0.75, 1])
def test_the_bound_on_deterioration_rises_to_zero(progress):
    instance, start, search = open_market("capacity", deterioration=0.04)
    gains = []
    for _ in range(1000):
        search.advance(progress)
        gains.append(search.step())
    bound = -0.04 * (1 - progress) * appraise(instance, start).cost
    lowest = min(filter(math.isfinite, gains))
    assert lowest > bound
    assert progress == 1 or lowest < bound / 2


@pytest.mark.parametrize(("tabu_length", "cycles"), [(0, True), (10, False)])
def test_the_tabu_list_prevents_short_cycles(tabu_length, cycles):
    _, _, search = open_market("too few vehicles", tabu_length=tabu_length, reduction=0, deterioration=0.2)
    seen = []
    for _ in range(1500):
        search.step()
        seen.append([set(stops.tolist()) for _, stops in search.plan().tours()])
    moves = [after for before, after in pairwise(seen) if before != after]
    assert len(moves) > 10
    assert any(plan in moves[i + 1 : i + 11] for i, plan in enumerate(moves)) == cycles


def test_a_search_without_progress_restarts_from_the_best_plan():
    instance, _, search = open_market("capacity", patience=30, deterioration=0.2)
    for _ in range(1000):
        restarts = search.restarts
        search.step()
        search.advance(0)
        if search.restarts > restarts:
            assert appraise(instance, search.plan()) == appraise(instance, search.best())
    assert search.restarts > 3
