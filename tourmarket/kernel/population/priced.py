"""A plan with the cost of each tour, which lets two plans be blended without pricing them again."""

from typing import NamedTuple

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.appraisal import score_of, tour_costs
from tourmarket.kernel.plan.tourplan import Score, Tourplan
from tourmarket.kernel.population.families import with_better_families
from tourmarket.model.arrays import Floats


class Priced(NamedTuple):
    plan: Tourplan
    costs: Floats
    score: Score


def _totalled(instance: Instance, plan: Tourplan, costs: Floats) -> Priced:
    return Priced(plan, costs, score_of(instance, costs.sum(), plan))


def priced(instance: Instance, plan: Tourplan) -> Priced:
    """Raises ValueError unless the plan is sound and feasible."""
    costs = tour_costs(instance, plan)
    if not np.isfinite(costs).all():
        raise ValueError("a tour breaks a rule")
    return _totalled(instance, plan, costs)


def blended(instance: Instance, own: Priced, other: Priced) -> Priced:
    """No worse than either, and `own` itself unless it gains."""
    found = with_better_families(instance, own.plan, own.costs, other.plan, other.costs)
    blend = own if found is None else _totalled(instance, *found)
    blend = other if other.score.beats(blend.score) else blend
    return blend if blend.score.beats(own.score) else own
