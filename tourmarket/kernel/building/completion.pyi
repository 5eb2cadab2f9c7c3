from tourmarket.kernel.instance import Instance
from tourmarket.kernel.tourplan import Tourplan

def complete(instance: Instance, plan: Tourplan) -> Tourplan: ...
