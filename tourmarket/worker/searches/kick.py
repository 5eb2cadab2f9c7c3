"""Reorders long tours by iterated local search."""

from tourmarket.kernel.search.kicks.kicks import kick_tours
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    plan, kicks = kick_tours(context.instance, plan, budget, payload["hot"], payload["cold"], payload["seed"])
    return answer(context, payload, plan, kicks)
