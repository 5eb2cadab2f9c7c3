"""Takes a region to a local optimum of the edge exchanges."""

from tourmarket.kernel.search.exchange.exchange import descend
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    outcome = descend(
        context.instance, plan, budget, payload["seed"], payload["moves"], payload["neighbours"]
    )
    settled = outcome.finished and not outcome.moves
    return answer(context, payload, outcome.plan, outcome.moves) | {"settled": settled}
