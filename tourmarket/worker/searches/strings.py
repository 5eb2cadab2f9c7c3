"""Anneals a region by string trading."""

import numpy as np

from tourmarket.kernel.appraisal import appraise
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.strings.catalogue import catalogue_of
from tourmarket.kernel.strings.cycles import match_strings
from tourmarket.kernel.strings.search import StringTrading
from tourmarket.kernel.tourplan import Tourplan, ints
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget

_ROUNDS_PER_MATCHING = 20  # about equal in time


def _shaken(context: Context, plan: Tourplan, payload: Payload, budget: Budget) -> Tourplan:
    """Empties some tours and squeezes their stops back in, which leaves a tight plan's basin."""
    instance, seed = context.instance, payload["seed"]
    emptied = np.random.default_rng(seed).random(len(plan.kinds)) < payload["shake"]
    emptied &= np.array([not kind.locked for kind in instance.kinds])[plan.kinds]
    kept, gone = plan.split(emptied.astype(int), np.zeros(len(plan.absent), int), ints([[0], [0]]))
    items = np.unique(instance.tables.items.item[gone.nodes])
    spare = plan.spare + np.bincount(gone.kinds, minlength=len(plan.spare))
    opened = kept._replace(absent=ints(np.append(plan.absent, items[items >= 0])), spare=ints(spare))
    search, goal = (
        StringTrading(instance, opened, payload["settings"], seed),
        appraise(instance, plan).missing,
    )
    most = len(plan.kinds) if instance.vehicle_price else instance.problem.size
    search.squeeze(budget, catalogue_of(instance).scale, np.ones(instance.problem.size), goal, most)
    return search.best() if appraise(instance, search.best()).missing <= goal else plan


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    instance, settings, seed = context.instance, payload["settings"], payload["seed"]
    scale = catalogue_of(instance).scale
    if share := settings["matching"]:
        count = None if budget.iterations < 0 else int(budget.iterations * share / _ROUNDS_PER_MATCHING)
        matching = Budget(budget.seconds * share, count, context.stop)
        plan = match_strings(instance, plan, matching, seed, scale * 1e-9)
    if payload["shake"]:
        plan = _shaken(context, plan, payload, budget)
    search = StringTrading(instance, plan, settings, seed)
    fine = payload["fine"]
    if fine is None and settings["overloaded"] and instance.problem.demands.any():
        fine = 10 * scale / instance.problem.demands.mean()
    search.anneal(budget, payload["hot"] * scale, payload["cold"] * scale, fine)
    return answer(context, payload, search.current(), search.rounds, search.best()) | {"fine": search.fine}
