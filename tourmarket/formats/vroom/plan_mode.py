"""VROOM's plan mode: drives the vehicles' steps as they are given, and notes on each what it breaks."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from tourmarket.formats.vroom import figures
from tourmarket.formats.vroom.amounts import stated_drives
from tourmarket.formats.vroom.document import Entry
from tourmarket.formats.vroom.journey_timing import journey_steps
from tourmarket.formats.vroom.naming import (
    WHOLE,
    Naming,
    break_ids,
    is_driving_break,
    is_task_time,
    step_kind,
)
from tourmarket.formats.vroom.routes import read_routes, stated_routes
from tourmarket.formats.vroom.stretches import long_drives, long_rides
from tourmarket.formats.vroom.timing import Slot, choose_times
from tourmarket.model import caps
from tourmarket.model.drive import Drive
from tourmarket.model.origin import VROOM
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.route import Part, Route, Step, Unassigned, Violation
from tourmarket.model.sharing import Routes
from tourmarket.model.tolerance import TOLERANCE
from tourmarket.model.vehicle import ALWAYS

_SLACK = 1e-4  # times are chosen in millionths of a second
_STEP_CAPS = (caps.STOPS, caps.TRAVEL, caps.DISTANCE, caps.DURATION)
# Found here, step by step. The evaluator's word holds for all other causes.
_OWN_CAUSES = {
    "delay",
    "load",
    "max_load",
    "missing_break",
    "max_ride_time",
    "driving_break",
    *(cap.cause for cap in _STEP_CAPS),
}


class JudgedRoute(NamedTuple):
    route: Route
    faults: list[list[Violation]]  # by step


class Judgement(NamedTuple):
    plan: Plan  # the order of the tasks alone
    routes: list[JudgedRoute]
    violations: list[Violation]
    unassigned: list[Unassigned]


def judge_steps(
    document: dict[str, Any], problem: Problem, objective: str = "cost", previous: Routes | None = None
) -> Judgement:
    """Raises InputError where the times that the steps fix cannot be kept."""
    naming = Naming(problem)
    order = read_routes(document, problem)
    plan = Plan(problem, order, objective=objective, previous=previous)
    others = defaultdict(list)
    for fault in plan.violations:
        if fault.cause not in _OWN_CAUSES:
            others[fault.vehicle].append(fault)
    stated = {number: steps for number, steps in sorted(stated_routes(document, naming).items()) if steps}
    drives, shortfalls = stated_drives(naming.tables, {n: tuple(order.get(n, ())) for n in stated}, stated)
    for fault in shortfalls:
        others[fault.vehicle].append(fault)
    pickups = {delivery: pickup for pickup, delivery, _ in problem.shipments}
    routes = [
        _Judge(naming, drive, stated[drive.number]).judged(others.pop(drive.number, []), pickups)
        for drive in drives
    ]
    violations = [fault for judged in routes for fault in judged.route.violations]
    violations += [fault for faults in others.values() for fault in faults]
    served = {stop for stops in order.values() for stop in stops}
    served.update([stop for group in problem.groups if not served.isdisjoint(group) for stop in group])
    unassigned = [
        Unassigned(stop, "not_in_steps", f"{naming.tables.node_name(stop)}: it is in no vehicle's steps")
        for stop in problem.stops.tolist()
        if stop not in served
    ]
    return Judgement(plan, routes, violations, unassigned)


def _bounds(step: Entry | None) -> tuple[float, float]:
    if step is None:
        return 0.0, math.inf
    earliest = max(step.rate("service_at"), step.rate("service_after"))
    return earliest, min(step.rate("service_at", math.inf), step.rate("service_before", math.inf))


class _Judge:
    """Visit 0 is the start. A break belongs to the visit before it."""

    def __init__(self, naming: Naming, drive: Drive, stated: Sequence[Entry]) -> None:
        self.tables, self.drive, self.vehicle = naming.tables, drive, drive.vehicle
        self.hints = naming.problem.output_hints
        self.whole = WHOLE in self.hints
        self.time: Callable[[float], float] = figures.seconds if self.whole else float
        self.length: Callable[[float], float] = figures.nearest if self.whole else float
        self.last = len(drive.path) - 1
        self.trips = dict(zip((0, *drive.reloads), drive.trips, strict=True))
        self.pending = {identity: index for index, identity in enumerate(break_ids(self.vehicle))}
        self.slots: list[Slot] = []
        self.places: list[tuple[int, int | None]] = []  # by slot, its visit and its break's index
        self._read(stated)

    def _read(self, stated: Sequence[Entry]) -> None:
        ends = {step_kind(step): step for step in (stated[0], stated[-1])}
        visit = 0
        self._add_visit(visit, ends.get("start"))
        for step in stated:
            kind = step_kind(step)
            if is_driving_break(step, self.vehicle):
                self.slots.append(self._driving_slot(step))
                self.places.append((visit, None))
            elif kind == "break":
                self._add_break(visit, step)
            elif kind not in ("start", "end"):
                visit += 1
                self._add_visit(visit, step)
            elif step is not stated[0 if kind == "start" else -1]:
                raise step.error("type", f"is {kind}, which only the route's own {kind} can be")
        self._add_visit(self.last, ends.get("end"))

    def _add_visit(self, visit: int, step: Entry | None) -> None:
        tables, drive = self.tables, self.drive
        node, soft = drive.path[visit], False
        if visit in self.trips or visit == self.last:
            opens, closes = tables.hours(self.vehicle, node)
            opens = max([opens, *(tables.release[stop] for stop in self.trips.get(visit, ()))])
            # The start can only be early, and the end only late.
            name, window = {0: ("the start", (opens, math.inf)), self.last: ("the end", (0.0, closes))}.get(
                visit, ("the reload", (opens, max(opens, closes)))
            )
            windows: Sequence[Sequence[float]] = [window]
        else:
            assert node is not None
            name, windows, soft = tables.node_name(node), tables.windows[node], tables.late_costs[node] > 0
        travel = drive.legs.times[visit] if visit < self.last else 0.0
        work = drive.setup[visit] + drive.service[visit]
        self.slots.append(Slot(name, windows, work, travel, *_bounds(step), soft))
        self.places.append((visit, None))

    def _add_break(self, visit: int, step: Entry) -> None:
        name = f"break {step.id('id')}"
        if (index := self.pending.pop(step.id("id"), None)) is None:
            raise step.error("id", f"names {name}, which the vehicle does not have or has taken")
        rest = self.vehicle.breaks[index]
        self.slots.append(Slot(name, rest.windows, rest.duration, None, *_bounds(step)))
        self.places.append((visit, index))

    def _driving_slot(self, step: Entry | None) -> Slot:
        assert self.vehicle.driving_break
        return Slot("the driving break", [ALWAYS], self.vehicle.driving_break[1], None, *_bounds(step))

    def _timed(self) -> tuple[list[Step], list[list[Violation]]]:
        """The steps as the output has them, and the faults of each."""
        drive = self.drive
        # A time is kept if the output shows it, so that an answer's own times can be fixed.
        grace = 1 - 2 * _SLACK if self.whole else _SLACK
        if not drive.is_journey:
            steps = list(self._steps(choose_times(self.slots, self.tables.vehicle_name(drive.number), grace)))
            return steps, list(self._faults(steps))
        exact = journey_steps(drive, self.slots, self.places, grace)
        if len(exact) > len(self.slots):
            listed = iter(self.slots)
            self.slots = [next(listed) if is_task_time(step) else self._driving_slot(None) for step in exact]
        steps = list(self._as_shown(exact))
        faults = list(self._faults(steps))
        for at, fault in (*long_drives(drive, exact, _SLACK), *long_rides(drive, exact, _SLACK)):
            faults[at].append(fault)
        return steps, faults

    def _as_shown(self, steps: Sequence[Step]) -> Iterator[Step]:
        free, driven = self.time(steps[0].arrival), 0.0
        for slot, step in zip(self.slots, steps, strict=True):
            arrival, begin = self.time(step.arrival), self.time(step.arrival + step.waiting)
            driven, free = driven + arrival - free, begin + slot.work
            late = max(0.0, step.arrival + step.waiting - slot.windows[-1][1]) if slot.soft else 0.0
            distance = self.length(step.distance)
            yield step._replace(
                arrival=arrival, waiting=begin - arrival, late=late, distance=distance, travel_time=driven
            )

    def judged(self, others: Sequence[Violation], pickups: dict[int, int]) -> JudgedRoute:
        """`others` are the evaluator's findings for this vehicle; `pickups` has each delivery's."""
        drive = self.drive
        steps, faults = self._timed()
        loose = [
            self._fault("missing_break", f"break {identity} is not among its steps")
            for identity in self.pending
        ]
        # A depot's fault belongs to the step that arrives there.
        at_node: dict[int | None, int] = {}
        for at, step in enumerate(steps[1:], 1):
            if step.node is not None:
                at_node.setdefault(step.node, at)
        for fault in others:
            (faults[at_node[fault.node]] if fault.node in at_node else loose).append(fault)
            pickup = None if fault.node is None else pickups.get(fault.node)
            if fault.cause == "precedence" and at_node.get(pickup, 0) > at_node.get(fault.node, math.inf):
                text = f"{self.slots[at_node[pickup]].name} comes after its delivery"
                faults[at_node[pickup]].append(self._fault("precedence", text, pickup))
        duration = steps[-1].arrival + steps[-1].waiting - steps[0].arrival
        route = Route(
            vehicle=drive.number,
            stops=drive.stops,
            cost=self._cost(steps, duration),
            distance=steps[-1].distance,
            travel_time=steps[-1].travel_time,
            duration=duration,
            steps=steps,
            violations=(*(fault for row in faults for fault in row), *loose),
            overtime=max(0.0, duration - self.vehicle.regular_duration),
            parts={visit - 1: Part(*map(tuple, part.tolist())) for visit, part in drive.parts.items()},
        )
        return JudgedRoute(route, faults)

    def _steps(self, starts: Sequence[float]) -> Iterator[Step]:
        """The vehicle drives as soon as it can, and waits on arrival. Figures are as the output has them."""
        drive = self.drive
        loads = list(zip(*drive.loads, strict=True)) or [()] * self.last
        free, shown_free = starts[0], self.time(starts[0])
        left = driven = distance = legs_length = 0.0
        for slot, (visit, index), start in zip(self.slots, self.places, starts, strict=True):
            ahead = left if index is None else min(left, max(0.0, start - free))
            arrival = self.time(min(start, free + ahead))
            driven += arrival - shown_free
            if index is None:
                legs_length += drive.legs.distances[visit - 1] if visit else 0.0
                distance, left = self.length(legs_length), slot.travel or 0.0
                node, setup = drive.path[visit], drive.setup[visit]
                inner = "reload" if visit in self.trips else "stop"
                kind = {0: "start", self.last: "end"}.get(visit, inner)
            else:
                if leg_time := self.time(drive.legs.times[visit]):
                    distance += self.length((arrival - shown_free) * drive.legs.distances[visit] / leg_time)
                kind, node, setup, left = "break", None, 0.0, left - ahead
            begin = self.time(start)
            late = max(0.0, begin - slot.windows[-1][1]) if slot.soft else 0.0
            times = arrival, begin - arrival, setup, slot.work - setup, late
            yield Step(kind, node, *times, loads[min(visit, self.last - 1)], distance, driven, index)
            free, shown_free = start + slot.work, begin + slot.work

    def _fault(self, cause: str, text: str, node: int | None = None, amount: float = 0.0) -> Violation:
        number = self.drive.number
        return Violation(cause, f"{self.tables.vehicle_name(number)}: {text}", number, node, amount)

    def _faults(self, steps: Sequence[Step]) -> Iterator[list[Violation]]:
        """As in VROOM, a limit that is passed marks every step from there on; `max_tasks` only the tasks."""
        vehicle, tasks = self.vehicle, 0
        for slot, step in zip(self.slots, steps, strict=True):
            begin = step.arrival + step.waiting
            faults = list(self._timing_faults(slot, step.node, begin))
            limits: list[tuple[str, str, Sequence[float]]] = [("load", "the capacity", vehicle.capacity)]
            if step.break_index is not None:
                limits.append(("max_load", "its max_load", vehicle.breaks[step.break_index].max_load))
            for cause, word, most in limits:
                excess = max((load - limit for load, limit in zip(step.load, most, strict=False)), default=0)
                if excess > TOLERANCE:
                    text = f"the load at {slot.name} is {excess:.10g} over {word}"
                    faults.append(self._fault(cause, text, step.node, excess))
            tasks += step.kind == "stop"
            counted = tasks if step.kind == "stop" else 0
            so_far = counted, step.travel_time, step.distance, begin + slot.work - steps[0].arrival
            for cap, figure in zip(_STEP_CAPS, so_far, strict=True):
                if (excess := figure - cap.of(vehicle)) > _SLACK:
                    text = f"{cap.figure} up to {slot.name}, {figure:.10g}, is over the limit"
                    faults.append(
                        self._fault(cap.cause, f"{text} of {cap.of(vehicle):.10g}", step.node, excess)
                    )
            yield faults

    def _timing_faults(self, slot: Slot, node: int | None, begin: float) -> Iterator[Violation]:
        # A window that a re-plan has fixed may open within the second that the step shows.
        ahead = (self.time(opens) for opens, closes in slot.windows if begin <= closes)
        early = min(ahead, default=math.inf) - begin
        late = min((begin - closes for _, closes in slot.windows if begin > closes), default=math.inf)
        if (amount := min(early, late)) > _SLACK and not (slot.soft and early == math.inf):
            cause, word = ("lead_time", "early") if early < late else ("delay", "late")
            yield self._fault(cause, f"{slot.name} is {word} by {amount:.10g}", node, amount)

    def _cost(self, steps: Sequence[Step], duration: float) -> float:
        vehicle, profiles, end = self.vehicle, self.tables.problem.profiles, steps[-1]
        if profiles and profiles[vehicle.profile].costs is not None:
            driving = sum(self.drive.legs.costs)
        else:
            driving = vehicle.travel_time_cost * end.travel_time + vehicle.distance_cost * end.distance
        # Only in a request are breaks task time.
        is_request = VROOM in self.hints
        fixed = figures.stated_fixed_cost(vehicle) if is_request else vehicle.fixed_cost
        priced = [step for step in steps if (is_task_time(step) if is_request else step.kind != "break")]
        work = sum(step.setup + step.service for step in priced)
        late = sum(step.late * self.tables.late_costs[step.node] for step in steps if step.node is not None)
        overtime = max(0.0, duration - vehicle.regular_duration)
        extras = late + vehicle.duration_cost * duration + vehicle.overtime_cost * overtime
        parts = fixed, driving, vehicle.task_time_cost * work, extras
        return figures.whole_cost(*parts) if self.whole else sum(parts)
