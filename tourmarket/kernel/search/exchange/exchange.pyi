from collections.abc import Collection
from typing import NamedTuple

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

MOVES: tuple[str, ...]
NEIGHBOURS: int

class Outcome(NamedTuple):
    plan: Tourplan
    gain: float  # as the moves predicted it, with prizes and the price of vehicles
    moves: int
    finished: bool  # the plan is a local optimum

def descend(
    instance: Instance,
    plan: Tourplan,
    budget: Budget,
    seed: int = 0,
    moves: Collection[str] = ...,
    neighbours: int = ...,
) -> Outcome: ...
def polish(instance: Instance, plan: Tourplan, budget: Budget) -> Tourplan: ...
