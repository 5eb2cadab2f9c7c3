"""One leg under traffic. Each period has its speed in turn, so leaving later never arrives earlier."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

_NEARLY = 1e-7  # a leg that ends so soon after a deadline is driven to its end


class Road(NamedTuple):
    """A place on it is the share of the leg that is `left` to drive."""

    changes: Sequence[float]  # when each period after the first begins
    times: Sequence[float]  # of the whole leg, in each period

    def onward(self, time: float, left: float, until: float = math.inf) -> tuple[float, float]:
        """The time and the share that is left, at the leg's end or at `until`."""
        period = bisect_right(self.changes, time)
        while left:
            ends = self.changes[period] if period < len(self.changes) else math.inf
            arrival = time + left * self.times[period]
            if arrival <= min(ends, until + _NEARLY):
                return arrival, 0.0
            if until <= time:
                break
            halt = min(ends, until)
            time, left = halt, max(0.0, left - (halt - time) / self.times[period])
            period += halt == ends
        return time, left

    def backward(self, time: float, share: float, since: float = -math.inf) -> tuple[float, float]:
        """The same against the clock: when to set out so as to have driven this share by `time`."""
        period = bisect_left(self.changes, time)
        while share and time > since:
            began = max(since, self.changes[period - 1] if period else -math.inf)
            if (departure := time - share * self.times[period]) >= began:
                return departure, 0.0
            time, share = began, max(0.0, share - (time - began) / self.times[period])
            period -= 1
        return time, share
