"""A route's schedule, or the rules of time that it breaks and a schedule without them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from tourmarket.model.departure import Departure, duration_of
from tourmarket.model.journey import MOST_BREAKS_ON_A_LEG, Journey, Ride, Ways
from tourmarket.model.journey_steps import steps_of
from tourmarket.model.route import Step, Violation
from tourmarket.model.schedule import Schedule, Timeline, Windows
from tourmarket.model.tolerance import TOLERANCE
from tourmarket.model.traffic import Road

if TYPE_CHECKING:
    from tourmarket.model.drive import Drive


class _Timing:
    """What holds with any rules of time."""

    end: float  # the earliest, counted from the origin
    duration: float
    late_cost: float
    travel_time: float

    def __init__(self, drive: "Drive") -> None:
        self.drive, self.plain = drive, _timeline(drive)
        self.faults: list[Violation] = []
        self.taken = list(range(len(drive.vehicle.breaks)))

    def _breaks(self, taken: Sequence[int], heavy: Sequence[int] = ()) -> Timeline:
        """The breaks in `heavy` go without their max_load."""
        breaks = self.drive.vehicle.breaks
        barred = frozenset(
            (order, leg)
            for order, index in enumerate(taken)
            if index not in heavy
            for limit, column in zip(breaks[index].max_load, self.drive.loads, strict=False)
            for leg, load in enumerate(column)
            if load > limit + TOLERANCE
        )
        return replace(self.plain, breaks=[breaks[i] for i in taken], barred=barred) if taken else self.plain

    def _fits(self, line: Timeline) -> bool:
        return line.earliest() is not None

    def _lenient(self, starts: Sequence[float]) -> Timeline:
        """Lets the visits be late that these starts make so, and leaves out the breaks that find no place."""
        plain = self.plain
        late = [plain.lateness(*visit) > TOLERANCE for visit in zip(plain.windows, starts, strict=True)]
        soft = [is_soft or missed for is_soft, missed in zip(plain.soft, late, strict=True)]
        self.taken = []
        heavy: list[int] = []
        for index, rest in enumerate(self.drive.vehicle.breaks):
            name = f"break {index + 1 if rest.id is None else rest.id}"
            if self._fits(replace(self._breaks([*self.taken, index], heavy), soft=soft)):
                self.taken.append(index)
            elif self._fits(replace(self._breaks([*self.taken, index], [*heavy, index]), soft=soft)):
                self.taken.append(index)
                heavy.append(index)
                self.faults.append(self.drive.fault("max_load", f"the load is too high for {name}"))
            else:
                self.faults.append(self.drive.fault("missing_break", f"there is no time for {name}"))
        return replace(self._breaks(self.taken, heavy), soft=soft)

    def _note_delays(self, starts: Sequence[float], cause: str = "delay", why: str = "") -> None:
        for visit, start in enumerate(starts):
            delay = self.plain.lateness(self.plain.windows[visit], start)
            if delay > TOLERANCE and not self.plain.soft[visit]:
                text = f"{self.drive.name(visit)} is late by {delay:.10g}{why}"
                self.faults.append(self.drive.fault(cause, text, self.drive.path[visit], delay))


class SteadyTiming(_Timing):
    """Legs take a set time, and nothing is gained by waiting."""

    def __init__(self, drive: "Drive") -> None:
        super().__init__(drive)
        line = self._breaks(self.taken)
        first = best = line.earliest()
        if first is None:
            line = self._lenient(self.plain.starts(self.plain.opens, [0] * len(drive.path)))
            first = best = line.earliest()
            assert first is not None
            self._note_delays(first.starts)
        elif drive.duration_counts and (line.breaks or any(row[0] != row[-1] for row in line.windows)):
            best = line.shortest(first)
        assert best is not None
        self._line, self._best, self.end = line, best, first.starts[-1]
        self.duration, self.late_cost, self.travel_time = best.duration, best.late_cost, sum(line.travel)

    def steps(self) -> tuple[Step, ...]:
        return tuple(self._walk(self._best))

    def tightest_steps(self) -> tuple[Step, ...]:
        """With the breaks on the same legs, but in later windows wherever that shortens the day."""
        done = self._best.done
        elsewhere = frozenset(
            (order, leg)
            for order in range(len(self._line.breaks))
            for leg in range(len(done) - 1)
            if not done[leg] <= order < done[leg + 1]
        )
        return tuple(self._walk(replace(self._line, barred=elsewhere).shortest(self._best)))

    def _walk(self, schedule: Schedule) -> Iterator[Step]:
        """The schedule from its latest start."""
        drive, line = self.drive, self._line
        origin, done, loads = line.origin, schedule.done, drive.loads_by_leg
        time, distance, driven = schedule.latest_start, 0.0, 0.0
        yield Step("start", drive.path[0], time + origin, 0.0, 0.0, 0.0, 0.0, loads[0], distance, driven)
        for leg, (length, travel) in enumerate(zip(drive.legs.distances, line.travel, strict=True)):
            left = travel
            for order in range(done[leg], done[leg + 1]):
                rest = line.breaks[order]
                start = line.enter(rest.windows, time)
                ahead = min(left, start - time)
                left -= ahead
                share = 1 - left / travel if travel else 0.0
                times = time + ahead + origin, start - time - ahead, 0.0, rest.duration, 0.0
                so_far = distance + share * length, driven + travel - left
                yield Step("break", None, *times, loads[leg], *so_far, self.taken[order])
                time = start + rest.duration
            visit, arrival = leg + 1, time + left
            distance, driven = distance + length, driven + travel
            start = line.enter(line.windows[visit], arrival)
            late = line.lateness(line.windows[visit], start)
            yield drive.step_at(visit, arrival + origin, start - arrival, late, distance, driven)
            time = start + line.work[visit]


class JourneyTiming(_Timing):
    """With traffic, driving breaks or ride times."""

    def __init__(self, drive: "Drive") -> None:
        super().__init__(drive)
        changes = [start - self.plain.origin for start in drive.legs.period_starts]
        by_period = drive.legs.by_period or [[time] for time in drive.legs.times]
        self._roads, self._driving_break = (
            [Road(changes, row) for row in by_period],
            drive.vehicle.driving_break,
        )
        journey = replace(self._journey(self._breaks(self.taken)), rides=drive.rides)
        first = journey.settled(journey.opens)
        if first is None:
            journey, first = self._relaxed()
        best = Departure(journey).latest(first)
        if drive.duration_counts and not self.faults:
            best = Departure(journey).shortest(best)
        self._line, self._best, self.end = journey, best, first[-1].time
        self.duration, self.late_cost = duration_of(best), first[-1].late_cost
        self.travel_time = best[-1].travel

    def _journey(self, line: Timeline) -> Journey:
        return Journey(**vars(line), roads=self._roads, driving_break=self._driving_break)

    def _fits(self, line: Timeline) -> bool:
        return self._journey(line).settled(line.opens) is not None

    def _relaxed(self) -> tuple[Journey, Ways]:
        line = self._breaks(self.taken)
        journey = self._journey(line if self._fits(line) else self._late_line())
        for ride in self.drive.rides:
            if (stricter := replace(journey, rides=[*journey.rides, ride])).settled(line.opens):
                journey = stricter
        ways = journey.settled(line.opens)
        assert ways is not None
        if replace(self._journey(line), driving_break=None).settled(line.opens):
            self._note_delays([way.time for way in ways], "driving_break", ", after the driving breaks")
        else:
            self._note_delays([way.time for way in ways])
        shown = Departure(journey).latest(ways)
        for ride in self.drive.rides:
            if ride not in journey.rides:
                self._note_ride(ride, max(journey.excess(ride, shown), 0.0))
        return journey, ways

    def _late_line(self) -> Timeline:
        lax = replace(self.plain, soft=[True] * len(self.plain.soft))
        if not self._fits(lax):
            text = f"a leg would need more than {MOST_BREAKS_ON_A_LEG} driving breaks"
            self.faults.append(self.drive.fault("driving_break", text))
            self._driving_break = None
        line = self._lenient([way.time for way in self._journey(lax).settled(lax.opens) or ()])
        return line if self._fits(line) else replace(line, soft=lax.soft)

    def _note_ride(self, ride: Ride, excess: float) -> None:
        limit, name = ride.limit - self.drive.service[ride.last], self.drive.name(ride.last)
        text = f"the ride to {name}, {limit + excess:.10g}, is over its limit of {limit:.10g}"
        self.faults.append(self.drive.fault("max_ride_time", text, self.drive.path[ride.last], excess))

    def steps(self) -> tuple[Step, ...]:
        return tuple(steps_of(self.drive, self._line, self._best, self.taken))

    tightest_steps = steps


def _timeline(drive: "Drive") -> Timeline:
    """Without the breaks."""
    tables, vehicle = drive.tables, drive.vehicle
    windows: list[Windows] = [(), *map(tables.windows.__getitem__, drive.stops)]
    for visit, trip in zip((0, *drive.reloads), drive.trips, strict=True):
        opens, closes = tables.hours(vehicle, drive.path[visit])
        windows[visit] = [(max(opens, max(map(tables.release.__getitem__, trip), default=opens)), closes)]
    windows.append([tables.hours(vehicle, vehicle.end)])
    late_costs = [0.0, *map(tables.late_costs.__getitem__, drive.stops), 0.0]
    return Timeline(
        origin=math.floor(max(row[0][0] for row in windows)),
        windows=windows,
        work=[setup + service for setup, service in zip(drive.setup, drive.service, strict=True)],
        late_costs=late_costs,
        soft=[price > 0 for price in late_costs],
        travel=drive.legs.times,
    )
