"""The earliest way through a route under traffic, driving breaks and ride times, from a given start."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from tourmarket.model.schedule import Timeline
from tourmarket.model.tolerance import TOLERANCE
from tourmarket.model.traffic import Road

MOST_BREAKS_ON_A_LEG = 200
_TIE = 1e-7
_RIDE_SLACK = 5e-7
_MOST_WAYS = 8  # to a visit, for each number of fixed breaks taken
_LONGER_HOLDS = 20  # rounds after those that constant speeds need; each waits twice as long


class Ride(NamedTuple):
    """From leaving one visit to leaving another."""

    first: int
    last: int
    limit: float


class Pause(NamedTuple):
    arrival: float
    start: float
    left: float  # the share of the leg that is still to drive
    travel: float  # since the route's start
    order: int | None  # among the fixed breaks; None for a driving break
    by_choice: bool = False  # a driving break in place of waiting


class Way(NamedTuple):
    """One way to a visit, or to a point on the leg before it."""

    time: float  # at a visit, when work begins
    driven: float  # since the last break that counts
    done: int  # fixed breaks
    late_cost: float
    travel: float
    previous: "Way | None" = None
    pauses: tuple[Pause, ...] = ()  # on the last leg
    arrival: float = 0.0


Ways = Sequence[Way]  # one to each visit, each going on from the one before


@dataclass(frozen=True, kw_only=True)
class Journey(Timeline):
    roads: Sequence[Road]
    driving_break: tuple[float, float] | None = None
    rides: Sequence[Ride] = ()

    def settled(self, start: float) -> Ways | None:
        """Breaks that spoil a ride get a second chance outside it."""
        ways = self._held(start, self.barred)
        if ways is not None or not (self.rides and self.breaks):
            return ways
        free = self._forward([start, *[-math.inf] * len(self.roads)], self.barred)
        spoilt = {
            (order, leg)
            for ride in self.rides
            if free and self.excess(ride, free) > _RIDE_SLACK
            for leg in range(ride.first, ride.last)
            for order in range(len(self.breaks))
        }
        return self._held(start, self.barred | spoilt) if spoilt else None

    def excess(self, ride: Ride, ways: Ways) -> float:
        first, last, limit = ride
        return ways[last].time + self.work[last] - ways[first].time - self.work[first] - limit

    def _held(self, start: float, barred: frozenset[tuple[int, int]]) -> Ways | None:
        """A ride that takes too long begins later, until all fit."""
        for first, last, limit in self.rides:
            if sum(min(road.times) for road in self.roads[first:last]) > limit + _RIDE_SLACK:
                return None
        holds = [start, *[-math.inf] * len(self.roads)]
        for attempt in range(-len(self.rides), _LONGER_HOLDS):
            if (ways := self._forward(holds, barred)) is None:
                return None
            broken = [(ride, over) for ride in self.rides if (over := self.excess(ride, ways)) > _RIDE_SLACK]
            if not broken:
                return ways
            for (first, last, limit), over in broken:
                begin = ways[last].time + self.work[last] - limit - self.work[first]
                holds[first] = max(holds[first], begin + over * (2 ** max(attempt, 0) - 1))
        return None

    @cached_property
    def _most_ahead(self) -> list[float]:
        """The driving after each visit, at the worst speeds."""
        return list(accumulate((max(road.times) for road in reversed(self.roads)), initial=0.0))[::-1]

    def _forward(self, holds: Sequence[float], barred: frozenset[tuple[int, int]]) -> Ways | None:
        if self.lateness(self.windows[0], holds[0]) > TOLERANCE and not self.soft[0]:
            return None
        ways = [Way(holds[0], 0.0, 0, 0.0, 0.0)]
        for leg in range(len(self.roads)):
            kept: list[Way] = []
            for way in sorted(ways, key=lambda way: -way.done):
                leaving = way._replace(time=way.time + self.work[leg], previous=way, pauses=())
                for arrived in self._arrivals(leg, leaving, 1.0, barred):
                    for begun in self._beginnings(leg + 1, arrived, holds[leg + 1]):
                        self._keep(kept, begun)
            ways = kept
        last = next((way for way in ways if way.done == len(self.breaks)), None)
        found = []
        while last:
            found.append(last)
            last = last.previous
        return found[::-1] or None

    def _drive(self, leg: int, way: Way, left: float, until: float) -> tuple[Way, float]:
        """Up to the leg's end, that time, or the limit on driving."""
        if self.driving_break:
            until = min(until, way.time + self.driving_break[0] - way.driven)
        time, left = self.roads[leg].onward(way.time, left, until)
        driving = time - way.time
        driven = way.driven + driving if self.driving_break else 0.0
        return way._replace(time=time, driven=driven, travel=way.travel + driving), left

    def _arrivals(self, leg: int, way: Way, left: float, barred: frozenset[tuple[int, int]]) -> Iterator[Way]:
        for _ in range(MOST_BREAKS_ON_A_LEG):
            further, still_left = self._drive(leg, way, left, math.inf)
            if not still_left:
                yield further
            if way.done < len(self.breaks) and (way.done, leg) not in barred:
                yield from self._with_fixed_break(leg, way, left, barred)
            if not still_left:
                return
            way, left = self._rested(further, still_left, False), still_left

    def _rested(self, way: Way, left: float, by_choice: bool) -> Way:
        assert self.driving_break
        pause = Pause(way.time, way.time, left, way.travel, None, by_choice)
        return way._replace(time=way.time + self.driving_break[1], driven=0.0, pauses=(*way.pauses, pause))

    def counts(self, order: int) -> bool:
        """Whether a fixed break is a driving break too."""
        return self.driving_break is not None and self.breaks[order].duration >= self.driving_break[1]

    def _with_fixed_break(
        self, leg: int, way: Way, left: float, barred: frozenset[tuple[int, int]]
    ) -> Iterator[Way]:
        """As soon as it opens; but one that counts as a driving break, as late on this leg as can be."""
        rest, counts = self.breaks[way.done], self.counts(way.done)
        for opens, closes in rest.windows:
            if way.time <= closes - self.origin + TOLERANCE:
                way, left = self._drive(leg, way, left, (closes if counts else opens) - self.origin)
                pause = Pause(way.time, max(way.time, opens - self.origin), left, way.travel, way.done)
                way = way._replace(
                    time=pause.start + rest.duration,
                    driven=0.0 if counts else way.driven,
                    done=way.done + 1,
                    pauses=(*way.pauses, pause),
                )
                yield from self._arrivals(leg, way, left, barred)
                return

    def _beginnings(self, visit: int, way: Way, hold: float) -> Iterator[Way]:
        """A vehicle that has to wait may take its driving break meanwhile."""
        windows, choices = self.windows[visit], [way]
        if self.driving_break and way.driven + self._most_ahead[visit] <= self.driving_break[0]:
            choices = [way._replace(driven=0.0)]
        elif way.driven and self.enter(windows, max(way.time, hold)) > way.time + _TIE:
            choices.append(self._rested(way, 0.0, True))
        for choice in choices:
            begin = self.enter(windows, max(choice.time, hold))
            late = self.lateness(windows, begin)
            if late <= TOLERANCE or self.soft[visit]:
                late_cost = choice.late_cost + late * self.late_costs[visit]
                yield choice._replace(time=begin, late_cost=late_cost, arrival=choice.time)

    def _keep(self, kept: list[Way], way: Way) -> None:
        if not any(self._is_no_worse(other, way) for other in kept):
            kept[:] = [other for other in kept if not self._is_no_worse(way, other)]
            if len(kept) < _MOST_WAYS * (len(self.breaks) + 1):
                kept.append(way)

    def _is_no_worse(self, one: Way, other: Way) -> bool:
        time = one.time
        if self.driving_break and one.driven > other.driven + _TIE:
            time += self.driving_break[1] + 2 * _TIE
        if one.done != other.done or time > other.time + _TIE:
            return False
        return time < other.time - _TIE or one.late_cost <= other.late_cost + _TIE
