from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

SEAT_LIMIT: int
LEVEL_LIMIT: int

class GraphBuilder:
    def __init__(self, instance: Instance, plan: Tourplan, sell_share: float) -> None: ...
