"""Anneals a region by string trading."""

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.strings.cycles import match_strings
from tourmarket.kernel.search.strings.search import StringTrading
from tourmarket.kernel.search.strings.shaking import shaken
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget

_ROUNDS_PER_MATCHING = 20  # about equal in time


def annealed(instance: Instance, plan: Tourplan, payload: Payload, budget: Budget) -> StringTrading:
    settings, fine, scale = payload["settings"], payload["fine"], catalogue_of(instance).scale
    if fine is None and settings["overloaded"] and instance.problem.demands.any():
        fine = 10 * scale / instance.problem.demands.mean()
    search = StringTrading(instance, plan, settings, payload["seed"])
    search.anneal(budget, payload["hot"] * scale, payload["cold"] * scale, fine)
    return search


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    instance, settings, seed = context.instance, payload["settings"], payload["seed"]
    if share := settings["matching"]:
        count = None if budget.iterations < 0 else int(budget.iterations * share / _ROUNDS_PER_MATCHING)
        matching = Budget(budget.seconds * share, count, context.stop)
        plan = match_strings(instance, plan, matching, seed, catalogue_of(instance).scale * 1e-9)
    if payload["shake"]:
        plan = shaken(instance, plan, payload["shake"], settings, seed, budget)
    search = annealed(instance, plan, payload, budget)
    return answer(context, payload, search.current(), search.rounds, search.best()) | {"fine": search.fine}
