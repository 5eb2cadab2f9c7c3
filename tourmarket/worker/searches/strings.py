"""Anneals a region by string trading."""

from tourmarket.kernel.strings.catalogue import catalogue_of
from tourmarket.kernel.strings.search import StringTrading
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    scale = catalogue_of(context.instance).scale
    search = StringTrading(context.instance, plan, payload["settings"], payload["seed"])
    search.anneal(budget, payload["hot"] * scale, payload["cold"] * scale, payload["fine"])
    return answer(context, payload, search.current(), search.rounds, search.best()) | {"fine": search.fine}
