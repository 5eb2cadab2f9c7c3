"""Runs steps of the auction under one parameter setting."""

from tourmarket.kernel.auction import Auction
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.tourplan import Tourplan
from tourmarket.worker.context import Context, Payload


def run(context: Context, payload: Payload) -> Payload:
    budget = Budget(payload["seconds"], stop=context.stop)
    auction = Auction(
        context.instance, payload["setting"], payload["max_trials"], payload["noise"], payload["seed"], budget
    )
    plan = auction.run(Tourplan.from_wire(payload["plan"]), payload["steps"])
    return {"plan": plan, "iterations": auction.trials}
