from tourmarket.kernel.instance import Instance
from tourmarket.kernel.tourplan import Tourplan

SEAT_LIMIT: int
LEVEL_LIMIT: int

class Floor:
    def __init__(self, instance: Instance, plan: Tourplan, sell_share: float) -> None: ...
