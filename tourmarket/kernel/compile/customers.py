"""The table of `Customer` structs (plan/strip.h): each node as the vector loops see it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.compile.kinds import Kind
from tourmarket.kernel.rules.table import Rule
from tourmarket.model.arrays import Floats
from tourmarket.model.windows import own_windows

FLOAT_ERROR = 2e-6  # relative, of a sum of floats along a tour
NEVER = 1e30  # TM_NEVER
_CACHE_LINE = 64
_TIGHT, _TIGHT_SHARE = 0.6, 0.05  # of the day, and of the stops
_HOURS = [(name, "f4") for name in ("opens", "closes", "gap_from", "gap_to")] + [
    ("more", "i4"),
    ("more_count", "i4"),
]
_PLACE = [("x", "f4"), ("y", "f4"), ("z", "f4"), ("column", "i4")]
CUSTOMER = np.dtype(
    [*_PLACE, ("work", "f4"), ("solo", "f4"), ("demand", "f8"), *_HOURS, ("due", "f4"), ("late_cost", "f4")]
)


class Clock(NamedTuple):
    """From the kernel's times to floats. They count from the last opening before the first deadline."""

    origin: float
    span: float  # a typical time

    @property
    def margin(self) -> float:
        """For the error of floats in a difference of two times."""
        return 2 * FLOAT_ERROR * self.span + 1e-6

    def opening(self, times: Any) -> Floats:
        return np.asarray(np.clip(times - self.origin, -NEVER, NEVER))

    def deadline(self, times: Any) -> Floats:
        """With a margin for the error of floats, so that a strip never hides a feasible place."""
        times = self.opening(times)
        return np.asarray(np.minimum(times + FLOAT_ERROR * (np.abs(times) + self.span) + 1e-6, NEVER))


def clock_of(instance: Instance) -> Clock:
    problem, tables = instance.problem, instance.tables
    vehicles = [kind.vehicle for kind in instance.kinds]
    others = [v.window for v in vehicles] + [w for v in vehicles for rest in v.breaks for w in rest.windows]
    opens, closes = np.vstack((tables.windows[:-1, 0], np.array(others) - tables.origin)).T
    opens = np.append(opens, tables.release)
    origin = float(opens[opens <= closes.min()].max())
    start = vehicles[0].start
    trips = instance.distances(
        problem.depots[0] if start is None and problem.depots else start or 0, problem.stops
    )
    pace = 1 / vehicles[0].speed_factor / problem.speed
    times = (np.abs(closes - origin), trips * pace if not problem.profiles else problem.service)
    return Clock(origin, sum(float(np.median(own[own < NEVER])) for own in times if (own < NEVER).any()))


class Gaps:
    """Collects the closed times between windows. `Hours` holds the first, and points here for more."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._pairs: list[Floats] = [np.zeros((1, 2))]
        self._count = 1

    def hours(self, windows: Floats) -> dict[str, Any]:
        """The fields of `Hours` for rows of sorted windows, of which a row may repeat its last."""
        clock = self._clock
        rows, columns = np.nonzero(own_windows(windows)[:, 1:])
        pairs = np.column_stack(
            (clock.deadline(windows[rows, columns, 1]), clock.opening(windows[rows, columns + 1, 0]))
        )
        counts = np.bincount(rows, minlength=len(windows))
        starts = np.cumsum(counts) - counts
        first = np.full((len(windows), 2), NEVER)
        first[counts > 0] = pairs[starts[counts > 0]]
        fields = {"opens": clock.opening(windows[:, 0, 0]), "closes": clock.deadline(windows[:, -1, 1])}
        fields |= {"gap_from": first[:, 0], "gap_to": first[:, 1]}
        fields |= {"more": self._count + starts + 1, "more_count": np.maximum(counts - 1, 0)}
        self._pairs.append(pairs)
        self._count += len(pairs)
        return fields

    def table(self) -> NDArray[np.float32]:
        return np.vstack(self._pairs).astype(np.float32)


def aligned_copy(table: NDArray[Any]) -> NDArray[Any]:
    """Each row in a cache line of its own."""
    cells = np.zeros(table.nbytes + _CACHE_LINE, np.uint8)
    start = -cells.ctypes.data % _CACHE_LINE
    copy = cells[start : start + table.nbytes].view(table.dtype)
    copy[:] = table
    return copy


def customers_of(instance: Instance, gaps: Gaps) -> NDArray[Any]:
    """Without `work`, which depends on the kind, `solo` and the places."""
    tables = instance.tables
    customers = np.zeros(len(tables.nodes), CUSTOMER)
    for name, values in gaps.hours(tables.windows).items():
        customers[name] = values
    is_depot = tables.nodes["role"] == 0
    customers["gap_from"][is_depot] = customers["gap_to"][is_depot] = NEVER
    customers["more_count"][is_depot] = 0
    customers["due"], customers["late_cost"] = customers["closes"], tables.late_cost
    customers["closes"][tables.late_cost > 0] = NEVER
    if tables.delivery.shape[1]:
        customers["demand"] = tables.delivery[:, 0]
    return customers


def reliefs(instance: Instance, setup: Floats) -> NDArray[np.float32]:
    """Per node, the longest setup at its place: what it may spare the stop that comes after it."""
    places = instance.tables.nodes["place"]
    longest = np.zeros(places.max() + 2, np.float32)
    np.maximum.at(longest, places, setup)
    return np.asarray(longest[places])


def ride_limits(instance: Instance, kind: Kind, clock: Clock) -> NDArray[np.float32]:
    assert instance.tables.bonds.rides is not None
    limits = instance.tables.bonds.rides + kind.service
    return np.asarray(np.minimum(limits * (1 + FLOAT_ERROR) + clock.margin, NEVER), np.float32)


def narrow_to_rides(instance: Instance, kind: Kind, customers: NDArray[Any], limits: Any) -> None:
    """A ride's limit lets the window at one of its ends say something about the other."""
    boards_at = instance.tables.bonds.boards_at
    assert boards_at is not None
    ends = np.flatnonzero((boards_at >= 0) & (limits < NEVER))
    pickups = boards_at[ends]
    apart = limits[ends] + (kind.work + kind.setup)[pickups] - kind.work[ends]
    customers["opens"][pickups] = np.maximum(customers["opens"][pickups], customers["opens"][ends] - apart)
    customers["closes"][ends] = np.minimum(customers["closes"][ends], customers["closes"][pickups] + apart)


def has_tight_windows(instance: Instance) -> bool:
    """Whether a fair share of the stops is open for only part of the day."""
    if "tight" not in instance.derived:
        problem = instance.problem
        own = own_windows(problem.windows)
        own[list(problem.depots)] = False
        nodes, windows = np.nonzero(own)[0], problem.windows[own]
        closes = windows[..., 1][np.isfinite(windows[..., 1])]
        opens = windows[..., 0][windows[..., 0] > 0]
        first = max(min(kind.vehicle.window[0] for kind in instance.kinds), windows.min(initial=np.inf))
        last = max(closes.max(initial=0), 2 * opens.max(initial=first) - first if not len(closes) else 0)
        lengths = np.ptp(windows.clip(first, max(first, last)), axis=1)
        open_for = np.bincount(nodes, lengths, problem.size)[problem.stops]
        is_tight = (open_for < _TIGHT * (last - first)).sum() > _TIGHT_SHARE * len(open_for)
        instance.derived["tight"] = Rule.WINDOWS in instance.rules and bool(is_tight)
    return bool(instance.derived["tight"])
