"""The constructions that a method can start from."""

from collections.abc import Callable

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.completion import complete
from tourmarket.kernel.constructions import i1, parallel, sweep
from tourmarket.kernel.instance import Instance
from tourmarket.kernel.savings import savings
from tourmarket.kernel.tourplan import Tourplan

#: Each adds tours for the plan's absent items, given a seed. A spent budget only makes it hurry.
STARTS: dict[str, Callable[[Instance, Tourplan, int, Budget], Tourplan]] = {
    "savings": lambda instance, plan, seed, budget: savings(instance, plan),
    "sweep": sweep,
    "i1": lambda instance, plan, seed, budget: i1(instance, plan, budget),
    "parallel": lambda instance, plan, seed, budget: parallel(instance, plan, budget),
    "cheapest": lambda instance, plan, seed, budget: plan,
}


def construct(name: str, instance: Instance, plan: Tourplan, seed: int, budget: Budget) -> Tourplan:
    """A feasible plan. Whatever the start leaves out is inserted where it is cheapest."""
    return complete(instance, STARTS[name](instance, plan, seed, budget))
