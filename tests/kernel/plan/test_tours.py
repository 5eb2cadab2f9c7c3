"""Summaries, costs and prices of single tours against the model's evaluator."""

import math

import pytest

from tests.support.cases import cases, insertions
from tourmarket.kernel.compile.items import Shape
from tourmarket.kernel.plan.appraisal import appraise, tour_costs
from tourmarket.kernel.plan.probe import Probe
from tourmarket.kernel.plan.tourplan import Tourplan


def near(value):
    return pytest.approx(value, abs=1e-4, rel=1e-9)


def test_costs_and_feasibility_are_the_evaluators():
    verdicts = []
    for case in cases(200, 10, room=2):
        plan = case.random_plan()
        tours = [(kind, stops.tolist()) for kind, stops in plan.tours()]
        tours += [
            (kind, case.with_item(kind, stops, item)) for kind, stops in tours for item in plan.absent[:3]
        ]
        for kind, stops in tours:
            expected, probe = case.value(kind, stops), Probe(case.instance, kind, stops)
            cost = tour_costs(case.instance, Tourplan.of([(kind, stops)], (), 0 * plan.spare))[0]
            assert probe.value == near(expected), (case, kind, stops)
            assert cost + case.instance.vehicle_price == near(expected), (case, kind, stops)
            for joined in probe.joined_values():
                assert joined <= expected + 1e-4 if case.walked else joined == near(expected), (case, stops)
            verdicts.append(expected < math.inf)
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


def test_a_plans_score_is_the_evaluators_value():
    for case in cases(80, 12):
        plan = case.random_plan()
        evaluated, score = case.evaluated(plan), appraise(case.instance, plan)
        assert evaluated.violations == (), case
        assert score.cost + case.items.forgone == near(evaluated.value), case
        assert score.vehicles == len(evaluated.routes)


def offers(count):
    """A tour, which may be empty, and an item of another tour or of none."""
    for case in cases(count, 10, room=2):
        plan = case.random_plan()
        tours = [(kind, stops.tolist()) for kind, stops in plan.tours()]
        tours += [(kind, []) for kind, spare in enumerate(plan.spare) if spare]
        for kind, stops in tours[:3]:
            held = set(case.items.item[stops])
            others = [item for item, shape in enumerate(case.items.shape) if shape and item not in held]
            others.sort(key=lambda item: case.items.shape[item] == Shape.SINGLE)
            yield from ((case, kind, stops, item) for item in others[:3])


def test_a_quote_is_the_cheapest_place_and_buying_costs_that():
    bought = set()
    for case, kind, stops, item in offers(80):
        probe, before = Probe(case.instance, kind, stops), case.value(kind, stops)
        price = probe.buy(item)
        if case.items.shape[item] != Shape.CHAIN:
            least = min(case.value(kind, route) for route in insertions(case, kind, stops, item))
            assert before + price == near(least), (case, kind, stops, item)
        if price < math.inf:
            bought.add(case.items.shape[item])
            assert case.value(kind, probe.stops) == near(before + price), (case, kind, stops, item)
            assert item in case.items.item[probe.stops]
            assert Probe(case.instance, kind, stops).buy(item, price + 0.01) == near(price), case
            assert Probe(case.instance, kind, stops).buy(item, price - 0.01) == math.inf, case
    assert bought == {Shape.SINGLE, Shape.PAIR, Shape.CHAIN, Shape.GROUP}


def test_a_penalised_quote_is_the_cheapest_place_too():
    infeasible = 0
    for case, kind, stops, item in offers(80):
        if case.walked or case.items.shape[item] == Shape.CHAIN:
            continue
        probe = Probe(case.instance, kind, stops, 3)
        least = min(
            Probe(case.instance, kind, route, 3).value for route in insertions(case, kind, stops, item)
        )
        assert probe.value + probe.buy(item) == near(least), (case, kind, stops, item)
        infeasible += case.value(kind, probe.stops) == math.inf
    assert infeasible


def test_selling_saves_what_was_quoted():
    for case in cases(80, 10, room=2):
        for kind, stops in case.random_plan().tours():
            for item in set(case.items.item[stops].tolist()) - {-1} - set(case.items.owed):
                probe = Probe(case.instance, kind, stops)
                rest = case.tidy([node for node in stops.tolist() if case.items.item[node] != item])
                assert probe.value - probe.sell(item) == near(case.value(kind, rest)), (case, stops, item)
                assert probe.stops == rest
