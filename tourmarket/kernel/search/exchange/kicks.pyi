from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

def only_length_counts(instance: Instance) -> bool: ...
def kick_tours(
    instance: Instance, plan: Tourplan, budget: Budget, hot: float, cold: float, seed: int
) -> tuple[Tourplan, int]: ...
