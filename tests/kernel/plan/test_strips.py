"""The prices of strips against brute force: every place, judged in double precision."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.harness.days import DAY, HOUR, day_with
from tests.support.cases import Case, insertions
from tests.support.random_problems import random_problem
from tourmarket import Break, Problem, Vehicle
from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.compile.items import Shape
from tourmarket.kernel.plan.probe import Probe
from tourmarket.kernel.rules.table import Rule
from tourmarket.kernel.search.strings.probe import StripProbe
from tourmarket.master.schemes.auto import Parameters

SETTINGS = Parameters().for_kernel()
IN_ORDER = [
    *("three_loads", "on_the_globe", "roads", "caps", "hours", "pickups", "a_break", "two_windows"),
    *("soft_windows", "reloads", "shipments"),
]


def long_day(seed, stops):
    """Tours of several vectors' length, under a few rules that bind."""
    chance = random.Random(seed)
    names = [name for name in IN_ORDER if chance.random() < 0.25]
    problem = day_with(
        [name for name in names if name != "on_the_globe" or "roads" not in names], stops, seed
    )
    changes = {"count": 2}
    if chance.random() < 0.2:
        opens = np.sort(np.random.default_rng(seed).uniform(0, DAY - 2 * HOUR, chance.randint(2, 4)))
        changes["breaks"] = [
            Break(duration=900, windows=[(at, at + 900), (at + 1800, at + HOUR)]) for at in opens
        ]
    if chance.random() < 0.2:
        changes[chance.choice(("start", "end"))] = None
    if chance.random() < 0.2:
        problem = replace(
            problem, release=[0, *(chance.choice((0, 0, HOUR, 2 * HOUR)) for _ in range(stops))]
        )
    if chance.random() < 0.1 and not problem.late_costs.any():
        problem = replace(problem, windows=None)
    return replace(problem, vehicles=replace(problem.vehicles[0], **changes))


def exact(case, kind, stops):
    locked = case.instance.kinds[kind].locked
    owed_elsewhere = any(case.items.owed[stop] not in locked for stop in stops if stop in case.items.owed)
    return math.inf if owed_elsewhere else Probe(case.instance, kind, stops).value


def float_error(case, cost):
    """Completion counts from a vehicle's opening, which may be time 0 where the others are timestamps."""
    times = np.append(case.problem.windows, [case.problem.release.max(), *_vehicle_times(case.problem)])
    ages = np.ptp(times[np.isfinite(times)]) if case.objective == "completion" else 0
    return 2e-5 * (cost + 100 * catalogue_of(case.instance).scale) + 2e-7 * (
        case.instance.vehicle_price + ages
    )


def _vehicle_times(problem):
    return [window[0] for v in problem.vehicles for window in (v.window, *(b.windows[0] for b in v.breaks))]


def check_bids(case, probe, kind, stop, error):
    stops, locked = probe.stops, len(case.instance.kinds[kind].locked)
    for at, bid in list(enumerate(probe.bids(stop) or ()))[locked:]:
        price = exact(case, kind, [*stops[:at], stop, *stops[at:]]) - probe.cost
        assert bid <= price + error, (case, kind, stops, stop, at)


def check_purchase(case, probe, kind, item):
    """Whether the item was bought."""
    stops, before, shape = probe.stops, probe.cost, case.items.shape[item]
    error = float_error(case, before)
    if shape == Shape.SINGLE:
        check_bids(case, probe, kind, item, error)
    routes = () if shape == Shape.CHAIN else insertions(case, kind, stops, item)
    least = min((exact(case, kind, route) for route in routes), default=math.inf)
    price = probe.buy(item)
    context = (case, kind, stops, item, probe.stops)
    assert before + price <= least + error, context
    if price < math.inf:
        assert item in case.items.item[probe.stops], context
        assert probe.cost == pytest.approx(before + price, abs=error), context
        assert probe.exact_cost == pytest.approx(case.value(kind, probe.stops), abs=1e-4, rel=1e-9), context
        assert probe.cost <= probe.exact_cost + error, context
        assert probe.exact_cost < math.inf, context
        assert probe.defers or probe.cost == pytest.approx(probe.exact_cost, abs=error), context
    return price < math.inf


def trade_at_random(case, steps, sales):
    """Buys and sells on one strip, so that each price rests on the edits before it. Counts the purchases."""
    plan, bought = case.random_plan(), Counter()
    tours = [(kind, stops.tolist()) for kind, stops in plan.tours()]
    tours += [(kind, []) for kind, spare in enumerate(plan.spare) if spare]
    for kind, stops in case.random.sample(tours, min(2, len(tours))):
        probe = StripProbe(case.instance, kind, stops, SETTINGS, case.random.choice((4, 8, 16)))
        for _ in range(steps):
            held = set(case.items.item[probe.stops].tolist()) - {-1}
            others = [item for item, shape in enumerate(case.items.shape) if shape and item not in held]
            if held and (not others or case.random.random() < sales):
                item = case.random.choice(sorted(held))
                rest = case.tidy([node for node in probe.stops if case.items.item[node] != item])
                kept = probe.sell(item)
                assert probe.stops == rest, (case, item)
                assert kept or exact(case, kind, rest) == math.inf, (case, kind, rest)
                if not kept or probe.exact_cost == math.inf:
                    break
            elif others and check_purchase(case, probe, kind, item := case.random.choice(others)):
                bought.update([Shape(case.items.shape[item]).name, *case.instance.kinds[kind].rules])
    return bought


def test_no_sieve_hides_a_place_and_the_price_is_exact_under_any_mix_of_rules():
    bought = Counter()
    for seed in range(500):
        bought += trade_at_random(Case(seed, 12, room=3, make=random_problem), 10, 0.25)
    rules = list(Rule)[: list(Rule).index(Rule.OVERTIME)]  # test_fleet_rules.py has the others
    assert set(bought) >= {*rules, "SINGLE", "PAIR", "CHAIN", "GROUP"} - {Rule.MANY_BREAKS}


def test_the_same_holds_in_long_tours():
    bought, sources = Counter(), set()
    for seed in range(150):
        case = Case(seed, 40, make=long_day)
        bought += trade_at_random(case, 14, 0.4)
        sources.add(catalogue_of(case.instance).source)
    assert sources == {"plane", "sphere", "table"}
    assert min(bought[rule] for rule in (Rule.MANY_BREAKS, Rule.RELOADS, Rule.RELEASE, "PAIR")) > 5


@pytest.mark.parametrize("lanes", [4, 8, 16])
def test_arcs_of_any_length_are_priced_on_the_sphere(lanes):
    chance = np.random.default_rng(0)
    points = np.column_stack((chance.uniform(-180, 180, 40), chance.uniform(-85, 85, 40)))
    instance = compile_problem(Problem(coordinates=points, metric="great-circle", vehicles=Vehicle(end=None)))
    probe = StripProbe(instance, 0, [], SETTINGS, lanes)
    assert catalogue_of(instance).source == "sphere"
    for stop in range(1, 40):
        price = Probe(instance, 0, probe.stops).buy(stop)
        assert probe.buy(stop) == pytest.approx(price, abs=50)  # metres, of legs of thousands of kilometres
