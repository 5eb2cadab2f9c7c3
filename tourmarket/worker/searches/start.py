"""Builds a first plan."""

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.starts.choice import construct
from tourmarket.worker.context import Context, Payload


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = Tourplan.from_wire(payload["plan"]), Budget(payload["seconds"], stop=context.stop)
    return {"plan": construct(payload["start"], context.instance, plan, payload["seed"], budget)}
