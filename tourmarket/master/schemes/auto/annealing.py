"""One run of annealing: a plan is cooled along one schedule, region by region."""

import math
from collections import deque

from tourmarket.kernel.instance import Instance
from tourmarket.kernel.tourplan import Tourplan
from tourmarket.master.scheme import Moment, Payload
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.ledger import Scored
from tourmarket.master.schemes.regions import Regions, Turn
from tourmarket.model.options import Options, within

_FEWEST_TOURS, _FEWEST_STOPS = 6, 60  # in a region


class Annealing(Regions):
    search = "strings"
    parameters: Parameters

    def __init__(
        self, instance: Instance, options: Options, parameters: Parameters, start: Scored, moment: Moment
    ) -> None:
        super().__init__(instance, options, parameters, start.plan)
        self.begin_with(start, moment)
        self.recent: deque[Tourplan] = deque(maxlen=parameters.pooled)  # the plans of the last rounds
        # Longer tours, and windows, take more heat to rearrange.
        tour_stops = min(len(start.plan.nodes) / max(len(start.plan.sizes), 1), 60)
        self._hot = max(parameters.hot * math.sqrt(tour_stops / 10) * (2.5 if instance.timed else 1), parameters.cold)
        self._fine: float | None = None

    def region_count(self, plan: Tourplan, workers: int) -> int:
        most = min(len(plan.sizes) // _FEWEST_TOURS, plan.stop_count // _FEWEST_STOPS)
        return max(1, min(most, workers * math.ceil(plan.stop_count / self.parameters.region_stops / workers)))

    def round_seconds(self, span: float) -> float:
        return min(max(span / self.parameters.rounds, 0.02), span / 4, 1.0)

    def next_round_from(self, plan: Tourplan, whole: bool) -> Tourplan:
        self.recent.append(plan)
        return plan

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        hot, cold = self._hot, self.parameters.cold
        first, last = (hot * (cold / hot) ** progress for progress in (turn.progress, turn.final_progress))
        return {"hot": first, "cold": last, "fine": self._fine, "shake": self.parameters.shake * (turn.round == 1), "settings": self.parameters.for_kernel()}

    def learn(self, answer: Payload) -> None:
        if answer["fine"] is not None:
            within(answer["fine"], "the fine", 1e-300, 1e25)
            self._fine = answer["fine"]
