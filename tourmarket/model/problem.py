"""A routing problem: nodes, the travel between them, and a fleet."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tourmarket.model.arrays import Floats, Ints
from tourmarket.model.given import Given, Time, default
from tourmarket.model.normalise import normalise
from tourmarket.model.periods import Period
from tourmarket.model.travel import Profile, measure
from tourmarket.model.vehicle import Vehicle

Shipment = tuple[int, int, tuple[float, ...]]
_ByNode = Given[ArrayLike | None, Floats]
_Times = ArrayLike | Time | Sequence[Time]
_TimesByNode = Given[_Times | None, Floats]
_ByType = Given[Mapping[str, _Times], Mapping[str, Floats]]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Problem:
    """Stops, the travel between them, and a fleet. Bad arguments raise InputError, which names the field.

    Nodes count from 0; those in `depots` are depots and all others are stops. An argument "by node" has an
    entry for each of the n nodes, which is 0 at a depot, or is one number for every stop. Lists, arrays
    and pandas' Series and DataFrames are taken by position, and kept as read-only arrays and tuples.
    Timedeltas and datetimes become seconds.

    Args:
        vehicles: A Vehicle or a list of them. Kept with their counts and depots filled in.
        coordinates: A pair or triple for each node. With matrices they are optional, and NaN where unknown.
        metric: "euclidean", "manhattan", "maximum", "att", "geo", or "great-circle": longitude and latitude,
            with distances in metres.
        rounding: Of measured distances: "none", "round", "dimacs", "up" or "down". Matrices stay as they are.
        speed: Distance per unit of time, where no durations are given.
        distances: A square matrix. Short for that of the profile "default", and kept there.
        durations: Likewise.
        profiles: The matrices for each name that a vehicle's `profile` uses. Without any, travel is measured.
        locations: Each node's row in the matrices; by default its own number. Nodes at one place share it.
        periods: (start, factor): from each start on, travel takes so many times as long. A profile's own
            periods come first.
        depots: The nodes that are depots.
        demands: By node, a number or a row of load dimensions that is brought from the depot. Kept as rows.
        pickups: Likewise, what is taken back to the depot.
        shipments: (pickup stop, delivery stop, amount): one vehicle serves both in this order, or none does.
        precedences: (earlier stop, later stop): the same, without a load.
        successions: (earlier stop, later stop): a precedence with no stop or reload between the two.
        max_ride_times: By node, with infinity or a blank for none. At a shipment's delivery, the most time
            from the end of its pickup; at another stop, from leaving the depot. Kept as None without any.
        same_vehicle: For each node a label or a blank. Those served of one label are on one vehicle.
        goods: For each node, what it carries: a word, several or a blank.
        incompatible: Pairs of goods that never share a route.
        splittable: Stops whose load several vehicles or trips may share.
        backhauls: Stops after which only backhauls may follow.
        backhaul_only_routes: Whether a route may begin with a backhaul.
        groups: Lists of stops, of each of which one is served.
        windows: For each node None, a pair or a list of pairs, within one of which work starts. Kept sorted,
            in the shape (n, w, 2), where a row with fewer repeats its last.
        late_costs: By node. Above 0, the last window may be missed at this price per unit of time.
        service: By node, the time of work.
        setup: By node, the time before service, unless the vehicle is at that place already.
        service_per_type: For a vehicle `type`, the service by node that holds for it.
        setup_per_type: Likewise, the setup.
        release: By node. The trip that serves a stop leaves its depot no earlier.
        prizes: By node. Above 0, the stop is optional, and this is the cost of leaving it out.
        priorities: By node, whole numbers. They decide who is served where not all can be.
        skills: For each node, the skills that its vehicle needs.
        balance: "stops", "duration", "distance" or "load": what the vehicles share evenly.
        balance_tolerance: How far the busiest may lie above the mean; 0.1 is 10%.
        previous: The routes of an earlier plan, by vehicle number. By default, the vehicles' `steps`.
        change_cost: The price of each stop that is not on the vehicle that it had in `previous`.
        ids: For each node a number or text, for output and messages.
        names: For each node a text, likewise.
        details: For a heading, a text or a blank for each node, which stop lists show: address, phone, notes.
        load_names: What outputs call each load dimension, such as "kg".
        notes: What was assumed in reading it, for reports.
        warnings: What looked wrong in reading it, likewise.
        clock_times: Whether times are seconds that outputs show as times of day.
        output_hints: What the reader of a format tells its writer. No search reads them.
        name: For titles and messages.
    """

    vehicles: Given[Vehicle | Sequence[Vehicle], tuple[Vehicle, ...]] = default(field())  # required
    coordinates: Given[ArrayLike | None, Floats | None] = default(None)
    metric: str = "euclidean"
    rounding: str = "none"
    speed: float = 1.0
    distances: Given[ArrayLike | None, None] = default(None)
    durations: Given[ArrayLike | None, None] = default(None)
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    locations: Given[ArrayLike | None, Ints] = default(None)
    periods: Given[Sequence[tuple[Time, float]], tuple[Period, ...]] = default(())
    depots: Given[Iterable[int], tuple[int, ...]] = default((0,))
    demands: _ByNode = default(None)
    pickups: _ByNode = default(None)
    shipments: Given[Sequence[tuple[int, int, ArrayLike]] | ArrayLike, tuple[Shipment, ...]] = default(())
    precedences: Given[ArrayLike, tuple[tuple[int, int], ...]] = default(())
    successions: Given[ArrayLike, tuple[tuple[int, int], ...]] = default(())
    max_ride_times: Given[_Times | None, Floats | None] = default(None)
    same_vehicle: Given[Collection[int | str | None] | None, tuple[str | None, ...] | None] = default(None)
    goods: Given[Collection[Iterable[str | int] | None] | None, tuple[frozenset[str], ...] | None] = default(
        None
    )
    incompatible: Given[Collection[Sequence[str | int]], tuple[tuple[str, str], ...]] = default(())
    splittable: Given[Iterable[int], tuple[int, ...]] = default(())
    backhauls: Given[Iterable[int], tuple[int, ...]] = default(())
    backhaul_only_routes: bool = False
    groups: Given[Iterable[Collection[int]], tuple[tuple[int, ...], ...]] = default(())
    windows: Given[Sequence[_Times | Sequence[_Times] | None] | ArrayLike | None, Floats] = default(None)
    late_costs: _ByNode = default(None)
    service: _TimesByNode = default(None)
    setup: _TimesByNode = default(None)
    service_per_type: _ByType = default(field(default_factory=dict))
    setup_per_type: _ByType = default(field(default_factory=dict))
    release: _TimesByNode = default(None)
    prizes: _ByNode = default(None)
    priorities: _ByNode = default(None)
    skills: Given[Collection[Iterable[str | int] | None] | None, tuple[frozenset[str], ...] | None] = default(
        None
    )
    balance: str | None = None
    balance_tolerance: float = 0.1
    previous: Given[
        Mapping[int, Iterable[int]] | Iterable[Iterable[int]] | None, Mapping[int, tuple[int, ...]] | None
    ] = default(None)
    change_cost: float = 0.0
    ids: Given[Collection[int | str | None] | None, tuple[int | str | None, ...] | None] = default(None)
    names: Given[Collection[str | None] | None, tuple[str | None, ...] | None] = default(None)
    details: Given[Mapping[str, Collection[Any]], Mapping[str, tuple[str, ...]]] = default(
        field(default_factory=dict)
    )
    load_names: Sequence[str] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    clock_times: bool = False
    output_hints: Sequence[str] = ()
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
        """The nodes that are no depots."""
        stops = np.delete(np.arange(self.size, dtype=np.int32), list(self.depots))
        stops.flags.writeable = False
        return stops

    @property
    def fleet_size(self) -> int:
        """The number of vehicles."""
        return self._fleet_ends[-1]

    def vehicle(self, number: int) -> Vehicle:
        """The entry of `vehicles` that a vehicle belongs to.

        Args:
            number: From 0, each entry taking `count` numbers. A faulty plan may have more routes than there
                are vehicles: those go to the last entry.
        """
        return self.vehicles[bisect_right(self._fleet_ends, min(number, self.fleet_size - 1))]

    @property
    def _points(self) -> Floats:
        """The coordinates, for a caller that knows that there are some."""
        assert self.coordinates is not None
        return self.coordinates

    @cached_property
    def _fleet_ends(self) -> list[int]:
        return list(accumulate(vehicle.count or 0 for vehicle in self.vehicles))

    def _numbered(self) -> Iterable[tuple[int, Vehicle]]:
        """Each entry of `vehicles` with the number of its first vehicle."""
        return zip([0, *self._fleet_ends], self.vehicles, strict=False)

    def _periods(self, vehicle: Vehicle) -> tuple[Period, ...]:
        profile = self.profiles.get(vehicle.profile)
        return profile.periods if profile and profile.periods else self.periods

    def _times_in(
        self, periods: Sequence[Period], vehicle: Vehicle, origins: Any, targets: Any
    ) -> list[Floats]:
        """The travel times of `_legs`, in each period."""
        usual, cells = (
            self._legs(vehicle, origins, targets)[1],
            (self.locations[origins], self.locations[targets]),
        )
        return [
            usual * pace if isinstance(pace, float) else pace[cells] / vehicle.speed_factor
            for _, pace in periods
        ]

    def _legs(self, vehicle: Vehicle, origins: Any, targets: Any) -> tuple[Floats, Floats, Floats]:
        """Distance, travel time and cost from each origin node to its target node."""
        costs = None
        if self.profiles:
            profile = self.profiles[vehicle.profile]
            cells = self.locations[origins], self.locations[targets]
            distance = profile._lengths[cells]
            time = distance / self.speed if profile.durations is None else profile.durations[cells]
            costs = None if profile.costs is None else profile.costs[cells]
        else:
            points = self._points
            distance = measure(points[origins], points[targets], self.metric, self.rounding)
            time = distance / self.speed
        time = time / vehicle.speed_factor
        if costs is None:
            with np.errstate(invalid="ignore"):
                costs = distance * vehicle.distance_cost + time * vehicle.travel_time_cost
        return distance, time, np.where(np.isfinite(distance + time), costs, np.inf)
