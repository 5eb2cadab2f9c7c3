from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

def match_strings(
    instance: Instance, plan: Tourplan, budget: Budget, seed: int, least_gain: float
) -> Tourplan: ...
