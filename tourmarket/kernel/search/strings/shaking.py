"""Fresh starts near a tight plan, which annealing alone would never leave."""

from typing import Any

import numpy as np

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.plan.bounds import fewest_vehicles
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.kernel.search.strings.search import StringTrading
from tourmarket.kernel.starts.completion import complete


def _emptied(instance: Instance, plan: Tourplan, share: float, chance: np.random.Generator) -> Tourplan:
    free = np.array([not kind.locked for kind in instance.kinds])[plan.kinds]
    labels = (free & (chance.random(len(free)) < share)).astype(int)
    kept, gone = plan.split(labels, np.zeros(len(plan.absent), int), ints([[0], [0]]))
    items = np.unique(instance.tables.items.item[gone.nodes])
    spare = plan.spare + np.bincount(gone.kinds, minlength=len(plan.spare))
    return kept._replace(absent=ints(np.append(plan.absent, items[items >= 0])), spare=ints(spare))


def _refilled(instance: Instance, plan: Tourplan, chance: np.random.Generator) -> Tourplan:
    """With half of the kinds held back, since greedy buying always begins with the same vehicles."""
    held = plan.spare * (chance.random(len(plan.spare)) < 0.5)
    filled = complete(instance, plan._replace(spare=ints(plan.spare - held)))
    return filled._replace(spare=ints(filled.spare + held))


def shaken(
    instance: Instance, plan: Tourplan, share: float, settings: dict[str, Any], seed: int, budget: Budget
) -> Tourplan:
    """Empties a share of the tours and squeezes their stops back in. The plan itself if that fails."""
    chance, goal = np.random.default_rng(seed), appraise(instance, plan).missing
    opened = _emptied(instance, plan, share, chance)
    if len(instance.kinds) > 1 and not instance.vehicle_price:
        opened = _refilled(instance, opened, chance)
    search = StringTrading(instance, opened, settings, seed)
    most = len(plan.kinds) if instance.vehicle_price else instance.problem.size
    search.squeeze(budget, catalogue_of(instance).scale, np.ones(instance.problem.size), goal, most, False)
    return search.best() if appraise(instance, search.best()).missing <= goal else plan


def squeezed(
    instance: Instance, plan: Tourplan, goal: float, settings: dict[str, Any], seed: int, budget: Budget
) -> tuple[Tourplan, int]:
    """Fits absent items in until no more than `goal` is missing, if it can. Returns the rounds too."""
    search, size = StringTrading(instance, plan, settings, seed), instance.problem.size
    search.squeeze(budget, catalogue_of(instance).scale, np.ones(size), goal, size, True)
    return search.best(), search.rounds


def with_a_tour_less(
    instance: Instance, plan: Tourplan, settings: dict[str, Any], seed: int, budget: Budget
) -> tuple[Tourplan | None, int]:
    """Squeezes one tour's stops into the others, whatever that costs. None if it fails; and the rounds."""
    most, goal = len(plan.kinds) - 1, appraise(instance, plan).missing
    if most < max(fewest_vehicles(instance, plan), 1):
        return None, 0
    search = StringTrading(instance, plan, settings, seed)
    search.squeeze(budget, catalogue_of(instance).scale, np.ones(instance.problem.size), goal, most, True)
    fewer = search.current()
    succeeded = len(fewer.kinds) <= most and appraise(instance, fewer).missing <= goal
    return fewer if succeeded else None, search.rounds
