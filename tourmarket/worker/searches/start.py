"""Builds a first plan."""

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.building.starts import construct
from tourmarket.kernel.tourplan import Tourplan
from tourmarket.worker.context import Context, Payload


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = Tourplan.from_wire(payload["plan"]), Budget(payload["seconds"], stop=context.stop)
    return {"plan": construct(payload["start"], context.instance, plan, payload["seed"], budget)}
