from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

def complete(instance: Instance, plan: Tourplan, budget: Budget | None = None) -> Tourplan: ...
