"""Drives one vehicle along its stops: costs, loads, times and the rules that it breaks."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from tourmarket.model import caps
from tourmarket.model.arrays import Floats
from tourmarket.model.company import clashes
from tourmarket.model.journey import Ride
from tourmarket.model.problem import Problem
from tourmarket.model.route import Part, Route, Step, Violation
from tourmarket.model.tables import Tables
from tourmarket.model.timing import JourneyTiming, SteadyTiming
from tourmarket.model.tolerance import TOLERANCE
from tourmarket.model.vehicle import Vehicle


class Legs(NamedTuple):
    """One entry more than a route has stops. An open end has a leg of zero, and so has a missing road."""

    distances: list[float]
    times: list[float]
    costs: list[float]
    missing: list[int]
    period_starts: Sequence[float] = ()
    by_period: Sequence[Sequence[float]] = ()  # each leg's time before the first period, and in each


def duration_counts(problem: Problem, vehicle: Vehicle, timed: bool) -> bool:
    limited = min(vehicle.max_duration, vehicle.regular_duration) < math.inf
    return timed or limited or problem.balance == "duration" or vehicle.duration_cost > 0


class Drive:
    """A route under evaluation. Visit 0 is the start, and leg i leads from visit i to visit i + 1."""

    def __init__(
        self,
        tables: Tables,
        number: int,
        stops: tuple[int, ...],
        legs: Legs,
        timed: bool,
        parts: Mapping[int, Floats] | None = None,
    ) -> None:
        """`timed`: the objective counts the duration. `parts`: the amounts of the visits to split orders."""
        self.tables, self.number, self.stops, self.legs = tables, number, stops, legs
        self.parts = parts or {}
        self.vehicle = vehicle = tables.problem.vehicle(number)
        self.path = (vehicle.start, *stops, vehicle.end)
        self.reloads = [visit for visit, node in enumerate(stops, 1) if node in tables.depots]
        self.trips = [stops[first : last - 1] for first, last in pairwise((0, *self.reloads, len(stops) + 1))]
        self.loads = self._loads()
        self.setup, self.service = self._task_times()
        self.rides = self._rides()
        self.duration_counts = duration_counts(tables.problem, vehicle, timed)
        self.is_journey = bool(legs.period_starts or vehicle.driving_break or self.rides)
        self.travel_time = sum(legs.times)
        self.task_time = sum(self.setup) + sum(self.service)
        self.duration = self.completion = self.travel_time + self.task_time
        self.late_cost = 0.0
        self._timing_faults: list[Violation] = []
        if self.is_journey or tables.has_windows or vehicle.breaks or vehicle.window[1] < math.inf:
            timing = self.timing
            self.duration, self.late_cost, self.travel_time = (
                timing.duration,
                timing.late_cost,
                timing.travel_time,
            )
            self.completion = timing.end - (tables.hours(vehicle, vehicle.start)[0] - timing.plain.origin)
            self._timing_faults = timing.faults

    @cached_property
    def timing(self) -> SteadyTiming | JourneyTiming:
        return JourneyTiming(self) if self.is_journey else SteadyTiming(self)

    def route(self) -> Route:
        vehicle, profile = self.vehicle, self.tables.problem.profiles.get(self.vehicle.profile)
        overtime = max(0.0, self.duration - vehicle.regular_duration)
        time_costs = vehicle.task_time_cost * self.task_time + vehicle.duration_cost * self.duration
        time_costs += vehicle.overtime_cost * overtime
        if self.legs.period_starts and (profile is None or profile.costs is None):
            time_costs += vehicle.travel_time_cost * (self.travel_time - sum(self.legs.times))
        return Route(
            vehicle=self.number,
            stops=self.stops,
            cost=vehicle.fixed_cost + sum(self.legs.costs) + time_costs + self.late_cost,
            distance=sum(self.legs.distances),
            travel_time=self.travel_time,
            duration=self.duration,
            steps=_Steps(self),
            violations=(
                *self._load_faults(),
                *self._timing_faults,
                *self._limit_faults(),
                *self._stop_faults(),
                *clashes(self.tables, self.number, self.stops),
            ),
            overtime=overtime,
            parts={visit - 1: Part(*map(tuple, part.tolist())) for visit, part in self.parts.items()},
        )

    def workload(self, measure: str) -> float:
        """A load counts in its first dimension, and a shipment once."""
        if measure != "load":
            figures = {"stops": len(self.stops) - len(self.reloads), "distance": sum(self.legs.distances)}
            return figures.get(measure, self.duration)
        if not self.loads:
            return 0.0
        demands, changes, shipped = self.tables.dimensions[0]
        return sum(
            float(self.parts[visit][:, 0].sum())
            if visit in self.parts
            else 2 * demands[stop] + changes[stop] - min(shipped[stop], 0.0)
            for visit, stop in enumerate(self.stops, 1)
        )

    def fault(self, cause: str, text: str, node: int | None = None, amount: float = 0.0) -> Violation:
        return Violation(cause, f"{self.tables.vehicle_name(self.number)}: {text}", self.number, node, amount)

    def name(self, visit: int) -> str:
        node = self.path[visit]
        if node is None or visit in (0, len(self.stops) + 1):
            return "the end" if visit else "the start"
        return self.tables.node_name(node)

    def _loads(self) -> list[list[float]]:
        """For each dimension, the load on each leg."""
        loads = []
        for dimension, (demands, changes, shipped) in enumerate(self.tables.dimensions):
            column: list[float] = []
            on_board = 0.0
            for trip in self.trips:
                brought, changed = list(map(demands.__getitem__, trip)), list(map(changes.__getitem__, trip))
                for visit, part in self.parts.items():
                    if 0 <= (at := visit - len(column) - 1) < len(trip):
                        delivered, collected = part[:, dimension].tolist()
                        brought[at], changed[at] = delivered, collected - delivered
                column += accumulate(changed, initial=on_board + sum(brought))
                on_board += sum(map(shipped.__getitem__, trip))
            loads.append(column)
        return loads

    def _task_times(self) -> tuple[list[float], list[float]]:
        setup, service = self.tables.task_times(self.vehicle)
        places = self.tables.locations
        setups = [
            setup[node] if setup[node] and (before is None or places[before] != places[node]) else 0.0
            for before, node in zip(self.path, self.stops, strict=False)
        ]
        return [0.0, *setups, 0.0], [0.0, *map(service.__getitem__, self.stops), 0.0]

    def _rides(self) -> list[Ride]:
        limits, rides, depot = self.tables.problem.max_ride_times, [], 0
        if limits is None:
            return []
        visits: dict[int, int] = {}
        for visit, stop in enumerate(self.stops, 1):
            depot, visits[stop] = visit if stop in self.tables.depots else depot, visit
            first = visits.get(self.tables.pickup_of[stop]) if stop in self.tables.pickup_of else depot
            if limits[stop] < math.inf and first is not None:
                rides.append(Ride(first, visit, float(limits[stop]) + self.service[visit]))
        return rides

    def _load_faults(self) -> Iterator[Violation]:
        for dimension, (capacity, column) in enumerate(zip(self.vehicle.capacity, self.loads, strict=False)):
            if (peak := max(column)) > capacity + TOLERANCE:
                visit = column.index(peak)
                which = f" in dimension {dimension + 1}" if len(self.loads) > 1 else ""
                text = (
                    f"load {peak:.10g}{which} after {self.name(visit)} is over the capacity {capacity:.10g}"
                )
                yield self.fault("load", text, self.path[visit], peak - capacity)

    def _limit_faults(self) -> Iterator[Violation]:
        vehicle = self.vehicle
        figures = {
            caps.STOPS: len(self.stops) - len(self.reloads),
            caps.TRAVEL: self.travel_time,
            caps.DISTANCE: sum(self.legs.distances),
            caps.DURATION: self.duration,
            caps.RELOADS: len(self.reloads),
        }
        for cap, is_over in caps.passed(vehicle, figures):
            if is_over:
                text = f"{cap.figure}, {figures[cap]:.10g}, is over the limit of {cap.of(vehicle):.10g}"
                yield self.fault(cap.cause, text, amount=figures[cap] - cap.of(vehicle))
        for leg in self.legs.missing:
            text = f"there is no road from {self.name(leg)} to {self.name(leg + 1)}"
            yield self.fault("no_road", text, self.path[leg + 1])
        for visit in self.reloads:
            if self.path[visit] not in vehicle.reload_depots:
                yield self.fault("reload", f"it may not reload at {self.name(visit)}", self.path[visit])

    def _stop_faults(self) -> Iterator[Violation]:
        tables, vehicle, name = self.tables, self.vehicle, self.tables.node_name
        stops = [stop for trip in self.trips for stop in trip]
        if skills := tables.problem.skills:
            for stop in stops:
                if lacking := skills[stop] - frozenset(vehicle.skills):
                    text = f"it lacks the skill {', '.join(sorted(lacking))} for {name(stop)}"
                    yield self.fault("skills", text, stop)
        if vehicle.allowed is not None:
            for stop in sorted(set(stops).difference(vehicle.allowed)):
                yield self.fault("allowed", f"it may not serve {name(stop)}", stop)
        for stop in sorted(tables.owners.keys() & stops if tables.owners else ()):
            if stop not in vehicle.tied:
                yield self.fault("tied", f"{name(stop)} is tied to another vehicle", stop)
        if tables.backhauls and stops:
            if stops[0] in tables.backhauls and not tables.problem.backhaul_only_routes:
                yield self.fault("backhaul", f"it begins with a backhaul, {name(stops[0])}", stops[0])
            for before, stop in pairwise(stops):
                if before in tables.backhauls and stop not in tables.backhauls:
                    yield self.fault("backhaul", f"{name(stop)} comes after a backhaul", stop)

    @cached_property
    def loads_by_leg(self) -> list[tuple[float, ...]]:
        return list(zip(*self.loads, strict=True)) or [()] * (len(self.path) - 1)

    def step_at(
        self, visit: int, arrival: float, waiting: float, late: float, distance: float, travel: float
    ) -> Step:
        node, last = self.path[visit], len(self.path) - 1
        kind = "end" if visit == last else "reload" if node in self.tables.depots else "stop"
        times = arrival, waiting, self.setup[visit], self.service[visit], late if late > TOLERANCE else 0.0
        return Step(kind, node, *times, self.loads_by_leg[min(visit, last - 1)], distance, travel)


class _Steps(Sequence[Step]):
    """Made on first use: most plans are only compared, or written as lists of stops."""

    def __init__(self, drive: Drive) -> None:
        self._drive = drive

    @cached_property
    def _steps(self) -> tuple[Step, ...]:
        return self._drive.timing.steps()

    def __getitem__(self, index: Any) -> Any:
        return self._steps[index]

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps)

    def __len__(self) -> int:
        return len(self._steps)

    def __repr__(self) -> str:
        return repr(self._steps)
