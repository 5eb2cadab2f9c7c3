"""A plan as the plain data that the pages draw."""

import math
from typing import Any

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.route import Route, Step
from tourmarket.model.vehicle import ALWAYS, Vehicle
from tourmarket.outputs.layout import Layout, lay_out, path_of
from tourmarket.outputs.stoplist import vehicle_label
from tourmarket.outputs.writing import Shapes

POSITION_DIGITS = 6  # within the extent of the map


def plan_view(plan: Plan, shapes: Shapes | None = None) -> dict[str, Any]:
    """Strict JSON: None stands for infinity."""
    problem, layout = plan.problem, lay_out(plan.problem)
    decimals = POSITION_DIGITS - math.ceil(math.log10(np.ptp(layout.points, axis=0).max() or 1))
    return {
        "name": problem.name,
        "objective": plan.objective,
        "cost": _figure(plan.cost),
        "distance": _figure(plan.distance),
        "duration": _figure(plan.duration),
        "clock": problem.clock_times,
        "geographic": layout.centre is not None,
        "metres": layout.centre is not None and _has_distances(problem),
        "estimated": layout.estimated,
        "points": _flat(layout.points, decimals),
        "depots": list(problem.depots),
        "labels": _labels(problem),
        "windows": _windows(problem),
        "routes": [_route(problem, route, layout, shapes or {}, decimals) for route in plan.routes],
        "unassigned": [list(left) for left in plan.unassigned],
        "violations": [violation.message for violation in plan.violations],
        "seconds": plan.statistics.get("seconds", 0),
        "history": [[round(seconds, 4), _figure(value), used] for seconds, value, used in plan.history],
    }


def _figure(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    return int(value) if value % 1 == 0 else round(value, 3)


def _flat(points: Floats, decimals: int) -> list[float]:
    return list(points.round(decimals).ravel().tolist())


def _has_distances(problem: Problem) -> bool:
    return all(profile.distances is not None for profile in problem.profiles.values())


def _labels(problem: Problem) -> list[str]:
    """Empty where a node goes by its number."""
    names, ids = problem.names or [""] * problem.size, problem.ids or [None] * problem.size
    return [str(name or ("" if key is None else key)) for name, key in zip(names, ids, strict=True)]


def _windows(problem: Problem) -> dict[int, list[list[float | None]]]:
    limited = np.flatnonzero((problem.windows != ALWAYS).any(axis=(1, 2)))
    return {
        node: [list(map(_figure, window)) for window in dict.fromkeys(map(tuple, windows))]
        for node, windows in zip(limited.tolist(), problem.windows[limited].tolist(), strict=True)
    }


def _route(problem: Problem, route: Route, layout: Layout, shapes: Shapes, decimals: int) -> dict[str, Any]:
    vehicle = problem.vehicle(route.vehicle)
    shape = layout.shape(shapes.get(route.vehicle))
    return {
        "label": vehicle_label(vehicle, route.vehicle),
        "path": path_of(problem, route),
        "shape": None if shape is None else _flat(shape, decimals),
        "cost": _figure(route.cost),
        "distance": _figure(route.distance),
        "duration": _figure(route.duration),
        "capacity": list(map(_figure, vehicle.capacity)),
        "shift": list(map(_figure, vehicle.window)),
        "steps": [_step(vehicle, step) for step in route.steps],
    }


def _step(vehicle: Vehicle, step: Step) -> list[Any]:
    """A row, which takes a third of an object's room; `readStep` in plan.js names the columns."""
    times = step.arrival, step.waiting, step.setup + step.service, step.late
    row: list[Any] = [step.kind, step.node, *map(_figure, times), list(map(_figure, step.load))]
    if step.break_index is not None:
        rest = vehicle.breaks[step.break_index]
        row += [rest.name, [list(map(_figure, window)) for window in rest.windows if window != ALWAYS]]
    return row
