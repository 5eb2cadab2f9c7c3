"""The settings of the tabu search over shift sequences."""

from dataclasses import dataclass

from tourmarket.kernel.search.pool.shifts import LONGEST_SEQUENCE
from tourmarket.model.options import within


@dataclass(frozen=True, kw_only=True)
class ShiftRules:
    """The defaults are Schulze and Fahle's. configs/pool.toml explains each."""

    sequence_length: int = 2
    neighbours: int = 60
    small_tour: int = 3
    shortest_tenure: int = 5
    longest_tenure: int = 14
    diversification: float = 0.5
    squeeze: float = 0.3
    steps: int = 100
    patience: int = 70
    local_pool: int = 500
    global_pool: int = 2000

    def __post_init__(self) -> None:
        within(self.sequence_length, "sequence_length", 1, LONGEST_SEQUENCE)
        within(self.neighbours, "neighbours", 1, 64)
        within(self.diversification, "diversification", 0, 1e6)
        within(self.squeeze, "squeeze", 0, 1)
        within(self.longest_tenure, "longest_tenure", self.shortest_tenure, 1e6)
        for name in ("small_tour", "shortest_tenure", "local_pool", "global_pool"):
            within(getattr(self, name), name, 0, 1e6)
        for name in ("steps", "patience"):
            within(getattr(self, name), name, 1, 1e6)
