from tourmarket.kernel.budget import Budget
from tourmarket.kernel.instance import Instance
from tourmarket.kernel.pool.shift_rules import ShiftRules
from tourmarket.kernel.tourplan import Tourplan

LONGEST_SEQUENCE: int

class ShiftSearch:
    best: Tourplan
    def __init__(
        self, instance: Instance, plan: Tourplan, rules: ShiftRules, seed: int, budget: Budget
    ) -> None: ...
    def step(self, tours: list[tuple[int, bytes]]) -> bool: ...
