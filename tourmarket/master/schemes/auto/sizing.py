"""How many plans a search can afford, and how its rounds are shared among them."""

import math
from dataclasses import dataclass

import numpy as np

from tourmarket.kernel.compile.customers import has_tight_windows
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.rules.table import Rule
from tourmarket.master.schemes.auto.heat import stops_per_tour

_MOST_MEMBERS = 64
_MEMBERS, _MEMBERS_IF_VARIED = 40, 80  # times the root of the rounds a stop, over the stops
_FOUNDING, _FOUNDING_IF_VARIED, _FOUNDING_IF_ALONE = 0.4, 0.25, 0.65
_TINY, _FOUNDING_IF_TINY = 80, 0.8  # stops; such a plan has no parts to improve on their own
_FEWEST_ROUNDS, _FEWEST_ROUNDS_PER_STOP = 800, 35  # of a founder
_NARROWED_AT = 0.9  # of the time after the founding, one plan is left
_LAST_FOUNDER_AT = 0.8  # or at the end of the founding, if that is later
_VARIED_TOUR = 13  # stops
_PACKED_TOUR, _PACKED_TOUR_OF_FEW = 7, 16  # items; the second where vehicles count, or in dial-a-ride
_FEWEST_PACKED = 8  # tours


@dataclass(frozen=True)
class Sizes:
    stops: int
    #: With windows and long tours, runs differ widely and longer ones gain little.
    varied: bool
    #: Many short tours, whose loads must be packed.
    packed: bool
    rounds: float  # of the whole search, over all workers
    fewest: int = 1  # members

    @classmethod
    def of(cls, instance: Instance, plan: Tourplan, rounds: float) -> "Sizes":
        tour_stops = stops_per_tour(plan)
        varied = has_tight_windows(instance) and tour_stops > _VARIED_TOUR
        tour_items = len(np.unique(instance.tables.items.item[plan.nodes])) / max(len(plan.sizes), 1)
        is_tight = instance.vehicle_price or instance.rules >= {Rule.SHIPMENTS, Rule.RIDE_TIMES}
        most = _PACKED_TOUR_OF_FEW if is_tight else _PACKED_TOUR
        packed = tour_items <= most and len(plan.sizes) >= _FEWEST_PACKED and not instance.is_levelled
        return cls(max(plan.stop_count, 1), varied, packed, rounds)

    @property
    def members(self) -> int:
        wanted = (_MEMBERS_IF_VARIED if self.varied else _MEMBERS) * math.sqrt(self.rounds / self.stops**3)
        afforded = self.rounds * self._founding / max(_FEWEST_ROUNDS_PER_STOP * self.stops, _FEWEST_ROUNDS)
        return max(self.fewest, round(min(wanted, afforded, _MOST_MEMBERS)))

    @property
    def _founding(self) -> float:
        if self.stops <= _TINY:
            return _FOUNDING_IF_TINY
        return _FOUNDING_IF_VARIED if self.varied else _FOUNDING

    @property
    def founding(self) -> float:
        """The share of the search that the first founders get."""
        return self._founding if self.members > 1 else _FOUNDING_IF_ALONE

    @property
    def founder_rounds(self) -> float:
        return max(1, self.rounds * self.founding / self.members)

    def members_at(self, progress: float) -> int:
        """The population narrows down to its best plans."""
        left = 1 - max(progress - self.founding, 0) / (1 - self.founding) / _NARROWED_AT
        return max(1, math.ceil(self.members * left))

    def may_found(self, progress: float, workers: int) -> bool:
        return progress + self.founder_rounds * workers / self.rounds < max(
            _LAST_FOUNDER_AT, self.founding + 0.05
        )
