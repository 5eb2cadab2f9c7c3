from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.pool.shift_rules import ShiftRules

LONGEST_SEQUENCE: int

class ShiftSearch:
    best: Tourplan
    def __init__(
        self, instance: Instance, plan: Tourplan, rules: ShiftRules, seed: int, budget: Budget
    ) -> None: ...
    def step(self, tours: list[tuple[int, bytes]]) -> bool: ...
    def recall(self, item: int, slot: int) -> tuple[int, int]: ...
