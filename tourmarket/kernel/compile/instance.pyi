from typing import Any

from tourmarket.kernel.compile.kinds import Kind
from tourmarket.kernel.compile.pieces import Pieces
from tourmarket.kernel.compile.tables import Tables
from tourmarket.kernel.rules.table import Rule
from tourmarket.model.arrays import Floats
from tourmarket.model.problem import Problem

class Instance:
    problem: Problem
    whole: Problem
    pieces: Pieces | None
    is_levelled: bool
    objective: str
    kinds: list[Kind]
    rules: frozenset[Rule]
    tables: Tables
    derived: dict[str, Any]
    vehicle_price: float
    timed: bool
    symmetric: bool
    def __init__(
        self, whole: Problem, pieces: Pieces | None, objective: str, kinds: list[Kind], tables: Tables
    ) -> None: ...
    def neighbours(self, node: int) -> list[int]: ...
    def distances(self, origins: Any, targets: Any) -> Floats: ...
