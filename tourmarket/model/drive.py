"""Drives one vehicle along its stops: costs, loads, times and the rules that it breaks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from tourmarket.model import caps
from tourmarket.model.route import Route, Step, Violation
from tourmarket.model.schedule import Schedule, Timeline, Windows
from tourmarket.model.tables import Tables
from tourmarket.model.tolerance import TOLERANCE


class Legs(NamedTuple):
    """One entry more than a route has stops. An open end has a leg of zero, and so has a missing road."""

    distances: list[float]
    times: list[float]
    costs: list[float]
    missing: list[int]


class Drive:
    """A route under evaluation. Visit 0 is the start, and leg i leads from visit i to visit i + 1."""

    def __init__(self, tables: Tables, number: int, stops: tuple[int, ...], legs: Legs, timed: bool) -> None:
        """`timed`: the objective counts the duration."""
        self.tables, self.number, self.stops, self.legs = tables, number, stops, legs
        self.vehicle = vehicle = tables.problem.vehicle(number)
        self.path = (vehicle.start, *stops, vehicle.end)
        self.reloads = [visit for visit, node in enumerate(stops, 1) if node in tables.depots]
        self.trips = [stops[first : last - 1] for first, last in pairwise((0, *self.reloads, len(stops) + 1))]
        self.loads = self._loads()
        self.setup, self.service = self._task_times()
        self._duration_counts = timed or vehicle.duration_cost > 0 or vehicle.max_duration < math.inf
        self.travel_time = sum(legs.times)
        self.task_time = sum(self.setup) + sum(self.service)
        self.duration = self.completion = self.travel_time + self.task_time
        self.late_cost = 0.0
        self._timing_faults: list[Violation] = []
        self._taken = list(range(len(vehicle.breaks)))
        if tables.has_windows or vehicle.breaks or vehicle.window[1] < math.inf:
            timeline, first, best = self._timing
            self.duration, self.late_cost = best.duration, best.late_cost
            self.completion = first.starts[-1] - (tables.hours(vehicle, vehicle.start)[0] - timeline.origin)

    def route(self) -> Route:
        vehicle = self.vehicle
        time_costs = vehicle.task_time_cost * self.task_time + vehicle.duration_cost * self.duration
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
            ),
        )

    def _fault(self, cause: str, text: str, node: int | None = None, amount: float = 0.0) -> Violation:
        return Violation(cause, f"{self.tables.vehicle_name(self.number)}: {text}", self.number, node, amount)

    def _name(self, visit: int) -> str:
        node = self.path[visit]
        if node is None or visit in (0, len(self.stops) + 1):
            return "the end" if visit else "the start"
        return self.tables.node_name(node)

    def _loads(self) -> list[list[float]]:
        """For each dimension, the load on each leg."""
        loads = []
        for demands, changes, shipped in self.tables.dimensions:
            column: list[float] = []
            on_board = 0.0
            for trip in self.trips:
                loaded = on_board + sum(map(demands.__getitem__, trip))
                column += accumulate(map(changes.__getitem__, trip), initial=loaded)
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

    def _timeline(self) -> Timeline:
        """Without the breaks."""
        tables, vehicle = self.tables, self.vehicle
        windows: list[Windows] = [(), *map(tables.windows.__getitem__, self.stops)]
        for visit, trip in zip((0, *self.reloads), self.trips, strict=True):
            opens, closes = tables.hours(vehicle, self.path[visit])
            windows[visit] = [(max(opens, max(map(tables.release.__getitem__, trip), default=opens)), closes)]
        windows.append([tables.hours(vehicle, vehicle.end)])
        late_costs = [0.0, *map(tables.late_costs.__getitem__, self.stops), 0.0]
        return Timeline(
            origin=math.floor(max(row[0][0] for row in windows)),
            windows=windows,
            work=[setup + service for setup, service in zip(self.setup, self.service, strict=True)],
            late_costs=late_costs,
            soft=[price > 0 for price in late_costs],
            travel=self.legs.times,
        )

    def _with_breaks(self, timeline: Timeline, taken: Sequence[int], heavy: Sequence[int] = ()) -> Timeline:
        """The breaks in `heavy` go without their max_load."""
        if not taken:
            return timeline
        barred = frozenset(
            (order, leg)
            for order, index in enumerate(taken)
            if index not in heavy
            for limit, column in zip(self.vehicle.breaks[index].max_load, self.loads, strict=False)
            for leg, load in enumerate(column)
            if load > limit + TOLERANCE
        )
        return replace(timeline, breaks=[self.vehicle.breaks[index] for index in taken], barred=barred)

    @cached_property
    def _timing(self) -> tuple[Timeline, Schedule, Schedule]:
        """The timeline, its earliest schedule and its shortest."""
        plain = self._timeline()
        timeline = self._with_breaks(plain, self._taken)
        first = timeline.earliest()
        if first is None:
            timeline, first = self._relax(plain)
        elif self._duration_counts and (timeline.breaks or any(row[0] != row[-1] for row in plain.windows)):
            return timeline, first, timeline.shortest(first)
        return timeline, first, first

    def _relax(self, plain: Timeline) -> tuple[Timeline, Schedule]:
        """Lets late visits be late and leaves out the breaks that find no place, noting each fault."""
        starts = plain.starts(plain.windows[0][0][0] - plain.origin, [0] * len(self.path))
        late = [plain.lateness(*visit) > TOLERANCE for visit in zip(plain.windows, starts, strict=True)]
        lenient = replace(plain, soft=[soft or missed for soft, missed in zip(plain.soft, late, strict=True)])
        self._taken = []
        heavy: list[int] = []
        for index, rest in enumerate(self.vehicle.breaks):
            name = f"break {index + 1 if rest.id is None else rest.id}"
            if self._with_breaks(lenient, [*self._taken, index], heavy).earliest():
                self._taken.append(index)
            elif self._with_breaks(lenient, [*self._taken, index], [*heavy, index]).earliest():
                self._taken.append(index)
                heavy.append(index)
                self._timing_faults.append(self._fault("max_load", f"the load is too high for {name}"))
            else:
                self._timing_faults.append(self._fault("missing_break", f"there is no time for {name}"))
        timeline = self._with_breaks(lenient, self._taken, heavy)
        schedule = timeline.earliest()
        assert schedule is not None
        for visit, start in enumerate(schedule.starts):
            if late[visit] and not plain.soft[visit]:
                delay = plain.lateness(plain.windows[visit], start)
                text = f"{self._name(visit)} is late by {delay:.10g}"
                self._timing_faults.append(self._fault("delay", text, self.path[visit], delay))
        return timeline, schedule

    def _load_faults(self) -> Iterator[Violation]:
        for dimension, (capacity, column) in enumerate(zip(self.vehicle.capacity, self.loads, strict=False)):
            if (peak := max(column)) > capacity + TOLERANCE:
                visit = column.index(peak)
                which = f" in dimension {dimension + 1}" if len(self.loads) > 1 else ""
                text = (
                    f"load {peak:.10g}{which} after {self._name(visit)} is over the capacity {capacity:.10g}"
                )
                yield self._fault("load", text, self.path[visit], peak - capacity)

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
                yield self._fault(cap.cause, text, amount=figures[cap] - cap.of(vehicle))
        for leg in self.legs.missing:
            text = f"there is no road from {self._name(leg)} to {self._name(leg + 1)}"
            yield self._fault("no_road", text, self.path[leg + 1])
        for visit in self.reloads:
            if self.path[visit] not in vehicle.reload_depots:
                yield self._fault("reload", f"it may not reload at {self._name(visit)}", self.path[visit])

    def _stop_faults(self) -> Iterator[Violation]:
        tables, vehicle, name = self.tables, self.vehicle, self.tables.node_name
        stops = [stop for trip in self.trips for stop in trip]
        if skills := tables.problem.skills:
            for stop in stops:
                if lacking := skills[stop] - frozenset(vehicle.skills):
                    text = f"it lacks the skill {', '.join(sorted(lacking))} for {name(stop)}"
                    yield self._fault("skills", text, stop)
        if vehicle.allowed is not None:
            for stop in sorted(set(stops).difference(vehicle.allowed)):
                yield self._fault("allowed", f"it may not serve {name(stop)}", stop)
        for stop in sorted(tables.owners.keys() & stops if tables.owners else ()):
            if stop not in vehicle.tied:
                yield self._fault("tied", f"{name(stop)} is tied to another vehicle", stop)
        if tables.backhauls and stops:
            if stops[0] in tables.backhauls and not tables.problem.backhaul_only_routes:
                yield self._fault("backhaul", f"it begins with a backhaul, {name(stops[0])}", stops[0])
            for before, stop in pairwise(stops):
                if before in tables.backhauls and stop not in tables.backhauls:
                    yield self._fault("backhaul", f"{name(stop)} comes after a backhaul", stop)

    def steps(self) -> tuple[Step, ...]:
        timeline, _, schedule = self._timing
        return tuple(self._walk(timeline, schedule))

    def tightest_steps(self) -> tuple[Step, ...]:
        """With the breaks on the same legs, but in later windows wherever that shortens the day."""
        timeline, _, schedule = self._timing
        elsewhere = frozenset(
            (order, leg)
            for order in range(len(timeline.breaks))
            for leg, (before, after) in enumerate(pairwise(schedule.done))
            if not before <= order < after
        )
        return tuple(self._walk(timeline, replace(timeline, barred=elsewhere).shortest(schedule)))

    def _walk(self, timeline: Timeline, schedule: Schedule) -> Iterator[Step]:
        """The schedule from its latest start."""
        origin, done, last = timeline.origin, schedule.done, len(self.path) - 1
        loads = list(zip(*self.loads, strict=True)) or [()] * last
        time, distance, driven = schedule.latest_start, 0.0, 0.0
        yield Step("start", self.path[0], time + origin, 0.0, 0.0, 0.0, 0.0, loads[0], distance, driven)
        for leg, (length, travel) in enumerate(zip(self.legs.distances, self.legs.times, strict=True)):
            left = travel
            for order in range(done[leg], done[leg + 1]):
                rest = timeline.breaks[order]
                start = timeline.enter(rest.windows, time)
                ahead = min(left, start - time)
                left -= ahead
                share = 1 - left / travel if travel else 0.0
                times = time + ahead + origin, start - time - ahead, 0.0, rest.duration, 0.0
                so_far = distance + share * length, driven + travel - left
                yield Step("break", None, *times, loads[leg], *so_far, self._taken[order])
                time = start + rest.duration
            visit, arrival = leg + 1, time + left
            distance, driven = distance + length, driven + travel
            start = timeline.enter(timeline.windows[visit], arrival)
            late = timeline.lateness(timeline.windows[visit], start)
            kind = "end" if visit == last else "reload" if self.path[visit] in self.tables.depots else "stop"
            work = self.setup[visit], self.service[visit]
            times = arrival + origin, start - arrival, *work, late if late > TOLERANCE else 0.0
            yield Step(kind, self.path[visit], *times, loads[min(visit, last - 1)], distance, driven)
            time = start + timeline.work[visit]


class _Steps(Sequence[Step]):
    """Made on first use: most plans are only compared, or written as lists of stops."""

    def __init__(self, drive: Drive) -> None:
        self._drive = drive

    @cached_property
    def _steps(self) -> tuple[Step, ...]:
        return self._drive.steps()

    def __getitem__(self, index: Any) -> Any:
        return self._steps[index]

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps)

    def __len__(self) -> int:
        return len(self._steps)

    def __repr__(self) -> str:
        return repr(self._steps)
