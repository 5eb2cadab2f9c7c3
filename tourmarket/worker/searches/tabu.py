"""Taillard's tabu search on one region."""

from tourmarket.kernel.search.tabu.tabu import TabuSearch
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    search = TabuSearch(context.instance, plan, payload["rules"], payload["seed"], budget)
    best = search.run()
    return answer(context, payload, best, search.iterations)
