"""When a journey starts. Starts are proposed by going backwards, and each is then driven to be sure of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tourmarket.model.journey import Journey, Ways
from tourmarket.model.tolerance import TOLERANCE

_TIE = 1e-7
_NUDGE = 1e-3
_RETRIES = 8
_MOST_SKIPPED = 3  # driving breaks that stand in for waiting which a later start removes
_MOST_TURNS, _MOST_TURNS_WITH_BREAKS = 96, 8  # with breaks, they need not hold the best start anyway


def duration_of(ways: Ways) -> float:
    return ways[-1].time - ways[0].time


@dataclass(frozen=True)
class Departure:
    journey: Journey

    def latest(self, first: Ways) -> Ways:
        """With the same end, and nobody later."""
        chosen = sum(pause.by_choice for way in first for pause in way.pauses)
        for skipped in range(min(chosen, _MOST_SKIPPED), -1, -1):
            start = self._backwards(first, len(first) - 1, first[-1].time, skipped)[0]
            later = self._tried(start, first) if start > first[0].time + _TIE else None
            if later and later[-1].time <= first[-1].time + TOLERANCE:
                return later
        return first

    def shortest(self, best: Ways) -> Ways:
        """From the latest start on. A later window may save waiting, and a later hour travel."""
        journey, last = self.journey, best
        busy = sum(min(road.times) for road in journey.roads) + sum(journey.work)
        busy += sum(rest.duration for rest in journey.breaks)
        turns = self._turns(best)
        jumpy = journey.breaks or journey.driving_break or any(row[0] != row[-1] for row in journey.windows)
        for _ in range(_RETRIES if jumpy else 0):
            later = self._tried(last[0].time + _NUDGE, best) if self._waits(last) else None
            if later is None:
                break
            last = self.latest(later)
            best = last if duration_of(last) < duration_of(best) - _TIE else best
        for start in turns:
            if duration_of(best) <= busy + _TIE:
                break
            later = self._tried(start, best)
            best = later if later and duration_of(later) < duration_of(best) - _TIE else best
        return best

    def _tried(self, start: float, first: Ways) -> Ways | None:
        later = self.journey.settled(start)
        same = later and math.isclose(later[-1].late_cost, first[-1].late_cost, abs_tol=TOLERANCE)
        return later if same else None

    def _waits(self, ways: Ways) -> bool:
        journey = self.journey
        rests = sum(rest.duration for rest in journey.breaks)
        if journey.driving_break:
            after, service = journey.driving_break
            needed = max(0, math.ceil(ways[-1].travel / after - _TIE) - 1)
            rests += service * max(0, needed - sum(map(journey.counts, range(len(journey.breaks)))))
        return duration_of(ways) > ways[-1].travel + sum(journey.work) + rests + TOLERANCE

    def _turns(self, ways: Ways) -> list[float]:
        """Between two of these starts the duration is linear: no visit passes from one period to another."""
        journey, changes = self.journey, self.journey.roads[0].changes
        if not changes:
            return []
        latest = self._backwards(ways, len(ways) - 1, journey.windows[-1][-1][1] - journey.origin, 0)
        moments = [(0, latest[0])] if ways[0].time + _TIE < latest[0] < math.inf else []
        for visit, way in enumerate(ways):
            begins = self._begins(visit)
            moments += [(visit, begin) for begin in begins if way.time + _TIE < begin < latest[visit] - _TIE]
        most = _MOST_TURNS_WITH_BREAKS if any(way.pauses for way in ways) else _MOST_TURNS
        moments = moments[:: len(moments) // most + 1]
        return sorted(self._backwards(ways, visit, begin, 0)[0] for visit, begin in moments)

    def _begins(self, visit: int) -> Iterator[float]:
        """The starts of work at which a vehicle comes or leaves just as a period begins."""
        for change in self.journey.roads[0].changes:
            yield change
            if work := self.journey.work[visit]:
                yield change - work

    def _backwards(self, ways: Ways, last: int, time: float, skipped: int) -> list[float]:
        """The latest start of work at each visit, for that at the last to be no later than `time`."""
        journey, times = self.journey, [time]
        chosen = sum(pause.by_choice for way in ways[: last + 1] for pause in way.pauses)
        for leg in reversed(range(last)):
            road, share = journey.roads[leg], 1.0
            for pause in reversed(ways[leg + 1].pauses):
                if pause.order is not None:
                    rest = journey.breaks[pause.order]
                    start = max(pause.start, journey.last_moment(rest.windows, time - rest.duration))
                    time, share = start, road.backward(time, share, start + rest.duration)[1]
                    continue
                assert journey.driving_break
                beyond = max(0.0, share - (1 - pause.left))
                time, share = road.backward(time, beyond)[0], share - beyond
                time -= journey.driving_break[1] * (not pause.by_choice or chosen > skipped)
                chosen -= pause.by_choice
            time = road.backward(time, share)[0] - journey.work[leg]
            time = max(ways[leg].time, journey.last_moment(journey.windows[leg], time))
            times.append(time)
        return times[::-1]
