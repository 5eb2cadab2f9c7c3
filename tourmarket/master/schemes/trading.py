"""Simulated Trading with stock parallelization (Bachem, Hochstättler and Malich, 6.2)."""

from dataclasses import dataclass, fields, replace
from typing import Any

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Score, Tourplan
from tourmarket.kernel.rules.table import Rule
from tourmarket.kernel.search.trading.decisions import LEVEL_LIMIT, SEAT_LIMIT
from tourmarket.kernel.search.trading.search import TABU_LIMIT
from tourmarket.master.schemes.regions import RegionParameters, Regions, Turn
from tourmarket.master.schemes.scheme import Payload, Scheme
from tourmarket.model.options import Options, within

_ROUNDS, _REDUCTION_ROUNDS = 20, 8  # over the whole search
_LONGEST_ROUND = 3.0
_STALE_ROUNDS = 4
_REGION_TOURS = 4
_REDUCTION_REGIONS = 3
_NEARLY = 0.01


@dataclass(frozen=True, kw_only=True)
class TradingRules:
    """What both forms of Simulated Trading let the user choose; configs/trading.toml explains each."""

    max_level: int = 4
    sell_share: float = 0.4
    exact: bool = False
    infeasibility: bool = True
    penalty_period: int = 100
    deterioration: float = 0.02
    patience: int = 20000
    tabu_length: int = 15
    three_opt: bool = True
    circle: int = 6
    horizon: float = 1.5
    reduction: float = 0.5

    def __post_init__(self) -> None:
        within(self.max_level, "max_level", 1, LEVEL_LIMIT)
        within(self.tabu_length, "tabu_length", 0, TABU_LIMIT)
        within(self.circle, "circle", 2, SEAT_LIMIT)
        within(self.horizon, "horizon", 0)
        for name in ("penalty_period", "patience"):
            within(getattr(self, name), name, 1, 1e9)
        for name in ("sell_share", "deterioration", "reduction"):
            within(getattr(self, name), name, 0, 1)

    def rules_for(self, instance: Instance) -> dict[str, Any]:
        rules = {entry.name: getattr(self, entry.name) for entry in fields(TradingRules)}
        return rules | {"three_opt": self.three_opt and Rule.WINDOWS not in instance.rules}


def start_for(start: str, instance: Instance) -> str:
    """The start "paper" is I1 with windows and the sweep without."""
    if start != "paper":
        return start
    return "i1" if Rule.WINDOWS in instance.rules else "sweep"


@dataclass(frozen=True, kw_only=True)
class Parameters(TradingRules, RegionParameters):
    start: str = "paper"
    region_stops: int = 75

    def __post_init__(self) -> None:
        TradingRules.__post_init__(self)
        if self.start == "paper":
            replace(self, start="sweep")  # checks the regions' other parameters
        else:
            RegionParameters.__post_init__(self)
        within(self.region_stops, "region_stops", 1)


class Stock(Regions):
    search = "trading"

    def __init__(self, instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> None:
        super().__init__(
            instance, options, replace(parameters, start=start_for(parameters.start, instance)), plan
        )
        self._rules, self._region_stops = parameters.rules_for(instance), parameters.region_stops
        self._last_score: Score | None = None
        self._stale_rounds = 0
        self._progress = 0.0

    def _is_reducing(self) -> bool:
        return bool(self.instance.vehicle_price) and self._progress < self._rules["reduction"] - _NEARLY

    def region_count(self, plan: Tourplan, workers: int) -> int:
        # Doing without a tour takes the slack of many others.
        stops = self._region_stops * (_REDUCTION_REGIONS if self._is_reducing() else 1)
        return max(1, min(workers, plan.stop_count // stops, len(plan.sizes) // _REGION_TOURS))

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        self._progress = turn.final_progress
        return {"rules": self._rules, "progress": turn.progress, "final_progress": turn.final_progress}

    def round_seconds(self, span: float, workers: int) -> float:
        # An attempt to do without a tour ends with its task, so those tasks are longer.
        return min(span / (_REDUCTION_ROUNDS if self._is_reducing() else _ROUNDS), _LONGEST_ROUND)

    def round_iterations(self, count: int) -> int:
        return -(-count // _ROUNDS)

    def next_round_from(self, plan: Tourplan, whole: bool) -> Tourplan:
        """The restart from the best plan (5.2), where it lies further back than one task."""
        self._stale_rounds = self._stale_rounds + 1 if self.score == self._last_score else 0
        self._last_score = self.score
        if whole and self.best is not None and self._stale_rounds >= _STALE_ROUNDS:
            self._stale_rounds = 0
            return self.best
        return plan


def build(instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> Scheme:
    return Stock(instance, options, parameters, plan)
