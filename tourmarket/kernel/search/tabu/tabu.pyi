from collections.abc import Mapping

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

class TabuSearch:
    iterations: int
    def __init__(
        self, instance: Instance, plan: Tourplan, rules: Mapping[str, float], seed: int, budget: Budget
    ) -> None: ...
    def run(self) -> Tourplan: ...

def separate_tours(instance: Instance, plan: Tourplan) -> Tourplan: ...
