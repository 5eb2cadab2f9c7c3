"""Looks for a better plan among pooled tours."""

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.covering.recombination import recombine
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.worker.context import Context, Payload


def run(context: Context, payload: Payload) -> Payload:
    plan, pool = Tourplan.from_wire(payload["plan"]), Tourplan.from_wire(payload["pool"])
    return {"plan": recombine(context.instance, [pool], plan, Budget(payload["seconds"], stop=context.stop))}
