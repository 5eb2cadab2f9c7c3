"""Travel by time of day."""

import math
from itertools import pairwise
from typing import Any

from tourmarket.model.arrays import Floats, floats, require
from tourmarket.model.errors import InputError
from tourmarket.model.foreign import rows_of, sized

Period = tuple[float, float | Floats]


def kept_periods(given: Any, size: int | None) -> tuple[Period, ...]:
    """In order of time. `size` is that of a profile's matrices; without one, a period must have a factor."""
    rows = rows_of(given)
    if not sized(rows) or not all(sized(row) and len(row) == 2 for row in rows):
        raise InputError("a period is (start, factor), or in a profile also (start, durations)")
    periods = sorted(((_start(start), _pace(pace, size)) for start, pace in rows), key=lambda row: row[0])
    for (start, _), (following, _) in pairwise(periods):
        if start == following:
            raise InputError(f"two periods start at {start:.15g}")
    return tuple(periods)


def _start(given: Any) -> float:
    start = floats(given, "a period's start", times=True)
    if start.ndim or not math.isfinite(start):
        raise InputError(f"a period's start must be a time, not {given!r}")
    return float(start)


def _pace(given: Any, size: int | None) -> float | Floats:
    pace = floats(given, "a period's durations", times=sized(given))
    if not pace.ndim:
        if not 0 < pace < math.inf:
            raise InputError(f"a period's factor must be a number above 0, not {given!r}")
        return float(pace)
    if size is None:
        raise InputError("a period with durations belongs to a Profile; here it takes a factor")
    if pace.shape != (size, size):
        raise InputError(f"a period's durations must be a matrix of {size} by {size}, not {pace.shape}")
    require(pace >= 0, "a period's durations", "is negative or not a number")
    return pace
