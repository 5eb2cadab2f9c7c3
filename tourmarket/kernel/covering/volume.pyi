from tourmarket.kernel.budget import Budget
from tourmarket.model.arrays import Floats, Ints

def priced_rows(
    costs: Floats, starts: Ints, rows: Ints, items: int, limits: Ints, goal: float, steps: int, budget: Budget
) -> tuple[Floats, Floats]: ...
