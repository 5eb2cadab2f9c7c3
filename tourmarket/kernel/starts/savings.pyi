from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

def savings(instance: Instance, plan: Tourplan, kind: int = 0, shape: float = 1) -> Tourplan: ...
