"""Simulated Trading on one region."""

from tourmarket.kernel.search.trading.search import SimulatedTrading
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    market = SimulatedTrading(context.instance, plan, payload["rules"], payload["seed"], payload["progress"])
    market.run(budget, payload["final_progress"])
    return answer(context, payload, market.sound_plan(), market.iterations, market.best())
