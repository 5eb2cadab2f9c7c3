from tourmarket.kernel.instance import Instance
from tourmarket.kernel.tourplan import Tourplan

class Workspace:
    instance: Instance
    def __init__(self, instance: Instance, plan: Tourplan) -> None: ...
    def export(self) -> Tourplan: ...
