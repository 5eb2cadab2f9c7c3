"""Every move against full re-evaluation: its gain is real, and it overlooks no neighbour."""

import math
from functools import cache
from itertools import permutations

import numpy as np
import pytest

from benchmarks.papers.exchange import windowed_tour
from tests.support import neighbourhoods
from tests.support.cases import cases
from tourmarket.kernel.budget import Budget, StopFlag
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.probe import Probe
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.rules.table import Rule
from tourmarket.kernel.search.exchange.exchange import MOVES, descend, polish
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

NEIGHBOURHOODS = {
    "2-opt": (1, neighbourhoods.two_opt),
    "or-opt": (1, neighbourhoods.or_opt),
    "3-opt": (1, neighbourhoods.three_opt),
    "exact": (1, lambda stops: zip(permutations(stops)) if len(stops) < 7 else ()),
    "relocate": (2, neighbourhoods.relocate),
    "exchange": (2, neighbourhoods.exchange),
    "crossover": (2, neighbourhoods.crossover),
}


@cache
def poor_plans():
    return [(case, case.random_plan()) for case in cases(70, 14, room=3)]


def total(case, plan):
    evaluated = case.evaluated(plan)
    assert evaluated.violations == (), case
    return evaluated.value + len(evaluated.routes) * case.instance.vehicle_price


def linear_value(instance, kind, stops):
    """A whole tour evaluated afresh. tests/kernel holds this to the model's evaluator."""
    if not stops and instance.kinds[kind].locked:
        return math.inf
    try:
        return Probe(instance, kind, stops).value
    except ValueError:
        return math.inf


def better_neighbour(instance, plan, count, neighbours):
    value = cache(lambda kind, stops: linear_value(instance, kind, stops))
    tours = [(kind, tuple(stops.tolist())) for kind, stops in plan.tours()]
    tours += [(kind, ()) for kind, spare in enumerate(plan.spare) if spare]
    for chosen in permutations(tours, count):
        kinds, before = zip(*chosen, strict=True)
        bound = sum(map(value, kinds, before)) - 1e-4
        for after in neighbours(*before):
            if sum(map(value, kinds, after)) < bound:
                return kinds, before, after
    return None


@pytest.mark.parametrize("moves", [*([move] for move in MOVES), MOVES], ids=[*MOVES, "all"])
def test_the_predicted_gain_is_the_evaluators(moves):
    improved = 0
    for case, plan in poor_plans():
        outcome = descend(case.instance, plan, Budget(), case.seed, moves)
        before, after = appraise(case.instance, plan), appraise(case.instance, outcome.plan)
        check_same_stock(case.instance, plan, outcome.plan)
        assert outcome.finished
        assert outcome.gain == pytest.approx(total(case, plan) - total(case, outcome.plan), abs=1e-4), case
        assert after.beats(before) == (outcome.moves > 0), case
        improved += outcome.moves > 0
    assert improved > 15


@pytest.mark.parametrize("move", NEIGHBOURHOODS)
def test_no_better_neighbour_is_left(move):
    for case, plan in poor_plans():
        if Rule.RELOADS not in case.instance.rules or NEIGHBOURHOODS[move][0] == 1:  # paths hold no reloads
            optimum = descend(case.instance, plan, Budget(), case.seed, [move]).plan
            assert better_neighbour(case.instance, optimum, *NEIGHBOURHOODS[move]) is None, case


@pytest.mark.parametrize("count", [2, 3])
def test_no_better_cyclic_transfer_is_left(count):
    for seed in range(15):
        chance = np.random.default_rng(seed)
        fleet = [Vehicle(capacity=3, distance_cost=1 + kind / 4) for kind in range(3)]
        problem = Problem(vehicles=fleet, distances=chance.uniform(1, 9, (10, 10)), demands=[0] + [1] * 9)
        instance = compile_problem(problem)
        plan = Tourplan.of(enumerate(np.arange(1, 10).reshape(3, 3)), (), (0, 0, 0))
        optimum = descend(instance, plan, Budget(), seed, ["transfers"]).plan
        assert better_neighbour(instance, optimum, count, neighbourhoods.transfers) is None, seed


def test_a_chain_passes_through_an_infeasible_tour():
    """Either reversal shortens the way. The first is slow, and only the second makes up for that."""
    distances, durations = np.full((7, 7), 100.0), np.full((7, 7), 10.0)
    for a, b in zip((0, 1, 2, 3, 4, 5, 6), (1, 2, 3, 4, 5, 6, 0), strict=True):
        distances[a, b] = 10
    distances[[0, 2, 1], [2, 1, 3]] = 1
    distances[[3, 5, 4], [5, 4, 6]] = 11
    durations[2, 1], durations[5, 4] = 15, 5
    problem = Problem(vehicles=Vehicle(window=(0, 70)), distances=distances, durations=durations)
    instance, plan = compile_problem(problem), Tourplan.of([(0, range(1, 7))], (), [0])
    assert not descend(instance, plan, Budget(), moves=["2-opt"]).moves
    assert descend(instance, plan, Budget(), moves=["chains"]).plan.nodes.tolist() == [2, 1, 3, 5, 4, 6]


@pytest.mark.parametrize("size", [12, 80])
def test_the_constant_and_the_linear_check_make_the_same_descent(size):
    gains = 0
    for seed in range(20):
        ours, plain = (Probe(windowed_tour(size, 1, seed), 0, range(1, size + 1)) for _ in range(2))
        gain = ours.two_opt()
        assert (gain, ours.stops) == (pytest.approx(plain.plain_two_opt()), plain.stops)
        gains += gain
    assert gains > 0


@pytest.mark.parametrize("size", [13, 60])
def test_reoptimising_finds_the_way_round_a_circle(size):
    angles = np.linspace(0, 2 * np.pi, size + 1, endpoint=False)
    problem = Problem(vehicles=Vehicle(), coordinates=np.column_stack((np.cos(angles), np.sin(angles))))
    tour = Probe(compile_problem(problem), 0, np.random.default_rng(0).permutation(size) + 1)
    before = tour.value
    assert before - tour.reoptimise() == pytest.approx(tour.value)
    assert tour.stops in (list(range(1, size + 1)), list(range(size, 0, -1)))


def test_a_raised_flag_leaves_the_plan_as_it_is():
    case, plan = poor_plans()[0]
    stop = StopFlag()
    stop.set()
    assert not descend(case.instance, plan, Budget(stop=stop)).finished
    assert appraise(case.instance, polish(case.instance, plan, Budget(stop=stop))) == appraise(
        case.instance, plan
    )
