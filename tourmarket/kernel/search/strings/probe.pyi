from collections.abc import Sequence
from typing import Any

from tourmarket.kernel.compile.instance import Instance

class StripProbe:
    stops: list[int]
    cost: float
    exact_cost: float
    defers: bool
    def __init__(
        self, instance: Instance, kind: int, stops: Sequence[int], settings: dict[str, Any], lanes: int = 16
    ) -> None: ...
    def bids(self, stop: int) -> list[float] | None: ...
    def buy(self, item: int, bound: float = ...) -> float: ...
    def sell(self, item: int) -> bool: ...
