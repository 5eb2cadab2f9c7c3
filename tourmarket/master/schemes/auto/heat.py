"""How hot string trading runs on a plan, and with which settings."""

import math

import numpy as np

from tourmarket.kernel.compile.customers import has_tight_windows
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.rules.table import Rule
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.scheme import Payload
from tourmarket.model.options import within

_SHORT_TOUR = 9  # stops; passing overload only pays in tours that are hard to pack
_SHORTEST_HEATED, _LONGEST_HEATED = 12, 100  # between these, the heat grows with the tours
_LONG_TOUR = 60  # beyond this, strings grow with the tours


def stops_per_tour(plan: Tourplan) -> float:
    return len(plan.nodes) / max(len(plan.sizes), 1)


def fine_in(answer: Payload) -> float | None:
    fine: float | None = answer.get("fine")
    if fine is not None:
        within(fine, "the fine", 1e-300, 1e25)
    return fine


class Heat:
    def __init__(self, instance: Instance, parameters: Parameters, plan: Tourplan) -> None:
        tour_stops = stops_per_tour(plan)
        # Longer tours, and windows, take more heat to rearrange.
        factor = math.sqrt(min(max(tour_stops, _SHORTEST_HEATED), _LONGEST_HEATED) / 10) * (
            3 if has_tight_windows(instance) else 1
        )
        self._hot, self._cold = max(parameters.hot * factor, parameters.cold), parameters.cold
        sticky = instance.vehicle_price or not plan.spare.any() or len(instance.kinds) > 1
        self.shake = parameters.shake if sticky and Rule.CHANGE_COST not in instance.rules else 0
        self.fine: float | None = None
        self._settings = parameters.for_kernel()
        stretch = min(max(tour_stops / _LONG_TOUR, 1), 3)
        self._settings.update(longest=int(parameters.longest * stretch), sold=parameters.sold * stretch**0.5)
        if tour_stops > _SHORT_TOUR or len(np.unique(instance.problem.demands[plan.nodes])) < 2:
            self._settings["overloaded"] = 0

    def between(self, first: float, last: float) -> Payload:
        """For a task that covers this part of a schedule, which runs from 0 to 1."""
        hot, cold = (self._hot * (self._cold / self._hot) ** progress for progress in (first, last))
        return {"hot": hot, "cold": cold, "fine": self.fine, "shake": 0, "settings": self._settings}
