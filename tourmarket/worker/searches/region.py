"""What the searches of the regions scheme share: reading a task and wording its answer."""

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.exchange.exchange import descend
from tourmarket.worker.context import Context, Payload

_POLISH_SHARE = 0.1  # of a task's time


def region_and_budget(context: Context, payload: Payload) -> tuple[Tourplan, Budget]:
    share = 1 - _POLISH_SHARE if payload.get("polish") else 1
    budget = Budget(payload["seconds"] * share, payload["iterations"], context.stop)
    return Tourplan.from_wire(payload["plan"]), budget


def answer(
    context: Context, payload: Payload, plan: Tourplan, iterations: int, best: Tourplan | None = None
) -> Payload:
    """The next round goes on from `plan`; `best` is a better state met on the way. Both are feasible."""
    if payload.get("polish"):  # only what is reported: the method's own course stays as it is
        budget = Budget(payload["seconds"] * _POLISH_SHARE, stop=context.stop)
        best = descend(context.instance, plan if best is None else best, budget, payload["seed"]).plan
    return {"plan": plan, "best": best, "iterations": iterations}
