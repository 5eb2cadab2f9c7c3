"""One run of annealing: a plan is cooled along one schedule, region by region."""

import math

import numpy as np

from tourmarket.kernel.compile.customers import has_tight_windows
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.answers import Scored
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.regions import Regions, Turn
from tourmarket.master.schemes.scheme import Moment, Payload
from tourmarket.model.options import Options, within

_FEWEST_TOURS, _FEWEST_STOPS = 6, 60  # in a region
_SECONDS_PER_STOP = 4e-5  # a shorter task is mostly spent on loading and checking its region
_FEWEST_ROUNDS = 4000  # likewise, where they are counted
_SHORT_TOUR = 9  # stops; passing overload only pays in tours that are hard to pack
_LONG_TOUR = 60  # beyond this, strings grow with the tours


class Annealing(Regions):
    search = "strings"
    parameters: Parameters

    def __init__(
        self, instance: Instance, options: Options, parameters: Parameters, start: Scored, moment: Moment
    ) -> None:
        super().__init__(instance, options, parameters, start.plan)
        self.begin_with(start, moment)
        self._fine: float | None = None
        self._fines: list[float] = []
        plan = start.plan
        tour_stops = len(plan.nodes) / max(len(plan.sizes), 1)
        # Longer tours, and windows, take more heat to rearrange.
        heat = math.sqrt(min(tour_stops, 100) / 10) * (3 if has_tight_windows(instance) else 1)
        self._hot = max(parameters.hot * heat, parameters.cold)
        sticky = instance.vehicle_price or not plan.spare.any() or len(instance.kinds) > 1
        self._shake = parameters.shake if sticky else 0
        self._settings = parameters.for_kernel()
        stretch = min(max(tour_stops / _LONG_TOUR, 1), 3)
        self._settings.update(longest=int(parameters.longest * stretch), sold=parameters.sold * stretch**0.5)
        if tour_stops > _SHORT_TOUR or len(np.unique(instance.problem.demands[plan.nodes])) < 2:
            self._settings["overloaded"] = 0

    def region_count(self, plan: Tourplan, workers: int) -> int:
        most = min(len(plan.sizes) // _FEWEST_TOURS, plan.stop_count // _FEWEST_STOPS)
        return max(
            1, min(most, workers * math.ceil(plan.stop_count / self.parameters.region_stops / workers))
        )

    def round_seconds(self, span: float, workers: int) -> float:
        loading = self.instance.problem.size * _SECONDS_PER_STOP / workers
        return max(min(max(span / self.parameters.rounds, 0.03), span / 3, 0.5), loading)

    def round_iterations(self, count: int) -> int:
        return max(super().round_iterations(count), min(count, _FEWEST_ROUNDS))

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        hot, cold = self._hot, self.parameters.cold
        first, last = (hot * (cold / hot) ** progress for progress in (turn.progress, turn.final_progress))
        return {
            "hot": first,
            "cold": last,
            "fine": self._fine,
            "shake": self._shake * (turn.round == 1),
            "settings": self._settings,
        }

    def next_round_from(self, plan: Tourplan, whole: bool) -> Tourplan:
        """The fine is settled here, so that the order of the answers does not matter."""
        if self._fines:
            self._fine, self._fines = sorted(self._fines)[len(self._fines) // 2], []
        return plan

    def learn(self, answer: Payload) -> None:
        if answer.get("fine") is not None:
            within(answer["fine"], "the fine", 1e-300, 1e25)
            self._fines.append(answer["fine"])
