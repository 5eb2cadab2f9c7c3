"""Runs steps of the auction under one parameter setting."""

from tourmarket.kernel.search.auction.auction import Auction
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    rules = payload["setting"], payload["max_trials"], payload["noise"], payload["seed"]
    auction = Auction(context.instance, *rules, budget, payload["fallback"])
    plan = auction.run(plan, payload["steps"])
    reply = answer(context, payload, plan, auction.trials)
    return {"plan": reply["best"] or plan, "iterations": auction.trials}
