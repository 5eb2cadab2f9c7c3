"""The sections that describe nodes."""

from typing import Any

import numpy as np

from tourmarket.formats.blocks import Block
from tourmarket.formats.pairs import paired_loads
from tourmarket.formats.vrplib.document import Document
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import notice

_COLUMNS = {"service": "SERVICE_TIME", "release": "RELEASE_TIME", "prizes": "PRIZE"}
_AT_DEPOTS = {
    "demands": "demand",
    "pickups": "pickup",
    "service": "service time",
    "release": "release time",
    "prizes": "prize",
}


def read_stops(document: Document, kind: str) -> dict[str, Any]:
    depots = _depots(document)
    fields: dict[str, Any] = {
        "depots": depots,
        "demands": document.by_node("DEMAND_SECTION", _require_amounts),
        "windows": document.by_node("TIME_WINDOW_SECTION", Block.require_windows, 2),
        "groups": _groups(document),
    }
    for field, name in _COLUMNS.items():
        for_all, column = document.amount(name), document.by_node(f"{name}_SECTION", _require_amounts, 1)
        fields[field] = for_all if column is None else column[:, 0]
    if block := document.take("PICKUP_AND_DELIVERY_SECTION"):
        for field, values in _pickups_and_deliveries(document, block, kind).items():
            if np.any(fields.get(field)) and not np.array_equal(np.ravel(fields[field]), np.ravel(values)):
                raise block.error(f"disagrees with the rest of the file about the {field}")
            fields[field] = values
    elif block := document.take("BACKHAUL_SECTION"):
        fields.update(_backhauls(document, block, kind, fields["demands"]))
    for field, label in _AT_DEPOTS.items():
        column = fields.get(field)
        if isinstance(column, np.ndarray) and column[list(depots)].any():
            notice(f"{document.source}: the {label} at a depot is not used")
            column[list(depots)] = 0
    return fields


def _require_amounts(block: Block, table: Floats) -> None:
    block.require_amounts(table, "the value")


def _depots(document: Document) -> tuple[int, ...]:
    if (block := document.take("DEPOT_SECTION")) is None:
        return (0,)
    depots = document.nodes(block, block.numbers())
    if not depots:
        raise block.error("names no depot; is the file cut short?")
    if len(set(depots)) < len(depots):
        raise block.error("a depot is repeated")
    return depots


def _groups(document: Document) -> list[tuple[int, ...]]:
    if (block := document.take("MUTUALLY_EXCLUSIVE_GROUP_SECTION")) is None:
        return []
    return [document.nodes(block, ids[1:], row) for row, ids in enumerate(block.lists())]


def _backhauls(document: Document, block: Block, kind: str, demands: Floats | None) -> dict[str, Any]:
    """LKH-3 lists the stops whose demand is collected; PyVRP gives an amount for every node."""
    values = block.numbers()
    if not len(values) or values[-1] == -1 or all(len(row.split()) == 1 for row in block.rows):
        backhauls = document.nodes(block, values)
        fields: dict[str, Any] = {"backhauls": backhauls, "backhaul_only_routes": True}
        if demands is not None:
            collected = np.isin(np.arange(document.size), backhauls)[:, None]
            fields.update(demands=demands * ~collected, pickups=demands * collected)
        return fields
    pickups = document.in_node_order(block, _require_amounts)
    ordered = kind in ("VRPB", "VRPBTW")
    return {"pickups": pickups, "backhauls": np.flatnonzero(pickups.any(axis=1)) if ordered else ()}


def _pickups_and_deliveries(document: Document, block: Block, kind: str) -> dict[str, Any]:
    """The last two columns are amounts where goods go to and from the depot, and otherwise a pair's ends."""
    table = block.table(7)
    order = block.order(table[:, 0], document.first, document.size, "node")
    block.require_windows(table[:, 2:4])
    block.require_amounts(table[:, 4:], "a value")
    fields: dict[str, Any] = {"service": table[order, 4]}
    if table[:, 2:4].any():  # files without windows fill these columns with zeros
        fields["windows"] = table[order, 2:4]
    if "SPD" in kind or "MPD" in kind:
        return {**fields, "pickups": table[order, 5], "demands": table[order, 6]}
    return fields | paired_loads(block, table[:, [0, 1, 5, 6]], order, document.first)
