"""Reads routes back from a solution, or from the steps of a request's vehicles."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from tourmarket.formats.vroom.document import Entry, Id, Notes, shown
from tourmarket.formats.vroom.naming import TASK_KINDS, WHOLE, Naming, break_ids, reload_depot, step_kind
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.route import Route, Violation
from tourmarket.model.schedule import Windows
from tourmarket.model.tolerance import TOLERANCE

_SLACK = 1e-3  # for times that were rounded when they were written


def read_routes(document: dict[str, Any], problem: Problem) -> dict[int, list[int]]:
    """Only the order of tasks and reloads counts: a Plan places the breaks and finds the times anew."""
    naming = Naming(problem)
    routes = {}
    for number, steps in stated_routes(document, naming).items():
        nodes = []
        for step in steps:
            kind = step_kind(step)
            if kind in TASK_KINDS:
                identity = step.id("job" if "job" in step and "id" not in step else "id")
                if (kind, identity) not in naming.stops:
                    raise step.error("id", f"names {kind} {identity}, which the problem does not have")
                nodes.append(naming.stops[kind, identity])
            elif kind == "reload":
                depots = (*problem.vehicle(number).reload_depots, *problem.depots)
                nodes.append(reload_depot(step, {depot: naming.spot(depot) for depot in depots}))
        if nodes:
            routes[number] = nodes
    return routes


def stated_routes(document: dict[str, Any], naming: Naming) -> dict[int, list[Entry]]:
    plan = Entry(document, "the plan", Notes())
    if "routes" not in plan and "vehicles" not in plan:
        error = f", but the error {shown(plan.values['error'])}" if "error" in plan else ""
        raise InputError(f"the plan has neither routes nor vehicles with steps{error}")
    listing, key = ("routes", "vehicle") if "routes" in plan else ("vehicles", "id")
    listed: dict[Id, list[Entry]] = defaultdict(list)
    for route in plan.children(listing):
        listed[route.id(key)].append(route)
    routes = {}
    for identity, entries in listed.items():
        numbers = naming.vehicle_numbers(identity)
        if not numbers:
            raise entries[0].error(key, f"names vehicle {identity}, which the problem does not have")
        if len(entries) > len(numbers):
            raise entries[-1].error(key, f"names vehicle {identity}, which has a route already")
        # Vehicles that share an id take its routes in order, unless that would be a guess.
        first, *twins = map(naming.problem.vehicle, numbers)
        if len(entries) < len(numbers) and any(twin != first for twin in twins):
            raise entries[0].error(key, f"names vehicle {identity}, but {len(numbers)} vehicles have that id")
        for number, route in zip(numbers, entries, strict=False):
            routes[number] = route.children("steps", f"vehicle {identity}: ")
    return routes


def audit(document: dict[str, Any], plan: Plan) -> list[Violation]:
    """What the document's own breaks and times violate, beyond the violations of the plan read from it."""
    naming = Naming(plan.problem)
    stated = stated_routes(document, naming)
    known = {(fault.cause, fault.vehicle, fault.node) for fault in plan.violations}
    faults = (fault for route in plan.routes for fault in _follow(naming, route, stated[route.vehicle]))
    return [fault for fault in faults if (fault.cause, fault.vehicle, fault.node) not in known]


def _follow(naming: Naming, route: Route, stated: Sequence[Entry]) -> Iterator[Violation]:
    """Drives a route with its breaks where the document has them, and no earlier than it says."""
    tables, vehicle = naming.tables, naming.problem.vehicle(route.vehicle)

    def fault(cause: str, text: str, node: int | None = None, amount: float = 0.0) -> Violation:
        return Violation(cause, f"{tables.vehicle_name(route.vehicle)}: {text}", route.vehicle, node, amount)

    def timing(name: str, node: int | None, windows: Windows, start: float) -> Iterator[Violation]:
        early = min(
            (opens - start for opens, closes in windows if start <= closes + _SLACK), default=math.inf
        )
        late = min((start - closes for _, closes in windows if start > closes + _SLACK), default=math.inf)
        soft = early == math.inf and node is not None and tables.late_costs[node] > 0
        if early > _SLACK and not soft:
            cause, word = ("lead_time", "early") if early < late else ("delay", "late")
            yield fault(cause, f"{name} is {word} by {min(early, late):.10g}", node, min(early, late))

    pending = dict(zip(break_ids(vehicle), vehicle.breaks, strict=True))
    ends = {step_kind(step): step for step in stated}
    on_time, rounding = True, _SLACK + (WHOLE in naming.problem.output_hints)
    blank = Entry({}, "", Notes())
    inner = [step for step in stated if step_kind(step) not in ("start", "end")]
    ahead = [step for step in reversed(route.steps) if step.kind != "break"]
    here = ahead.pop()
    hours = [tables.hours(vehicle, vehicle.start)]
    time, driven = _start(ends.get("start", blank), hours, 0.0), 0.0
    yield from timing("the start", vehicle.start, hours, time)
    for step in (*inner, ends.get("end", blank)):
        left = ahead[-1].travel_time - driven
        if step.text("type") == "break":
            name = f"break {step.id('id')}"
            if (rest := pending.pop(step.id("id"), None)) is None:
                raise step.error("id", f"names {name}, which the vehicle does not have or has taken")
            start = _start(step, rest.windows, time)
            yield from timing(name, None, rest.windows, start)
            if any(load > most + TOLERANCE for load, most in zip(here.load, rest.max_load, strict=False)):
                yield fault("max_load", f"the load is too high for {name}")
            time, driven = start + rest.duration, driven + min(left, start - time)
            continue
        here = ahead.pop()
        if here.kind == "stop" and here.node is not None:
            name, windows = tables.node_name(here.node), tables.windows[here.node]
        else:
            name, windows = f"the {here.kind}", [tables.hours(vehicle, here.node)]
        start = _start(step, windows, time + left)
        yield from timing(name, here.node, windows, start)
        stated_start = step.rate("arrival", math.inf) + step.rate("waiting_time")
        if on_time and (haste := time + left - stated_start) > rounding:
            on_time = False  # all later times follow from this one
            text = f"{name} is to begin at {stated_start:.15g}, but cannot before {time + left:.15g}"
            yield fault("too_soon", text, here.node, haste)
        time, driven = start + here.setup + here.service, here.travel_time
    for identity in pending:
        yield fault("missing_break", f"break {identity} is not among its steps")


def _start(step: Entry, windows: Windows, arrival: float) -> float:
    """When work starts: as the step says, or else in the next window, but never before the arrival."""
    if "arrival" in step or "service_at" in step:
        return max(arrival, step.rate("service_at", step.rate("arrival") + step.rate("waiting_time")))
    ready = max(arrival, step.rate("service_after"))
    start = next((max(ready, opens) for opens, closes in windows if ready <= closes + _SLACK), ready)
    return max(ready, min(start, step.rate("service_before", math.inf)))
