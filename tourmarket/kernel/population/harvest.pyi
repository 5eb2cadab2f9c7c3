from tourmarket.kernel.plan.tourplan import Tourplan

class Harvest:
    def tours(self, most: int) -> Tourplan: ...
