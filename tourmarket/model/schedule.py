"""The timing of one route: where its breaks go, when it ends, and how late it can start."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tourmarket.model.tolerance import TOLERANCE
from tourmarket.model.vehicle import Break

_TIE = 1e-9
_NUDGE = 1e-3
_RETRIES = 8

Windows = Sequence[Sequence[float]]


class Schedule(NamedTuple):
    """Times count from the timeline's origin."""

    done: list[int]  # breaks taken before each visit
    starts: list[float]  # of work at each visit, as early as possible
    latest_start: float
    late_cost: float

    @property
    def duration(self) -> float:
        return self.starts[-1] - self.latest_start


class _Label(NamedTuple):
    departure: float
    late_cost: float
    done: int
    previous: "_Label | None"


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """A route's visits, start and end included; leg i leads from visit i to visit i + 1.

    Windows hold the user's times. Other times count from `origin`, so that timestamps keep their precision.
    """

    origin: float
    windows: Sequence[Windows]
    work: Sequence[float]
    late_costs: Sequence[float]
    soft: Sequence[bool]  # whether a visit may start after its last window
    travel: Sequence[float]
    breaks: Sequence[Break] = ()
    barred: frozenset[tuple[int, int]] = frozenset()  # (break, leg) where the load is too high

    @property
    def opens(self) -> float:
        return self.windows[0][0][0] - self.origin

    def enter(self, windows: Windows, time: float) -> float:
        """The first moment from `time` on within a window; `time` itself after the last."""
        for opens, closes in windows:
            if time <= closes - self.origin + TOLERANCE:
                return max(time, opens - self.origin)
        return time

    def lateness(self, windows: Windows, start: float) -> float:
        return max(0.0, start - (windows[-1][1] - self.origin))

    def earliest(self) -> Schedule | None:
        """None where a window or a break cannot be kept."""
        return self._from(self.opens)

    def shortest(self, first: Schedule) -> Schedule:
        """Tries later starts, which may wait less in later windows or with the breaks elsewhere."""
        busy = sum(self.travel) + sum(self.work) + sum(rest.duration for rest in self.breaks)
        best = last = first
        for _ in range(_RETRIES):
            later = self._from(last.latest_start + _NUDGE) if last.duration > busy + TOLERANCE else None
            if later is None:
                break
            last = later
            if last.duration < best.duration - _TIE and last.late_cost <= best.late_cost + _TIE:
                best = last
        return best

    def starts(self, departure: float, done: Sequence[int]) -> list[float]:
        """The start of work at each visit, late or not."""
        starts = [departure]
        for leg, travel in enumerate(self.travel):
            time = starts[leg] + self.work[leg]
            for rest in self.breaks[done[leg] : done[leg + 1]]:
                start = self.enter(rest.windows, time)
                time, travel = start + rest.duration, max(0.0, travel - (start - time))
            starts.append(self.enter(self.windows[leg + 1], time + travel))
        return starts

    def _from(self, departure: float) -> Schedule | None:
        done = self._place_breaks(departure) if self.breaks else [0] * len(self.windows)
        if done is None:
            return None
        starts = self.starts(departure, done)
        late_cost = 0.0
        for windows, start, soft, price in zip(self.windows, starts, self.soft, self.late_costs, strict=True):
            if (late := start - (windows[-1][1] - self.origin)) > 0:
                if late > TOLERANCE and not soft:
                    return None
                late_cost += price * late
        return Schedule(done, starts, self._latest_start(starts, done), late_cost)

    def _place_breaks(self, departure: float) -> list[int] | None:
        """By visit and count of breaks taken, keeps the earliest departure, then the least late cost."""
        labels = [_Label(departure, 0.0, 0, None)]
        for leg in range(len(self.travel)):
            best: dict[int, _Label] = {}
            for label in labels:
                for new in self._cross(leg, label):
                    if new.done not in best or _beats(new, best[new.done]):
                        best[new.done] = new
            labels = [best[count] for count in sorted(best, reverse=True)]
        if not labels or labels[0].done < len(self.breaks):
            return None
        done = []
        last: _Label | None = labels[0]
        while last:
            done.append(last.done)
            last = last.previous
        return done[::-1]

    def _cross(self, leg: int, label: _Label) -> list[_Label]:
        """The ways to the next visit, with none, one or more of the next breaks on the way."""
        ways = []
        time, travel, visit = label.departure, self.travel[leg], leg + 1
        for done in range(label.done, len(self.breaks) + 1):
            start = self.enter(self.windows[visit], time + travel)
            late = self.lateness(self.windows[visit], start)
            if late > TOLERANCE and not self.soft[visit]:
                break
            late_cost = label.late_cost + late * self.late_costs[visit]
            ways.append(_Label(start + self.work[visit], late_cost, done, label))
            if done == len(self.breaks) or (done, leg) in self.barred:
                break
            rest = self.breaks[done]
            start = self.enter(rest.windows, time)
            if self.lateness(rest.windows, start) > TOLERANCE:
                break
            time, travel = start + rest.duration, max(0.0, travel - (start - time))
        return ways

    def _latest_start(self, starts: Sequence[float], done: Sequence[int]) -> float:
        time = starts[-1]
        for leg in reversed(range(len(self.travel))):
            travel = self.travel[leg]
            for rest in reversed(self.breaks[done[leg] : done[leg + 1]]):
                start = self.last_moment(rest.windows, time - rest.duration)
                time, travel = start, max(0.0, travel - (time - rest.duration - start))
            time = max(starts[leg], self.last_moment(self.windows[leg], time - travel - self.work[leg]))
        return time

    def last_moment(self, windows: Windows, time: float) -> float:
        for opens, closes in reversed(windows):
            if opens - self.origin <= time + TOLERANCE:
                return min(time, closes - self.origin)
        return -math.inf


def _beats(new: _Label, old: _Label) -> bool:
    if abs(new.departure - old.departure) > _TIE:
        return new.departure < old.departure
    return new.late_cost < old.late_cost - _TIE
