from collections.abc import Sequence

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

class Negotiation:
    trials: int
    def __init__(
        self,
        instance: Instance,
        plan: Tourplan,
        setting: Sequence[float],
        noise: float,
        seed: int,
        budget: Budget,
    ) -> None: ...
    def export(self) -> Tourplan: ...
    def disband(self, count: int) -> None: ...
    def construct(self, max_tours: int, max_trials: int) -> bool: ...
    def ration(self) -> None: ...
    def improve(self, max_trials: int) -> Tourplan: ...
