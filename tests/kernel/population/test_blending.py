from itertools import product

import numpy as np
import pytest

from tests.support.scattered import scattered
from tourmarket import Vehicle
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.population.priced import blended, priced

FAMILIES = np.arange(1, 25).reshape(4, 6)


def way_to_serve(stops, chance):
    """One or two tours, and perhaps an absent stop."""
    stops, served = chance.permutation(stops), chance.integers(5, 7)
    tours = np.split(stops[:served], [chance.integers(served)])
    return [(chance.integers(2), tour) for tour in tours if len(tour)], stops[served:]


def plan_of(instance, ways):
    tours = [tour for tours, _ in ways for tour in tours]
    used = np.bincount([kind for kind, _ in tours], minlength=2)
    counts = [kind.vehicle.count for kind in instance.kinds]
    return Tourplan.of(tours, np.concatenate([absent for _, absent in ways]), counts - used)


def parents(seed, count, objective="cost", **changes):
    fleet = [Vehicle(count=count, capacity=99), Vehicle(count=count, capacity=99, distance_cost=2)]
    instance = compile_problem(scattered(24, seed, vehicles=fleet, **changes), objective)
    chance = np.random.default_rng(seed)
    while True:
        ways = [[way_to_serve(stops, chance) for stops in FAMILIES] for _ in range(2)]
        if all(plan_of(instance, own).spare.min() >= 0 for own in ways):
            return instance, ways


@pytest.mark.parametrize("prizes", [0, 60])
@pytest.mark.parametrize("objective", ["cost", "fleet"])
def test_a_blend_is_as_good_as_any_choice_of_families(objective, prizes):
    for seed in range(25):
        instance, ways = parents(seed, 8, objective, prizes=prizes)
        own, other = (priced(instance, plan_of(instance, way)) for way in ways)
        blend = blended(instance, own, other)
        check_same_stock(instance, own.plan, blend.plan)
        assert appraise(instance, blend.plan) == pytest.approx(blend.score)
        choices = product(*zip(*ways, strict=True))
        assert not any(appraise(instance, plan_of(instance, way)).beats(blend.score) for way in choices)


def test_a_blend_keeps_within_the_fleet_and_loses_to_neither_parent():
    for seed in range(100):
        instance, ways = parents(seed, 4)
        own, other = (priced(instance, plan_of(instance, way)) for way in ways)
        blend = blended(instance, own, other)
        check_same_stock(instance, own.plan, blend.plan)
        score = appraise(instance, blend.plan)
        assert not own.score.beats(score) and not other.score.beats(score)
        assert blended(instance, blend, blend) is blend
