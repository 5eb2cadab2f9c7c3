"""The stage that anneals one plan, region by region, along one cooling schedule."""

import math

from tourmarket.kernel.instance import Instance
from tourmarket.kernel.tourplan import Tourplan
from tourmarket.master.scheme import Payload
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.regions import Regions, Turn
from tourmarket.model.options import Options

_FEWEST_TOURS, _FEWEST_STOPS = 6, 60  # in a region


class Annealing(Regions):
    search = "strings"

    def __init__(self, instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> None:
        super().__init__(instance, options, parameters, plan)
        self._own = parameters
        self._fine: float | None = None

    def region_count(self, plan: Tourplan, workers: int) -> int:
        most = max(1, min(len(plan.sizes) // _FEWEST_TOURS, plan.stop_count // _FEWEST_STOPS))
        return min(most, workers * math.ceil(plan.stop_count / self._own.region_stops / workers) or 1)

    def round_seconds(self, span: float) -> float:
        return min(max(span / 100, 0.02), span / 4, 1.0)

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        hot, cold = self._own.hot, self._own.cold
        first, last = (hot * (cold / hot) ** progress for progress in (turn.progress, turn.final_progress))
        return {"hot": first, "cold": last, "fine": self._fine, "settings": self._own.for_kernel()}
