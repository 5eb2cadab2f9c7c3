"""A routing problem: nodes, the travel between them, and a fleet."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from itertools import accumulate
from typing import Any

import numpy as np

from tourmarket.model.arrays import Floats, Ints
from tourmarket.model.normalise import normalise
from tourmarket.model.travel import Profile, measure
from tourmarket.model.vehicle import Vehicle


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Problem:
    """Nodes count from 0; those in `depots` are depots and all others are stops.

    Lists and arrays are accepted. The comments give the form in which a field is kept, for n nodes.
    """

    vehicles: Any  # tuple of Vehicle, with counts and depots filled in
    coordinates: Any = None  # (n, 2 or 3) or None; NaN where unknown, if matrices give the travel
    metric: str = "euclidean"  # "great-circle": coordinates are longitude and latitude, distances metres
    rounding: str = "none"  # of measured distances; matrices are never rounded
    speed: float = 1.0  # distance per unit of time, where no durations are given
    distances: Any = None  # short for profiles={"default": Profile(distances=...)}; kept there
    durations: Any = None  # likewise
    profiles: Mapping[str, Profile] = field(default_factory=dict)  # empty: travel is measured
    locations: Any = None  # (n,) row of each node in the matrices; nodes at one place share it
    depots: Sequence[int] = (0,)
    demands: Any = None  # (n, dimensions) brought from the depot
    pickups: Any = None  # (n, dimensions) taken back to the depot
    shipments: Any = ()  # tuple of (pickup stop, delivery stop, amount per dimension)
    precedences: Any = ()  # tuple of (a, b): one vehicle serves a and later b, or neither is served
    backhauls: Any = ()  # stops that come after all others of their route
    backhaul_only_routes: bool = False
    groups: Any = ()  # tuples of stops, of which exactly one is served
    windows: Any = None  # (n, w, 2) for the start of work, sorted; a row with fewer repeats its last
    late_costs: Any = None  # (n,) above 0, the last window may be missed at this price per unit of time
    service: Any = None  # (n,)
    setup: Any = None  # (n,) before service, unless the vehicle is at that place already
    service_per_type: Mapping[str, Any] = field(default_factory=dict)  # vehicle type to (n,)
    setup_per_type: Mapping[str, Any] = field(default_factory=dict)
    release: Any = None  # (n,) the trip that serves a stop leaves its depot no earlier
    prizes: Any = None  # (n,) above 0, the stop is optional and this is the cost of leaving it out
    priorities: Any = None  # (n,) whole numbers
    skills: Any = None  # None, or a frozenset of strings per node
    ids: Any = None  # None, or an integer or string per node
    names: Any = None  # None, or a string per node
    clock_times: bool = False  # times are seconds, shown as times of day
    output_hints: Sequence[str] = ()  # what the reader of a format tells its writer; no search reads them
    name: str = ""

    def __post_init__(self) -> None:
        normalise(vars(self))

    def __reduce__(self) -> tuple[Any, ...]:
        """Read-only mappings cannot be pickled, so a copy is built anew from plain ones."""
        given = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        given.update({name: dict(value) for name, value in given.items() if isinstance(value, Mapping)})
        return partial(Problem, **given), ()

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.stops)} stops, {self.fleet_size} vehicles>"

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.locations)

    @cached_property
    def stops(self) -> Ints:
        stops = np.delete(np.arange(self.size, dtype=np.int32), list(self.depots))
        stops.flags.writeable = False
        return stops

    @property
    def fleet_size(self) -> int:
        return self._fleet_ends[-1]

    def vehicle(self, number: int) -> Vehicle:
        """Vehicles are numbered from 0 through `vehicles`, each entry taking `count` numbers.

        A faulty plan may have more routes than there are vehicles: those go to the last entry.
        """
        entry: Vehicle = self.vehicles[bisect_right(self._fleet_ends, min(number, self.fleet_size - 1))]
        return entry

    @cached_property
    def _fleet_ends(self) -> list[int]:
        return list(accumulate(vehicle.count for vehicle in self.vehicles))

    def _legs(self, vehicle: Vehicle, origins: Any, targets: Any) -> tuple[Floats, Floats, Floats]:
        """Distance, travel time and cost from each origin node to its target node."""
        costs = None
        if self.profiles:
            profile = self.profiles[vehicle.profile]
            cells = self.locations[origins], self.locations[targets]
            distance = (profile.durations if profile.distances is None else profile.distances)[cells]
            time = distance / self.speed if profile.durations is None else profile.durations[cells]
            costs = None if profile.costs is None else profile.costs[cells]
        else:
            points = self.coordinates
            distance = measure(points[origins], points[targets], self.metric, self.rounding)
            time = distance / self.speed
        time = time / vehicle.speed_factor
        if costs is None:
            with np.errstate(invalid="ignore"):
                costs = distance * vehicle.distance_cost + time * vehicle.travel_time_cost
        return distance, time, np.where(np.isfinite(distance + time), costs, np.inf)
