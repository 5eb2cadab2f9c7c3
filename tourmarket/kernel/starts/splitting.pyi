from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

def resplit(instance: Instance, plan: Tourplan, full: float) -> Tourplan: ...
