"""The parameters of method auto. configs/auto.toml explains them."""

from dataclasses import dataclass

from tourmarket.master.scheme import Payload
from tourmarket.master.schemes.regions import RegionParameters
from tourmarket.model.options import within


@dataclass(frozen=True, kw_only=True)
class Parameters(RegionParameters):
    start: str = "best"
    partition: str = "proximity"
    sold: float = 9.0
    longest: int = 10
    split: float = 0.5
    split_growth: float = 0.97
    blink: float = 0.01
    neighbours: int = 30
    relink: float = 0.25
    allowance: float = 1.0
    refit: float = 0.1
    clear: float = 0.02
    overloaded: float = 0.01
    hot: float = 1.0
    cold: float = 0.07
    region_stops: int = 1500
    squeeze: float = 0.3
    shake: float = 0.9
    rounds: int = 30
    run_seconds: float = 0.2
    covering: bool = True
    matching: float = 0.0
    x1: float = 4.0
    x2: float = 0.5
    x3: float = 0.01
    x4: float = 0.03
    x5: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("split", "split_growth", "blink", "relink", "refit", "clear", "overloaded"):
            within(getattr(self, name), name, 0, 1)
        for name in ("sold", "longest", "neighbours"):
            within(getattr(self, name), name, 1, 64)
        within(self.allowance, "allowance", 0)
        within(self.cold, "cold", 1e-9)
        within(self.hot, "hot", self.cold)
        within(self.region_stops, "region_stops", 10)

    def for_kernel(self) -> Payload:
        return {name: value for name, value in vars(self).items() if not isinstance(value, str)}
