"""The parameters of method auto. configs/auto.toml explains them."""

from dataclasses import dataclass

from tourmarket.master.schemes.regions import RegionParameters
from tourmarket.master.schemes.scheme import Payload
from tourmarket.model.options import within

_SHARES = ("split", "split_growth", "blink", "relink", "refit", "clear", "overloaded")
_COUNTS = ("sold", "longest", "neighbours")


@dataclass(frozen=True, kw_only=True)
class Parameters(RegionParameters):
    start: str = "best"
    partition: str = "proximity"
    sold: float = 12.0
    longest: int = 10
    split: float = 0.5
    split_growth: float = 0.97
    blink: float = 0.01
    neighbours: int = 30
    swaps: int = 10
    relink: float = 0.25
    refit: float = 0.1
    clear: float = 0.02
    overloaded: float = 0.01
    hot: float = 0.8
    cold: float = 0.06
    region_stops: int = 1500
    rounds: int = 40
    shake: float = 0.9
    covering: bool = True
    retry: float = 0.15
    retry_stops: int = 90
    long_tour: int = 150

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in (*_SHARES, "shake"):
            within(getattr(self, name), name, 0, 1)
        for name in _COUNTS:
            within(getattr(self, name), name, 1, 64)
        within(self.swaps, "swaps", 0, 64)
        within(self.cold, "cold", 1e-9, 1e9)
        within(self.hot, "hot", self.cold, 1e9)
        within(self.region_stops, "region_stops", 10)
        within(self.retry, "retry", 0, 0.9)
        within(self.retry_stops, "retry_stops", 10)
        within(self.long_tour, "long_tour", 1)
        within(self.rounds, "rounds", 1)

    def for_kernel(self) -> Payload:
        return {name: getattr(self, name) for name in (*_SHARES, *_COUNTS, "swaps")}
