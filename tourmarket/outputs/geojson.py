"""A plan as a GeoJSON FeatureCollection: a line for each route, and a point for each depot and stop."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from tourmarket.model.errors import notice
from tourmarket.model.plan import Plan
from tourmarket.outputs import antimeridian
from tourmarket.outputs.stoplist import Clock, Row, StopList


def render(plan: Plan, shapes: Mapping[int, Sequence[tuple[float, float]]]) -> str:
    stops = StopList(plan)
    if not stops.geographic:
        notice("the GeoJSON holds the problem's x and y, which maps will take for longitude and latitude")

    def point(row: Row) -> Sequence[float] | None:
        if stops.axes[0] not in row:
            return None
        position = [row[axis] for axis in stops.axes]
        return antimeridian.wrapped(position) if stops.geographic else position

    def way(line: Sequence[Any], row: Row) -> dict[str, Any]:
        if len(line) < 2:
            return _feature("LineString", None, row)
        pieces = antimeridian.cut(line) if stops.geographic else [list(line)]
        if len(pieces) > 1:
            return _feature("MultiLineString", pieces, row)
        return _feature("LineString", pieces[0], row)

    def marker(row: Row) -> dict[str, Any]:
        return _feature(
            "Point", point(row), {key: cell for key, cell in row.items() if key not in stops.axes}
        )

    lines, markers, depots = [], [], {}
    for route, rows in zip(plan.routes, stops.routes, strict=True):
        line: Sequence[Any] = shapes.get(route.vehicle, ())
        line = line or [place for row in rows if (place := point(row))]
        lines.append(way(line, {"Type": "route", **stops.summary(route)}))
        for step, row in zip(route.steps, rows, strict=True):
            if step.kind == "stop":
                markers.append(marker(row))
            elif step.node is not None:
                depots[step.node] = {"Type": "depot"} | {
                    key: row[key] for key in ("Id", "Name", *stops.axes) if key in row
                }
    features = [*lines, *map(marker, depots.values()), *markers, *map(marker, stops.unassigned)]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"


@cache
def _key(heading: str) -> str:
    return "_".join(re.findall(r"\w+", heading.lower()))


def _feature(kind: str, coordinates: Any, row: Row) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates} if coordinates else None,
        "properties": {
            _key(key): str(cell) if isinstance(cell, Clock) else cell for key, cell in row.items()
        },
    }
