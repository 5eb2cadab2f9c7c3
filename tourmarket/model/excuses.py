"""The words of a reason: the rule that bars a vehicle, its figures, and what would help."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tourmarket.model import caps
from tourmarket.model.arrays import Floats
from tourmarket.model.drive import Drive
from tourmarket.model.origin import was_request
from tourmarket.model.problem import Problem
from tourmarket.model.route import Route
from tourmarket.model.tables import Tables

_DAY = 86400


class Excuse(NamedTuple):
    fault: str  # follows "each vehicle"
    remedy: str  # comes before "would help"


# In the order of testing. The reason is the rule that stops the vehicle which gets furthest.
EXCUSES = {
    "tied": Excuse("is not the one that it is tied to", "untying it"),
    "allowed": Excuse("is not allowed to serve it", "a vehicle that may serve it"),
    "skills": Excuse("lacks a skill that it needs", "a vehicle with all its skills"),
    "incompatible": Excuse("would carry goods that may not go together", "an order for each kind of goods"),
    "capacity": Excuse("is too small for its load", "a larger vehicle or splitting the order"),
    caps.STOPS.cause: Excuse(caps.STOPS.excuse, "a higher limit"),
    "backhaul": Excuse("has no delivery to make before this backhaul", "allowing routes of backhauls only"),
    "unreachable": Excuse("has no road to it or back from it", "a place on the roads"),
    "time_window": Excuse(
        "cannot keep both its time windows and the working hours", "a wider window or longer hours"
    ),
    **{cap.cause: Excuse(cap.excuse, "a higher limit or a nearer depot") for cap in caps.MEASURED},
    "break": Excuse("could not take its breaks", "a wider window for the break or longer hours"),
    "traffic": Excuse("would be held up too long by traffic", "more time or a quieter hour"),
    "driving_break": Excuse("would lose too much time to its driving breaks", "more time or a nearer depot"),
    "max_ride_time": Excuse("would exceed its limit on ride time", "a longer ride time"),
}
RULE_OF_CAUSE = {
    "load": "capacity",
    "no_road": "unreachable",
    "delay": "time_window",
    "missing_break": "break",
    "max_load": "break",
}


def full_name(tables: Tables, stop: int) -> str:
    names, label = tables.problem.names, tables.node_name(stop)
    name = names[stop] if names else None
    return f"{label} ({name})" if name and name != label.partition(" ")[2] else label


def load_figures(problem: Problem, load: Floats, capacity: Floats, word: str = "demand") -> str:
    """Of the dimension that is most over."""
    at = int(np.argmax((load - capacity) / np.maximum(load, 1e-9)))
    unit = f" {problem.load_names[at]}".rstrip() if at < len(problem.load_names) else ""
    which = f" in dimension {at + 1}" if len(load) > 1 and not unit else ""
    return f"{word} {load[at]:.10g}{unit}, capacity {capacity[at]:.10g}{unit}{which}"


def route_figures(drive: Drive, rule: str | None = None) -> str:
    """Of the route's first fault under that rule, or else under any."""
    route, problem = drive.route(), drive.tables.problem
    faults = sorted(route.violations, key=lambda fault: RULE_OF_CAUSE.get(fault.cause, fault.cause) != rule)
    if not faults:
        return ""
    cause, message, _, node, excess = faults[0]
    if cause in ("delay", "driving_break") and (text := _lateness(drive, route, node)):
        return text
    if cause == "max_ride_time" and problem.max_ride_times is not None:
        limit = float(problem.max_ride_times[node])
        return f"ride {_span(problem, limit + excess)}, limit {_span(problem, limit)}"
    for cap in caps.MEASURED:
        if cause == cap.cause:
            shown, limit = _length if cap is caps.DISTANCE else _span, cap.of(drive.vehicle)
            return f"{cap.figure[4:]} {shown(problem, limit + excess)}, limit {shown(problem, limit)}"
    return message.removeprefix(f"{drive.tables.vehicle_name(drive.number)}: ")


def _lateness(drive: Drive, route: Route, node: int | None) -> str:
    step = next((s for s in route.steps if s.late and s.node == node and s.kind != "break"), None)
    if step is None:
        return ""
    problem, begin = drive.tables.problem, step.arrival + step.waiting
    times = _moment(problem, begin), _moment(problem, begin - step.late, math.floor)
    if step.kind == "stop" and node is not None:
        place = f" at {drive.tables.node_name(node)}" if len(drive.stops) > 1 else ""
        return f"earliest arrival{place} {times[0]}, window closes {times[1]}"
    depot_closes = node is not None and problem.windows[node, -1, 1] <= drive.vehicle.window[1]
    return f"earliest return {times[0]}, {'the depot closes' if depot_closes else 'hours end'} {times[1]}"


def _is_for_planners(problem: Problem) -> bool:
    """A request's sender reads figures as the request has them."""
    return problem.clock_times and not was_request(problem)


def _moment(problem: Problem, time: float, rounded: Callable[[float], int] = math.ceil) -> str:
    if not _is_for_planners(problem) or not 0 <= time < 100 * _DAY:
        return f"{round(time, 2):.12g}"
    days, minutes = divmod(rounded(round(time / 60, 6)), 1440)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f" on day {days + 1}" if days else "")


def _span(problem: Problem, time: float) -> str:
    return f"{round(time / 60, 1):.10g} min" if _is_for_planners(problem) else f"{round(time, 2):.10g}"


def _length(problem: Problem, distance: float) -> str:
    in_metres = problem.metric == "great-circle" and _is_for_planners(problem)
    return f"{round(distance / 1000, 2):.10g} km" if in_metres else f"{round(distance, 2):.10g}"
