"""The kernel's tours under the fleet rules, against the evaluator and against every place."""

import math
from collections import Counter

import numpy as np
import pytest

from tests.kernel.plan.test_strips import SETTINGS, exact, float_error
from tests.kernel.search.test_strings import started
from tests.support.cases import Case, insertions
from tests.support.fleet_problems import OF_ONE_TOUR, OF_THE_PLAN, mixed
from tourmarket import Plan
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.items import Shape
from tourmarket.kernel.plan.appraisal import check_same_stock
from tourmarket.kernel.plan.convert import routes_of
from tourmarket.kernel.plan.probe import Probe
from tourmarket.kernel.rules.table import JOURNEYS, Rule
from tourmarket.kernel.search.strings.probe import StripProbe
from tourmarket.kernel.search.strings.search import StringTrading
from tourmarket.model.options import OBJECTIVES

NEW = JOURNEYS | {Rule.OVERTIME, Rule.SUCCESSION, Rule.INCOMPATIBLE}


def without_change_cost(seed, stops):
    return mixed(seed, stops, OF_ONE_TOUR[:-1])


def test_the_walk_agrees_with_the_evaluator():
    feasible = Counter()
    for seed in range(150):
        case = Case(seed, 10, room=3, make=without_change_cost)
        for kind, stops in case.random_plan().tours():
            items = [item for item in np.flatnonzero(case.items.shape) if item not in case.items.item[stops]]
            longer = [
                case.with_item(kind, stops.tolist(), item)
                for item in items[:2]
                if item not in case.items.owed
            ]
            for route in (stops.tolist(), *longer):
                value = Probe(case.instance, kind, route).value
                assert value == pytest.approx(case.value(kind, route), abs=1e-4, rel=1e-9), (
                    case,
                    kind,
                    route,
                )
                feasible.update(case.instance.kinds[kind].rules if value < math.inf else ())
    assert min(feasible[rule] for rule in NEW) > 30


def test_no_place_is_hidden_and_prices_are_exact_unless_they_are_deferred():
    bought = Counter()
    for seed in range(220):
        case = Case(seed, 10, room=3, make=without_change_cost)
        for kind, stops in list(case.random_plan().tours())[:2]:
            stops = stops.tolist()
            for item in np.flatnonzero(
                np.isin(case.items.shape, (Shape.SINGLE, Shape.PAIR, Shape.GROUP))
            ).tolist():
                if item in case.items.item[stops]:
                    continue
                probe = StripProbe(case.instance, kind, stops, SETTINGS, case.random.choice((4, 8, 16)))
                least = min(
                    (exact(case, kind, r) for r in insertions(case, kind, stops, item)), default=math.inf
                )
                deferred, price, context = probe.defers, probe.buy(item), (case, kind, stops, item)
                assert (price < math.inf) == (least < math.inf), context
                if price < math.inf:
                    assert probe.exact_cost < math.inf, context
                    assert deferred or probe.defers or probe.exact_cost <= least + float_error(case, least), (
                        context
                    )
                    bought.update(case.instance.kinds[kind].rules)
    assert min(bought[rule] for rule in NEW) > 30


@pytest.mark.parametrize("first", [0, 40, 80])
def test_annealing_and_squeezing_keep_their_books(first):
    for seed in range(first, first + 40):
        objective = OBJECTIVES[seed % 6]
        instance, start = started(mixed(seed, 22, (*OF_ONE_TOUR, *OF_THE_PLAN)), objective=objective)
        search, scale = StringTrading(instance, start, SETTINGS, seed), catalogue_of(instance).scale
        search.anneal(Budget(iterations=250), scale, scale / 10)
        search.squeeze(Budget(iterations=150), scale, np.ones(instance.problem.size), 0, 1, seed % 3 > 0)
        search.audit()
        check_same_stock(instance, start, search.current())
        plan = Plan(instance.whole, routes_of(instance, search.current()), objective=objective)
        assert [fault for fault in plan.violations if fault.cause != "balance"] == [], seed
