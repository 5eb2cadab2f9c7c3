"""Vehicles and their breaks."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from numpy.typing import ArrayLike

from tourmarket.model import caps
from tourmarket.model.arrays import amounts, floats, indices
from tourmarket.model.errors import InputError
from tourmarket.model.foreign import label, rows_of, sized, text, words
from tourmarket.model.given import Given, Time, default

ALWAYS = (0.0, math.inf)
_LARGEST_INDEX = 2**31 - 1
_TIMES = ("max_travel_time", "max_duration", "regular_duration")
_COSTS = (
    "fixed_cost",
    "distance_cost",
    "travel_time_cost",
    "task_time_cost",
    "duration_cost",
    "overtime_cost",
)


def _window(value: Any, name: str) -> tuple[float, float]:
    pair = floats(value, name, times=True)
    if pair.shape != (2,) or not math.isfinite(pair[0]) or math.isnan(pair[1]):
        raise InputError(f"{name} must be a pair of times, not {value!r}")
    if pair[1] < pair[0]:
        raise InputError(f"{name} closes at {pair[1]:.15g}, before it opens at {pair[0]:.15g}")
    return float(pair[0]), float(pair[1])


def _limits(value: Any, name: str, times: bool = False) -> tuple[float, ...]:
    array = floats(value, name, times=times)
    if array.ndim > 1 or not (array >= 0).all():
        raise InputError(f"{name} must be numbers that are not negative, not {value!r}")
    return tuple(array.reshape(-1).tolist())


def _one(values: Any, name: str) -> float:
    if len(values) != 1:
        raise InputError(f"{name} must be one number")
    return float(values[0])


def _driving_break(value: Any, name: str) -> tuple[float, float] | None:
    if value is None:
        return None
    pair = amounts(value, name, times=True)
    if pair.shape != (2,) or not pair[0]:
        raise InputError(f"{name} must be the most driving, above 0, and the break's duration, not {value!r}")
    return float(pair[0]), float(pair[1])


def _count(value: Any, name: str) -> int | None:
    return None if value is None else indices([value], name, _LARGEST_INDEX)[0]


@dataclass(frozen=True, kw_only=True)
class Break:
    """A rest that starts within one of its windows, at a stop or on the road.

    Args:
        duration: How long it takes.
        windows: Pairs of times, which do not overlap.
        max_load: By dimension, the most that may be on board during it. Empty for no limit.
        id: For output and messages.
        name: Likewise.
    """

    duration: Given[Time, float] = default(0.0)
    windows: Given[Sequence[tuple[Time, Time]] | ArrayLike, Sequence[tuple[float, float]]] = default(
        (ALWAYS,)
    )
    max_load: Sequence[float] = ()
    id: int | str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        what = "a break's duration"
        windows = sorted(_window(window, "a break's window") for window in rows_of(self.windows))
        if any(later[0] < earlier[1] for earlier, later in pairwise(windows)):
            raise InputError(f"a break's windows overlap: {windows}")
        vars(self).update(
            id=label(self.id),
            name=text(self.name),
            duration=_one(amounts(self.duration, what, times=True).reshape(-1), what),
            windows=tuple(windows) or (ALWAYS,),
            max_load=_limits(self.max_load, "a break's max_load"),
        )


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """One or more equal vehicles.

    Args:
        count: How many; None is as many as needed. A Problem fills that in.
        capacity: One number, or one for each load dimension. Kept as a tuple, empty for no limit.
        start: A depot; by default the problem's first. None starts the route at its first stop.
        end: Likewise; None ends the route at its last stop.
        window: The working hours.
        fixed_cost: Paid if the vehicle is used.
        distance_cost: Per unit of distance.
        travel_time_cost: Per unit of travel time.
        task_time_cost: Per unit of setup and service.
        duration_cost: Per unit of the whole time from start to end.
        overtime_cost: Per unit of that time beyond `regular_duration`, on top of `duration_cost`.
        regular_duration: The part of a route's duration that is not overtime.
        max_stops: In a route; reloads do not count.
        max_distance: Of a route.
        max_travel_time: Of a route.
        max_duration: From its start to its end.
        profile: The name of its matrices in the problem's `profiles`.
        speed_factor: Travel times are divided by it.
        type: Chooses among the problem's `service_per_type` and `setup_per_type`.
        skills: It may serve a stop only if it has all that the stop needs.
        allowed: The only stops that it may serve; None for all.
        tied: Stops that no other vehicle may serve.
        breaks: All are taken, in this order, unless the vehicle stays at home.
        driving_break: (most driving, duration): a rest of that duration after at most so much driving, as
            often as needed. One of `breaks` that is as long counts.
        reload_depots: Where it may unload its pickups and load the next trip's demands.
        max_reloads: In a route.
        steps: The route that the search starts from.
        locked: How many of the first steps stay as they are.
        id: For output and messages.
        name: Likewise.
    """

    count: int | None = 1
    capacity: Given[ArrayLike, tuple[float, ...]] = default(())
    start: int | None = -1
    end: int | None = -1
    window: Given[tuple[Time, Time] | ArrayLike, tuple[float, float]] = default(ALWAYS)
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    travel_time_cost: float = 0.0
    task_time_cost: float = 0.0
    duration_cost: float = 0.0
    overtime_cost: float = 0.0
    regular_duration: Given[Time, float] = default(math.inf)
    max_stops: int | None = None
    max_distance: float = math.inf
    max_travel_time: Given[Time, float] = default(math.inf)
    max_duration: Given[Time, float] = default(math.inf)
    profile: str = "default"
    speed_factor: float = 1.0
    type: str = ""
    skills: Given[Collection[str | int], frozenset[str]] = default(frozenset())
    allowed: Sequence[int] | None = None
    tied: Sequence[int] = ()
    breaks: Sequence[Break] = ()
    driving_break: Given[Sequence[Time] | None, tuple[float, float] | None] = default(None)
    reload_depots: Sequence[int] = ()
    max_reloads: int | None = None
    steps: Sequence[int] = ()
    locked: int = 0
    id: int | str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        owner = "a vehicle's" if self.id is None else f"vehicle {self.id}:"
        fields = vars(self)
        for key in _COSTS:
            if type(fields[key]) is not float or not 0 <= fields[key] < math.inf:  # spares NumPy's overhead
                fields[key] = _one(amounts(fields[key], f"{owner} {key}").reshape(-1), f"{owner} {key}")
        for key in (*(cap.field for cap in caps.MEASURED), "regular_duration", "speed_factor"):
            fields[key] = _one(_limits(fields[key], f"{owner} {key}", key in _TIMES), f"{owner} {key}")
        for key in ("count", "max_stops", "max_reloads", "locked"):
            fields[key] = _count(fields[key], f"{owner} {key}")
        for key in ("start", "end"):
            if fields[key] is not None and type(fields[key]) is not int:
                node = _one(floats(fields[key], f"{owner} {key}").reshape(-1), f"{owner} {key}")
                fields[key] = -1 if node == -1 else _count(node, f"{owner} {key}")
        for key in ("allowed", "tied", "reload_depots", "steps"):
            if fields[key] is not None and (not isinstance(fields[key], tuple) or fields[key]):
                fields[key] = indices(fields[key], f"{owner} {key}", _LARGEST_INDEX)
        if not sized(self.breaks) or not all(isinstance(rest, Break) for rest in self.breaks):
            raise InputError(f"{owner} breaks must be a list of Break")
        fields.update(
            capacity=_limits(self.capacity, f"{owner} capacity"),
            window=_window(self.window, f"{owner} window"),
            skills=words(self.skills),
            type=text(self.type),
            breaks=tuple(self.breaks),
            driving_break=_driving_break(self.driving_break, f"{owner} driving_break"),
            id=label(self.id),
            name=text(self.name),
        )
        if self.overtime_cost and self.regular_duration == math.inf:
            raise InputError(f"{owner} overtime has a price, but no regular working time is given")
        if not 0 < self.speed_factor < math.inf:
            raise InputError(f"{owner} speed_factor must be above 0")
        if self.locked is None or self.locked > len(self.steps):
            raise InputError(f"{owner} locked is {self.locked}, but it has {len(self.steps)} steps")
        if self.count != 1 and (self.steps or self.tied):
            raise InputError(f"{owner} steps and tied stops need a count of 1")
