"""A plan as a GeoJSON FeatureCollection: a line for each route, and a point for each depot and stop."""

import json
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from tourmarket.formats.plan_labels import OCCURRENCE, PLANNED_FOR
from tourmarket.model.errors import notice
from tourmarket.model.plan import Plan
from tourmarket.outputs import antimeridian
from tourmarket.outputs.extras import Extras
from tourmarket.outputs.findings import findings
from tourmarket.outputs.stoplist import Row, StopList
from tourmarket.outputs.units import Clock


def render(plan: Plan, extras: Extras) -> str:
    stops = StopList(plan, extras.units)
    unlisted = {*stops.axes, OCCURRENCE, PLANNED_FOR}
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
        return _feature("Point", point(row), {key: cell for key, cell in row.items() if key not in unlisted})

    lines, markers, depots = [], [], {}
    for route, rows in zip(plan.routes, stops.routes, strict=True):
        line: Sequence[Any] = extras.shapes.get(route.vehicle, ())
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
    collection: dict[str, Any] = {"type": "FeatureCollection", "features": features}
    if found := findings(plan, stops.units):
        collection["summary"] = {_key(topic): text for topic, text in found}
    if extras.credit:
        collection["attribution"] = extras.credit
    return json.dumps(collection, ensure_ascii=False) + "\n"


@cache
def _key(heading: str) -> str:
    return "_".join(re.findall(r"\w+", heading.lower())) or heading


def _feature(kind: str, coordinates: Any, row: Row) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates} if coordinates else None,
        "properties": {
            _key(key): str(cell) if isinstance(cell, Clock) else cell for key, cell in row.items()
        },
    }
