from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

def with_detours(instance: Instance, plan: Tourplan) -> Tourplan: ...
