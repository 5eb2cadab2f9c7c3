from typing import Any

from tourmarket.kernel.kinds import Kind
from tourmarket.kernel.tables import Tables
from tourmarket.model.arrays import Floats
from tourmarket.model.problem import Problem

class Instance:
    problem: Problem
    objective: str
    kinds: list[Kind]
    features: frozenset[str]
    tables: Tables
    derived: dict[str, Any]
    vehicle_price: float
    timed: bool
    symmetric: bool
    def __init__(
        self, problem: Problem, objective: str, kinds: list[Kind], features: frozenset[str], tables: Tables
    ) -> None: ...
    def neighbours(self, node: int) -> list[int]: ...
    def distances(self, origins: Any, targets: Any) -> Floats: ...
