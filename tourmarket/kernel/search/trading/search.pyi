from collections.abc import Mapping
from typing import Any

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

TABU_LIMIT: int

class SimulatedTrading:
    penalty: float
    absent_price: float
    placing: bool
    reducing: bool
    iterations: int
    updates: int
    restarts: int
    records: int
    def __init__(
        self, instance: Instance, plan: Tourplan, rules: Mapping[str, Any], seed: int, progress: float = 0
    ) -> None: ...
    def run(self, budget: Budget, final_progress: float = 1) -> None: ...
    def step(self) -> float: ...
    def advance(self, progress: float) -> None: ...
    def plan(self) -> Tourplan: ...
    def sound_plan(self) -> Tourplan: ...
    def best(self) -> Tourplan: ...
