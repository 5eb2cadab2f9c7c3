from tourmarket.kernel.budget import Budget
from tourmarket.model.arrays import Floats, Ints

class Covering:
    def __init__(
        self, costs: Floats, starts: Ints, rows: Ints, row_count: int, limits: Ints, first: Ints
    ) -> None: ...
    def solve(self, budget: Budget, effort: int, ceiling: float = ...) -> list[int]: ...
