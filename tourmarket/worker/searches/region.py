"""What the searches of the regions scheme share: reading a task and wording its answer."""

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.tourplan import Tourplan
from tourmarket.worker.context import Context, Payload


def region_and_budget(context: Context, payload: Payload) -> tuple[Tourplan, Budget]:
    budget = Budget(payload["seconds"], payload["iterations"], context.stop)
    return Tourplan.from_wire(payload["plan"]), budget


def answer(
    context: Context, payload: Payload, plan: Tourplan, iterations: int, best: Tourplan | None = None
) -> Payload:
    """The next round goes on from `plan`; `best` is a better state met on the way. Both are feasible."""
    return {"plan": plan, "best": best, "iterations": iterations}
