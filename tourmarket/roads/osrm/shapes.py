"""The way that each route takes along the roads."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError, UnreachableError, notice
from tourmarket.model.plan import Plan
from tourmarket.roads.osrm.engine import Engine, TooBigError, malformed
from tourmarket.roads.osrm.snapping import OFF_THE_MAP

Line = list[tuple[float, float]]
_WAYPOINTS = 200  # in a request; osrm-routed allows 500 by default


def trace(plan: Plan, engine_for: Callable[[str], Engine]) -> dict[int, Line]:
    """By vehicle. A failure costs shapes, with a warning, and never the plan."""
    problem = plan.problem
    shapes: dict[int, Line] = {}
    if problem.coordinates is None or problem.metric != "great-circle":
        return shapes
    faults: dict[str, None] = {}
    for route in plan.routes:
        vehicle = problem.vehicle(route.vehicle)
        points = problem.coordinates[
            [node for node in (vehicle.start, *route.stops, vehicle.end) if node is not None]
        ]
        if len(points) < 2 or np.isnan(points).any():
            continue
        try:
            shapes[route.vehicle] = _shape(engine_for(vehicle.profile), points)
        except (InputError, UnreachableError) as error:
            faults[str(error)] = None
            if isinstance(error, UnreachableError):
                break
    for fault in faults:
        notice(f"some routes are drawn in straight lines: {fault}")
    return shapes


def _shape(engine: Engine, points: Floats) -> Line:
    if len(points) <= _WAYPOINTS:
        try:
            return _line(engine, engine.route(points))
        except TooBigError:
            if len(points) == 2:
                raise
    middle = len(points) // 2
    return _shape(engine, points[: middle + 1]) + _shape(engine, points[middle:])[1:]


def _line(engine: Engine, answer: Any) -> Line:
    if answer is None:
        raise InputError("OSRM finds no road along one of them")
    try:
        strays = any(waypoint.get("distance", 0) > OFF_THE_MAP for waypoint in answer.get("waypoints", ()))
        line = [(float(east), float(north)) for east, north in answer["routes"][0]["geometry"]["coordinates"]]
    except (LookupError, TypeError, ValueError, AttributeError):
        raise malformed(engine) from None
    if strays:
        raise InputError(f"one of them leaves {engine.map_name}")
    return line
