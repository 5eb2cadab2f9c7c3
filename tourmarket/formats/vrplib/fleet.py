"""The keys and sections that describe vehicles."""

import math
from itertools import groupby
from typing import Any

import numpy as np

from tourmarket.formats.blocks import Block
from tourmarket.formats.vrplib.document import Document
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError, notice
from tourmarket.model.vehicle import Vehicle

# Each of these is a key for all vehicles, or a section with a row for each.
_AMOUNTS = {
    "capacity": "CAPACITY",
    "max_distance": "VEHICLES_MAX_DISTANCE",
    "max_duration": "VEHICLES_MAX_DURATION",
    "max_reloads": "VEHICLES_MAX_RELOADS",
    "fixed_cost": "VEHICLES_FIXED_COST",
    "distance_cost": "VEHICLES_UNIT_DISTANCE_COST",
}
_NODES = {
    "start": "VEHICLES_DEPOT",
    "reload_depots": "VEHICLES_RELOAD_DEPOT",
    "allowed": "VEHICLES_ALLOWED_CLIENTS",
}
_OPEN_TYPES = ("OVRP", "OVRPTW", "COVRP")


def read_fleet(
    document: Document, kind: str, depots: tuple[int, ...], windows: Floats | None
) -> list[Vehicle]:
    count = document.count("VEHICLES")
    if count == 0:
        raise InputError(f"{document.source}: VEHICLES is 0: there are no vehicles")
    common: dict[str, Any] = {"start": depots[0]}
    columns: dict[str, list[Any]] = {}
    for field, name in (_AMOUNTS | _NODES).items():
        if field in _AMOUNTS and (values := document.amounts(name, several=field == "capacity")) is not None:
            common[field] = _value(field, values)
        if block := document.take(f"{name}_SECTION"):
            count = count or len(block.rows)
            columns[field] = _column(document, block, field, count, depots)
    if len(depots) > 1 and not columns.keys() & {"start", "reload_depots"}:
        notice(f"{document.source} has no VEHICLES_DEPOT_SECTION: all vehicles start at the first depot")
    limit = document.amount("DISTANCE")
    if limit is None or (limit == 0 and "PICKUP_AND_DELIVERY_SECTION" in document):  # LKH-3's "no limit"
        limit = math.inf

    def vehicle(fields: dict[str, Any], count: int | None) -> Vehicle:
        fields = {"end": None if kind in _OPEN_TYPES else fields["start"], **fields}
        fields["max_duration"] = min(limit, fields.get("max_duration", math.inf))
        if windows is not None:
            fields["window"] = windows[fields["start"]]
        return Vehicle(count=count, **fields)

    if not columns:
        return [vehicle(common, count or (1 if "TSP" in kind else None))]
    runs = groupby(zip(*columns.values(), strict=True))
    return [vehicle(common | dict(zip(columns, row, strict=True)), len(list(run))) for row, run in runs]


def _value(field: str, values: Floats) -> Any:
    return tuple(values.tolist()) if field == "capacity" else float(values[0])


def _column(document: Document, block: Block, field: str, count: int, depots: tuple[int, ...]) -> list[Any]:
    if field in _AMOUNTS:
        table = block.table() if field == "capacity" else block.table(2)
        block.require(table >= 0, "the value is negative")
        if table.shape[1] < 2:
            raise block.error("a row needs a vehicle and its value", 0)
        return [_value(field, row) for row in table[block.order(table[:, 0], 1, count, "vehicle"), 1:]]
    rows = list(block.table(2)) if field == "start" else block.lists()
    order = block.order(np.array([row[0] for row in rows]), 1, count, "vehicle")
    lists = [document.nodes(block, ids[1:], row) for row, ids in enumerate(rows)]
    if field != "allowed":
        at_depots = [set(nodes) <= set(depots) and (bool(nodes) or field != "start") for nodes in lists]
        block.require(np.array(at_depots), "names a node that is not in DEPOT_SECTION")
    return [lists[row][0] if field == "start" else lists[row] for row in order]
