from typing import Any

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.model.arrays import Floats

class StringTrading:
    rounds: int
    fine: float | None
    def __init__(
        self, instance: Instance, plan: Tourplan, settings: dict[str, Any], seed: int, lanes: int = 16
    ) -> None: ...
    def anneal(self, budget: Budget, hot: float, cold: float, fine: float | None = None) -> None: ...
    def squeeze(
        self, budget: Budget, temperature: float, absences: Floats, goal: float, fewest: int
    ) -> None: ...
    def audit(self) -> None: ...
    def current(self) -> Tourplan: ...
    def best(self) -> Tourplan: ...
