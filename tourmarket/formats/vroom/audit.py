"""Judges the breaks, times and amounts that a solution states."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from tourmarket.formats.vroom.amounts import stated_drives
from tourmarket.formats.vroom.document import Entry, Notes
from tourmarket.formats.vroom.naming import WHOLE, Naming, break_ids, is_driving_break, step_kind
from tourmarket.formats.vroom.routes import stated_routes
from tourmarket.formats.vroom.stretches import long_drives, long_rides
from tourmarket.model.drive import Drive
from tourmarket.model.plan import Plan
from tourmarket.model.route import Step, Violation
from tourmarket.model.schedule import Windows
from tourmarket.model.tolerance import TOLERANCE
from tourmarket.model.traffic import Road

_SLACK = 1e-3  # for times that were rounded when they were written


def audit(document: dict[str, Any], plan: Plan) -> list[Violation]:
    """What the document violates, beyond the violations of the plan read from it."""
    naming = Naming(plan.problem)
    stated = stated_routes(document, naming)
    drives, faults = stated_drives(
        naming.tables, {route.vehicle: route.stops for route in plan.routes}, stated
    )
    for drive in drives:
        faults += _Follower(drive).faults(stated[drive.number])
        if drive.parts:
            faults += [fault for fault in drive.route().violations if fault.cause == "load"]
    known = {(fault.cause, fault.vehicle, fault.node) for fault in plan.violations}
    return [fault for fault in faults if (fault.cause, fault.vehicle, fault.node) not in known]


class _Follower:
    """Drives a route with its breaks where the document has them, and no earlier than it says."""

    def __init__(self, drive: Drive) -> None:
        self.drive, self.tables, self.vehicle, legs = drive, drive.tables, drive.vehicle, drive.legs
        self.roads = [Road(legs.period_starts, row) for row in legs.by_period or [[t] for t in legs.times]]
        self.pending = dict(zip(break_ids(self.vehicle), self.vehicle.breaks, strict=True))
        # A second that is cut off in one period may be worth several in another.
        spread = max((max(row) / min(row) for row in legs.by_period if min(row)), default=0.5)
        self.rounding = _SLACK + 2 * spread * (WHOLE in self.tables.problem.output_hints)
        self.steps: list[Step] = []
        self.time = self.travel = self.rested = 0.0  # `rested` is the travel at the last break that counts
        self.visit, self.left = 0, 1.0  # the last visit, and the share of the leg after it
        self.on_time = True

    def faults(self, stated: Sequence[Entry]) -> Iterator[Violation]:
        ends, blank = {step_kind(step): step for step in stated}, Entry({}, "", Notes())
        hours = [self.tables.hours(self.vehicle, self.vehicle.start)]
        self.time = _start(ends.get("start", blank), hours, 0.0)
        self.steps.append(Step("start", self.vehicle.start, self.time, 0, 0, 0, 0, (), 0, 0))
        yield from self._timing("the start", self.vehicle.start, hours, self.time)
        for step in stated:
            if is_driving_break(step, self.vehicle):
                self._driving_break(step)
            elif step_kind(step) == "break":
                yield from self._break(step)
            elif step_kind(step) not in ("start", "end"):
                yield from self._visit(step)
        yield from self._visit(ends.get("end", blank))
        for identity in self.pending:
            yield self.drive.fault("missing_break", f"break {identity} is not among its steps")
        # Where the times are not stated, the evaluator has found whether any would do.
        is_timed = all("arrival" in step for step in stated)
        for stretches in (long_drives, *([long_rides] if is_timed else [])):
            yield from (fault for _, fault in stretches(self.drive, self.steps, self.rounding))

    def _drive_on(self, until: float) -> None:
        time, self.left = self.roads[self.visit].onward(self.time, self.left, until)
        self.time, self.travel = time, self.travel + time - self.time

    def _rest(self, start: float, duration: float) -> None:
        self.steps.append(Step("break", None, start, 0, 0, duration, 0, (), 0, self.travel))
        self.time = start + duration
        if self.vehicle.driving_break and duration >= self.vehicle.driving_break[1]:
            self.rested = self.travel

    def _driving_break(self, step: Entry) -> None:
        assert self.vehicle.driving_break
        after, service = self.vehicle.driving_break
        self._drive_on(step.rate("arrival", self.time + after - (self.travel - self.rested)))
        self._rest(_start(step, [(0.0, math.inf)], self.time), step.rate("service", service))

    def _break(self, step: Entry) -> Iterator[Violation]:
        name = f"break {step.id('id')}"
        if (rest := self.pending.pop(step.id("id"), None)) is None:
            raise step.error("id", f"names {name}, which the vehicle does not have or has taken")
        start = _start(step, rest.windows, self.time)
        yield from self._timing(name, None, rest.windows, start)
        on_board = self.drive.loads_by_leg[self.visit]
        if any(load > most + TOLERANCE for load, most in zip(on_board, rest.max_load, strict=False)):
            yield self.drive.fault("max_load", f"the load is too high for {name}")
        self._drive_on(min(start, step.rate("arrival", start)) if self.vehicle.driving_break else start)
        self._rest(start, rest.duration)

    def _visit(self, step: Entry) -> Iterator[Violation]:
        self._drive_on(math.inf)
        self.visit, self.left = self.visit + 1, 1.0
        here = self.drive.step_at(self.visit, self.time, 0.0, 0.0, 0.0, self.travel)
        if here.kind == "stop" and here.node is not None:
            name, windows = self.tables.node_name(here.node), self.tables.windows[here.node]
        else:
            name, windows = f"the {here.kind}", [self.tables.hours(self.vehicle, here.node)]
        start = _start(step, windows, self.time)
        stated_start = step.rate("arrival", math.inf) + step.rate("waiting_time")
        haste = self.time - stated_start
        is_rounded = self.drive.legs.period_starts and 0 < haste <= self.rounding
        yield from self._timing(name, here.node, windows, stated_start if is_rounded else start)
        if self.on_time and haste > self.rounding:
            self.on_time = False  # all later times follow from this one
            text = f"{name} is to begin at {stated_start:.15g}, but cannot before {self.time:.15g}"
            yield self.drive.fault("too_soon", text, here.node, haste)
        self.steps.append(here._replace(waiting=start - self.time))
        self.time = start + here.setup + here.service

    def _timing(self, name: str, node: int | None, windows: Windows, start: float) -> Iterator[Violation]:
        early = min(
            (opens - start for opens, closes in windows if start <= closes + _SLACK), default=math.inf
        )
        late = min((start - closes for _, closes in windows if start > closes + _SLACK), default=math.inf)
        soft = early == math.inf and node is not None and self.tables.late_costs[node] > 0
        # A window that a re-plan has fixed may open within the second that the step shows.
        if early > _SLACK and not soft and not _is_within_its_second(start, early, self.rounding):
            cause, word = ("lead_time", "early") if early < late else ("delay", "late")
            yield self.drive.fault(
                cause, f"{name} is {word} by {min(early, late):.10g}", node, min(early, late)
            )


def _is_within_its_second(start: float, early: float, rounding: float) -> bool:
    return rounding > 1 and early < 1 and math.floor(start + early) == math.floor(start)


def _start(step: Entry, windows: Windows, arrival: float) -> float:
    """When work starts: as the step says, or else in the next window, but never before the arrival."""
    if "arrival" in step or "service_at" in step:
        return max(arrival, step.rate("service_at", step.rate("arrival") + step.rate("waiting_time")))
    ready = max(arrival, step.rate("service_after"))
    start = next((max(ready, opens) for opens, closes in windows if ready <= closes + _SLACK), ready)
    return max(ready, min(start, step.rate("service_before", math.inf)))
