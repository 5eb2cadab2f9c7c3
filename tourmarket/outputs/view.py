"""A plan as the plain data that the pages draw."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tourmarket.formats.plan_labels import VehicleLabels
from tourmarket.model.arrays import Floats
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.route import Route, Step
from tourmarket.model.travel import EARTH_RADIUS
from tourmarket.model.vehicle import ALWAYS, Vehicle
from tourmarket.outputs.cards import details_of, phone_number
from tourmarket.outputs.extras import Extras, Shapes
from tourmarket.outputs.faults import Wording
from tourmarket.outputs.findings import findings
from tourmarket.outputs.handover import Handover, parts_by_step
from tourmarket.outputs.layout import Layout, lay_out, path_of
from tourmarket.outputs.marks import Marks
from tourmarket.outputs.names import break_name
from tourmarket.outputs.scenery_view import scenery_view
from tourmarket.outputs.units import Units
from tourmarket.roads.source import CREDIT

if TYPE_CHECKING:
    from tourmarket.roads.maps.scenery import Scenery

POSITION_DIGITS = 6  # within the extent of the map


def plan_view(
    plan: Plan,
    shapes: Shapes | None = None,
    scenery: "Scenery | None" = None,
    *,
    tiles: str | None = None,
    units: str = "km",
    credit: str | None = None,
) -> dict[str, Any]:
    """Strict JSON: None stands for infinity."""
    problem, layout = plan.problem, lay_out(plan.problem)
    words, vehicles, handover = Units(problem, units), VehicleLabels(problem), Handover(problem)
    marks, details = Marks(plan, words, vehicles, handover), details_of(problem)
    wording = Wording(problem, units)
    tiles = None if layout.centre is None else tiles
    decimals = POSITION_DIGITS - math.ceil(math.log10(np.ptp(layout.points, axis=0).max() or 1))
    if layout.centre is not None:  # metres, from which the page works out where to navigate to
        decimals = max(decimals, 1)
    return {
        "name": problem.name,
        "objective": plan.objective,
        "cost": _figure(plan.cost),
        "distance": _figure(plan.distance),
        "duration": _figure(plan.duration),
        "clock": problem.clock_times,
        "geographic": layout.centre is not None,
        "metres": words.metres,
        "miles": units == "miles",
        "centre": None if layout.centre is None else [*layout.centre.tolist(), EARTH_RADIUS],
        "scenery": scenery_view(scenery, layout),
        "tiles": tiles,
        "credit": Extras(shapes or {}, scenery, source_credit=credit).credit or (CREDIT if tiles else ""),
        "estimated": layout.estimated,
        "points": _flat(layout.points, decimals),
        "depots": list(problem.depots),
        "labels": _labels(problem),
        "windows": _windows(problem),
        "details": [[heading, column, _phones(heading, column)] for heading, column in details.items()],
        "loadNames": words.load_names,
        "delivered": _amounts(handover.tables[0]),
        "collected": _amounts(handover.tables[1]),
        "routes": [
            {
                "label": vehicles[route.vehicle],
                "marks": {at: [mark.text for mark in own] for at, own in marks.of_route(route).items()},
                "broken": list(map(wording.of, route.violations)),
                **_route(problem, route, layout, shapes or {}, decimals),
            }
            for route in plan.routes
        ],
        "findings": list(map(list, findings(plan, words))),
        "notes": list(problem.notes),
        "warnings": list(problem.warnings),
        "unassigned": [list(left) for left in plan.unassigned],
        "violations": list(map(wording.of, plan.violations)),
        "seconds": plan.statistics.get("seconds", 0),
        "history": [[round(seconds, 4), _figure(value), used] for seconds, value, used in plan.history],
    }


def _figure(value: float) -> float | None:
    if value % 1 == 0:
        return int(value)
    return round(value, 3) if math.isfinite(value) else None


def _flat(points: Floats, decimals: int) -> list[float]:
    return list(points.round(decimals).ravel().tolist())


def _amounts(by_node: Floats) -> list[float]:
    """Flat, and empty if all are 0."""
    short = by_node.round(3) if (by_node % 1).any() or (by_node > 1e15).any() else by_node.astype(int)
    return list(short.ravel().tolist()) if by_node.any() else []


def _phones(heading: str, column: tuple[str, ...]) -> dict[int, str]:
    return {node: phone for node, text in enumerate(column) if (phone := phone_number(heading, text))}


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
        "vehicle": route.vehicle,
        "parts": {
            at: [list(map(_figure, side)) for side in part] for at, part in parts_by_step(route).items()
        },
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
    if step.kind == "break":
        windows = () if step.break_index is None else vehicle.breaks[step.break_index].windows
        row += [break_name(vehicle, step), [list(map(_figure, one)) for one in windows if one != ALWAYS]]
    return row
