"""What the stops ask for, as arguments of a Problem."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from tourmarket.formats.sheets.depots import Labels
from tourmarket.formats.sheets.faults import row_list
from tourmarket.formats.sheets.keywords import DELIVERY, DEPOT, PICKUP
from tourmarket.formats.sheets.loads import demand_columns, load_names
from tourmarket.formats.sheets.stops import Stop
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.text import quoted
from tourmarket.model.errors import notice

Fields = dict[str, Any]


def check_stops(stops: list[Stop]) -> dict[Stop, Stop]:
    """Leaves faults. Returns, for the stops that follow another directly, that other."""
    labels, sources = Labels(stops), {stop.source for stop in stops}
    earlier: dict[Stop, Stop] = {}
    followed: dict[Stop, Stop] = {}
    for stop in stops:
        if stop.kind == DEPOT:
            if len(stop.windows or ()) > 1:
                stop.fault("window", "a depot has one window")
            continue
        if stop.splittable and (stop.source or stop in sources):
            stop.fault("splittable", "a shipment cannot be split")
        if stop.goods and stop.incompatible and (both := stop.goods & stop.incompatible):
            stop.fault("incompatible", f"{quoted(min(both))} is the row's own kind of goods")
        if not stop.directly_after or (stop.source and stop.source.row == stop.row):
            continue
        found = labels[stop.directly_after]
        found = [one for one in found if not any(other.source is one for other in found)]
        label = quoted(stop.directly_after)
        if len(found) != 1:
            stop.fault("directly after", f"{label} is the name or id of {len(found) or 'no'} rows")
        elif found[0] is stop or found[0].kind == DEPOT:
            stop.fault("directly after", f"{label} is {'this row' if found[0] is stop else 'a depot'}")
        elif followed.setdefault(found[0], stop) is not stop:
            stop.fault("directly after", f"row {followed[found[0]].number} follows {label} already")
        else:
            earlier[stop] = found[0]
    return earlier


def order_fields(table: Table, nodes: list[Stop], earlier: dict[Stop, Stop]) -> Fields:
    numbers = {stop: node for node, stop in enumerate(nodes)}
    _warn_of_depot_cells(table, nodes)
    _warn_of_blank_loads(table, nodes)

    def column(name: str, blank: Any = None) -> list[Any]:
        return [(stop.kind != DEPOT and getattr(stop, name)) or blank for stop in nodes]

    def labelled(name: str) -> list[Any] | None:
        given = column(name)
        return given if any(given) else None

    rides = column("max_ride_time", np.inf)
    for node, stop in enumerate(nodes):
        if stop.source:
            pickup = numbers[stop.source]
            rides[node], rides[pickup] = min(rides[node], rides[pickup]), np.inf
    if collected := [
        stop.number for stop, ride in zip(nodes, rides, strict=True) if stop.kind == PICKUP and ride < np.inf
    ]:
        notice(
            f"{table.source}, {row_list(collected)}: without a delivery, the ride time counts from "
            "leaving the depot to this pickup; give the row a place of delivery to limit the ride there"
        )
    return {
        "windows": [stop.windows for stop in nodes] if any(stop.windows for stop in nodes) else None,
        "service": column("service", 0.0),
        "priorities": column("priority", 0.0),
        "skills": labelled("skills"),
        "max_ride_times": rides,
        "same_vehicle": labelled("same_vehicle"),
        "successions": [(numbers[earlier[stop]], node) for node, stop in enumerate(nodes) if stop in earlier],
        "splittable": [node for node, may in enumerate(column("splittable")) if may],
        **_goods(table, nodes),
        **_loads(table, nodes, numbers),
        **_labels(nodes),
    }


def _warn_of_depot_cells(table: Table, nodes: list[Stop]) -> None:
    for stop in nodes:
        if stop.kind == DEPOT and stop.table is table:
            given = dict(zip(demand_columns(table), stop.demand, strict=False))
            given |= {"service": stop.service, "priority": stop.priority, "pickup": any(stop.pickup)}
            for meaning in filter(given.get, given):
                notice(str(table.about(stop.row, meaning, "not used, as this row is a depot")))


def _warn_of_blank_loads(table: Table, nodes: list[Stop]) -> None:
    ends = {end for stop in nodes if stop.source for end in (stop, stop.source)}
    plain = [stop for stop in nodes if stop.kind != DEPOT and stop not in ends]
    for at, meaning in enumerate(demand_columns(table)):
        blank = [stop for stop in plain if stop.demand[at] is None and stop.pickup[at] is None]
        if blank and meaning in table.columns:
            cause = f"empty, and taken as 0 (in {len(blank)} of the rows)"
            notice(str(table.about(blank[0].row, meaning, cause)))


def _goods(table: Table, nodes: list[Stop]) -> Fields:
    """A row's "Not with" holds for its goods wherever they are, or for the row alone if it names none."""
    goods: list[Iterable[str] | None] = []
    pairs = set()
    for stop in nodes:
        own = stop.goods or ([f"row {stop.number}"] if stop.incompatible else [])
        goods.append(None if stop.kind == DEPOT else own)
        pairs |= {(min(one, other), max(one, other)) for one in own for other in stop.incompatible or ()}
    carried = {one for own in goods for one in own or ()}
    if unknown := {one for pair in pairs for one in pair} - carried:
        heading, names = table.columns["incompatible"].heading, ", ".join(map(quoted, sorted(unknown)))
        notice(f"{table.source}: {heading!r} names {names}, which no row has as goods")
    return {"goods": goods if carried else None, "incompatible": sorted(pairs)}


def _loads(table: Table, nodes: list[Stop], numbers: dict[Stop, int]) -> Fields:
    names = load_names(table)

    def amounts(name: str) -> Any:
        rows = [
            getattr(stop, name) if stop.kind != DEPOT and stop.demand else [0] * len(names) for stop in nodes
        ]
        return np.nan_to_num(np.array(rows, dtype=float).reshape(len(nodes), len(names)))

    demands, pickups = amounts("demand"), amounts("pickup")
    shipments = []
    for node, stop in enumerate(nodes):
        if stop.source:
            amount = demands[node] if demands[node].any() else pickups[node]
            shipments.append((numbers[stop.source], node, amount.tolist()))
        elif stop.kind == PICKUP and not pickups[node].any():
            demands[node], pickups[node] = 0, demands[node].copy()
    ends = [node for shipment in shipments for node in shipment[:2]]
    demands[ends] = pickups[ends] = 0
    loaded = {"demands": demands, "pickups": pickups, "load_names": names} if names else {}
    return {"shipments": shipments, **loaded}


def _labels(nodes: list[Stop]) -> Fields:
    """The stops of one id are told apart, as in "S1 pickup"."""
    names = [stop.name for stop in nodes]
    ids = [stop.id or f"row {stop.number}" for stop in nodes]
    counts, seen = Counter(ids), Counter[str]()
    for node, stop in enumerate(nodes):
        if counts[ids[node]] > 1:
            ids[node] += f" {stop.kind or DELIVERY}"
            seen[ids[node]] += 1
            ids[node] += f" {seen[ids[node]]}" * (seen[ids[node]] > 1)
    return {
        "names": names if any(names) else None,
        "ids": [int(label) if _is_integer(label) else label for label in ids]
        if any(stop.id for stop in nodes)
        else None,
    }


def _is_integer(label: str) -> bool:
    return label.isdecimal() and len(label) < 16 and str(int(label)) == label
