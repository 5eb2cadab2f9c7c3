from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

class Workspace:
    instance: Instance
    def __init__(self, instance: Instance, plan: Tourplan) -> None: ...
    def export(self) -> Tourplan: ...
