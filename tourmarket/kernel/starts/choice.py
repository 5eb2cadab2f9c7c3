"""The constructions that a method can start from."""

from collections.abc import Callable

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.compile.items import Shape
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.auction.auction import auction_start
from tourmarket.kernel.search.tabu.tabu import separate_tours
from tourmarket.kernel.starts.completion import complete
from tourmarket.kernel.starts.constructions import i1, parallel, sweep
from tourmarket.kernel.starts.detours import with_detours
from tourmarket.kernel.starts.savings import savings
from tourmarket.kernel.starts.splitting import resplit

_MOST_KINDS = 6
_FULL_ENOUGH = 0.97, 0.9  # shares of the capacity; lighter tours are cut anew
_MOST_COMPARED = 5000  # stops; beyond that, a second construction takes too long


def _filled(instance: Instance, plan: Tourplan) -> Tourplan:
    for full in _FULL_ENOUGH:
        if (other := resplit(instance, plan, full)) is not plan:
            plan = min(plan, other, key=lambda built: appraise(instance, built))
    return plan


def best_of_several(instance: Instance, plan: Tourplan, seed: int, budget: Budget) -> Tourplan:
    """Savings for a few kinds of vehicle, and cheapest insertion, while the budget lasts."""
    if not len(plan.absent):
        return plan
    kinds = [kind for kind, spare in enumerate(plan.spare) if spare]
    varied = instance.rules or len(instance.kinds) > 1
    kinds = kinds[:: len(kinds) // _MOST_KINDS + 1]
    singles = (instance.tables.items.shape[plan.absent] == Shape.SINGLE).any()
    kinds = kinds[: singles * (len(kinds) if plan.stop_count <= _MOST_COMPARED else 1)]
    plans: list[Tourplan] = []
    for kind in kinds:
        if not (plans and budget.is_over()):
            plans.append(_filled(instance, complete(instance, savings(instance, plan, kind), budget)))
    falls_short = not plans or all(instance.tables.items.weight[built.absent].any() for built in plans)
    if not plans or (
        not budget.is_over() and (falls_short or (varied and plan.stop_count <= _MOST_COMPARED))
    ):
        plans.append(complete(instance, plan, budget))
    return min(plans, key=lambda built: appraise(instance, built))


#: Each adds tours for the plan's absent items, given a seed. A spent budget makes it hurry.
STARTS: dict[str, Callable[[Instance, Tourplan, int, Budget], Tourplan]] = {
    "savings": lambda instance, plan, seed, budget: savings(instance, plan),
    "sweep": sweep,
    "i1": lambda instance, plan, seed, budget: i1(instance, plan, budget),
    "parallel": lambda instance, plan, seed, budget: parallel(instance, plan, budget),
    "best": best_of_several,
    "auction": auction_start,
    "separate": lambda instance, plan, seed, budget: separate_tours(instance, plan),
    "cheapest": lambda instance, plan, seed, budget: plan,
}


def construct(name: str, instance: Instance, plan: Tourplan, seed: int, budget: Budget) -> Tourplan:
    """A feasible plan. Whatever the start leaves out is inserted where it is cheapest."""
    built = complete(instance, STARTS[name](instance, plan, seed, budget), budget)
    longer = with_detours(instance, built)
    return built if len(longer.absent) == len(built.absent) else complete(instance, longer, budget)
