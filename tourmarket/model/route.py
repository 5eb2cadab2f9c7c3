"""The parts of an evaluated plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Violation(NamedTuple):
    """A broken rule. `cause` is VROOM's word for it where VROOM has one."""

    cause: str
    message: str
    vehicle: int | None = None
    node: int | None = None
    amount: float = 0.0


class Unassigned(NamedTuple):
    """A stop that the plan leaves out: `reason` is one word, `message` a sentence."""

    stop: int
    reason: str
    message: str


class Step(NamedTuple):
    """Work starts at arrival + waiting. Load is on leaving; distance and travel time are since the start."""

    kind: str  # start, stop, break, reload or end
    node: int | None  # None for a break and an open end
    arrival: float
    waiting: float
    setup: float
    service: float
    late: float
    load: tuple[float, ...]
    distance: float
    travel_time: float
    break_index: int | None = None  # among the vehicle's breaks; None for a driving break


class Move(NamedTuple):
    """A stop that is no longer on its vehicle. `after` is None if it is not served any more."""

    stop: int
    before: int
    after: int | None


class Workload(NamedTuple):
    """How evenly the vehicles share what the problem's `balance` names."""

    measure: str
    vehicle: int  # the busiest
    busiest: float
    mean: float
    allowed: float


class Part(NamedTuple):
    """Of a split order."""

    delivered: tuple[float, ...]
    collected: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Route:
    """One vehicle's work. `stops` leaves out start and end; a depot among them is a reload."""

    vehicle: int
    stops: tuple[int, ...]
    cost: float
    distance: float
    travel_time: float
    duration: float  # from start to end, with the start put off as far as that shortens it
    steps: Sequence[Step] = field(repr=False, compare=False)
    violations: tuple[Violation, ...] = ()
    overtime: float = 0.0
    parts: Mapping[int, Part] = field(default_factory=dict, hash=False)  # by index in `stops`
