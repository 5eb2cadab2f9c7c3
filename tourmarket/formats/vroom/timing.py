"""Chooses the times of steps whose order is given, by the goals of VROOM's plan mode.

The goals, in their order: the least time outside windows, the shortest day, the earliest times.

Less the work and travel before it, a visit's time never falls along the route, and at the optimum it is
an edge of some step's window or bounds. So a dynamic programme over those edges is exact. Its prices are
complex numbers, which NumPy orders by their real part (time outside windows) and then by the other (the day).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError
from tourmarket.model.schedule import Windows

Prices = NDArray[np.complex128]

_MOST_TICKS = 10**6  # to a second; times are whole numbers of ticks, so that ties are exact
_EXACT = 2.0**51
_MOST_WORK, _MOST_MEMORY = 5e8, 1e7  # in prices
_SOFT_WEIGHT = 2  # priced lateness is worse than a longer day


class Slot(NamedTuple):
    """A step that needs a time. The first and the last of a route are no breaks."""

    name: str
    windows: Windows
    work: float
    travel: float | None  # to the next step that is no break; None for a break, which may interrupt it
    earliest: float = 0.0
    latest: float = math.inf
    soft: bool = False  # it may start after its last window


class _Shifted(NamedTuple):
    """A slot in ticks, less the work and the whole legs before it."""

    offset: float
    opens: Floats
    closes: Floats
    earliest: float
    latest: float
    soft: bool

    def edges(self) -> Floats:
        edges: Floats = np.concatenate([self.opens, self.closes, [self.earliest, self.latest]])
        return np.extract(np.isfinite(edges) & (edges >= self.earliest) & (edges <= self.latest), edges)

    def prices(self, times: Floats) -> Prices:
        ahead = np.searchsorted(self.closes, times)
        early = np.maximum(np.append(self.opens, np.inf)[ahead] - times, 0)
        late = times - np.append(-np.inf, self.closes)[ahead]
        prices: Prices = np.minimum(early, late).astype(np.complex128)
        if self.soft:
            prices[ahead == len(self.closes)] *= _SOFT_WEIGHT * 1j
        prices[(times < self.earliest) | (times > self.latest)] = np.inf
        return prices


class _Leg(NamedTuple):
    travel: float
    breaks: list[_Shifted]
    target: _Shifted

    def break_edges(self) -> Floats:
        return np.unique(np.concatenate([[], *(rest.edges() for rest in self.breaks)]))


def choose_times(slots: Sequence[Slot], owner: str, grace: float = 0.0) -> list[float]:
    """When work starts at each slot. Raises InputError where one must miss its `latest` by over `grace`."""
    busy = sum(slot.work + (slot.travel or 0) for slot in slots)
    horizon = busy + max(max(slot.earliest, slot.windows[-1][0]) for slot in slots)
    ticks = min(_MOST_TICKS, 10.0 ** math.floor(math.log10(_EXACT / max(horizon, 1))))
    start, legs = _shift(slots, ticks, owner, grace)
    edges = [start.edges(), *(leg.target.edges() for leg in legs)]
    edges += [leg.break_edges() - ahead for leg in legs if leg.breaks for ahead in (0, leg.travel)]
    grid = np.unique(np.concatenate(edges))
    widths = [(len(leg.breaks), len(leg.break_edges()) + 2) for leg in legs if leg.breaks]
    work = len(legs) + sum(count * width for count, width in widths)
    if len(grid) * work > _MOST_WORK or len(grid) * sum(map(sum, widths)) > _MOST_MEMORY:
        raise InputError(f"{owner}: its {len(slots)} steps have too many windows and breaks to be timed")
    shifted = [start, *(step for leg in legs for step in (*leg.breaks, leg.target))]
    times = _best_times(start, legs, grid)
    return [(time + step.offset) / ticks for time, step in zip(times, shifted, strict=True)]


def _shift(slots: Sequence[Slot], ticks: float, owner: str, grace: float) -> tuple[_Shifted, list[_Leg]]:
    legs = []
    breaks: list[_Shifted] = []
    offset = travel = 0.0
    left = ready = -math.inf  # the soonest shifted times of the last visit, and of the last step
    for slot in slots:
        if slot.travel is not None:
            offset, ready = offset + travel, max(left, ready - travel)
        opens, closes = np.rint(np.array(slot.windows, dtype=np.float64).T * ticks) - offset
        earliest, latest = (np.rint(np.array([slot.earliest, slot.latest]) * ticks) - offset).tolist()
        ready = max(ready, earliest)
        if ready > latest + grace * ticks:
            raise InputError(
                f"{owner}: the route cannot be driven: {slot.name} is fixed at {slot.latest:.15g} or before, "
                f"but cannot begin before {(ready + offset) / ticks:.15g}"
            )
        step = _Shifted(offset, opens, closes, earliest, max(latest, ready), slot.soft)
        if slot.travel is None:
            breaks.append(step)
        else:
            legs.append(_Leg(travel, breaks, step))
            breaks, travel, left = [], round(slot.travel * ticks), ready
        offset += round(slot.work * ticks)
    return legs[0].target, legs[1:]


def _best_times(start: _Shifted, legs: Sequence[_Leg], grid: Floats) -> list[float]:
    prices = start.prices(grid) - 1j * grid
    trail = []  # by leg, what the way back needs: all prices, or just where they reach a new low
    for leg in legs:
        lowest = np.minimum.accumulate(prices)
        trail.append(prices if leg.breaks else np.packbits(np.append(True, lowest[1:] < lowest[:-1])))
        prices = (_across_breaks(lowest, leg, grid) if leg.breaks else lowest) + leg.target.prices(grid)
    # The optima form a lattice, so the first of equals at each step gives the earliest times of all.
    at = int(np.argmin(prices + 1j * grid))
    times = [float(grid[at])]
    for leg, kept in zip(reversed(legs), reversed(trail), strict=True):
        if leg.breaks:
            times += _back_across_breaks(np.asarray(kept[: at + 1], np.complex128), leg, grid)
            at = int(np.searchsorted(grid, times[-1]))
        else:
            at = int(np.flatnonzero(np.unpackbits(kept, count=at + 1))[-1])
            times.append(float(grid[at]))
    return times[::-1]


def _across_breaks(lowest: Prices, leg: _Leg, grid: Floats) -> Prices:
    """By the time of the leg's target, the price so far.

    In shifted time, the first breaks come before the target and the rest within the leg's travel after it.
    """
    edges = np.concatenate([[-np.inf], leg.break_edges(), [np.inf]])
    on_road = np.clip(edges, grid[:, None], grid[:, None] + leg.travel)
    later = np.zeros(on_road.shape, np.complex128)
    rests = [later[:, 0].copy()]
    for rest in reversed(leg.breaks):
        later = np.minimum.accumulate((later + rest.prices(on_road))[:, ::-1], axis=1)[:, ::-1]
        rests.append(later[:, 0].copy())
    best: Prices = lowest + rests.pop()
    for rest in leg.breaks:
        lowest = np.minimum.accumulate(lowest + rest.prices(grid))
        best = np.minimum(best, lowest + rests.pop())
    return best


def _back_across_breaks(prices: Prices, leg: _Leg, grid: Floats) -> list[float]:
    """The times of the breaks, last first, and of the leg's origin. `prices` ends at the target's time."""
    last = grid[len(prices) - 1] + leg.travel
    times = np.append(grid[grid < last], last)
    rows = [np.append(prices, np.full(len(times) - len(prices), np.inf))]
    for rest in leg.breaks:
        rows.append(np.minimum.accumulate(rows[-1]) + rest.prices(times))
    chosen, at = [], len(times) - 1
    for row in reversed(rows):
        at = int(np.argmin(row[: at + 1]))
        chosen.append(float(times[at]))
    return chosen
