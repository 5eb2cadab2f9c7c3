"""The tours that workers have lately passed on their way."""

from collections import deque
from collections.abc import Sequence

from tourmarket.kernel.plan.tourplan import Tourplan

_MOST_NODES = 400_000


class Pool:
    def __init__(self) -> None:
        self._parts: deque[Tourplan] = deque()
        self._nodes = 0

    def add(self, tours: Tourplan) -> None:
        self._parts.append(tours)
        self._nodes += len(tours.nodes)
        while self._nodes > _MOST_NODES:
            self._nodes -= len(self._parts.popleft().nodes)

    def with_tours_of(self, plans: Sequence[Tourplan]) -> Tourplan:
        return Tourplan.pooled([*plans, *self._parts])
