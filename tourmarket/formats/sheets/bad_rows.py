"""Refuses a sheet for all its bad rows at once, or leaves those out."""

from collections.abc import Sequence

from tourmarket.formats.sheets.faults import listed, row_list
from tourmarket.formats.sheets.keywords import DEPOT
from tourmarket.formats.sheets.stops import Stop
from tourmarket.formats.sheets.table import Table
from tourmarket.model.errors import InputError, notice


def sound_stops(
    tables: Sequence[Table], stops: list[Stop], earlier: dict[Stop, Stop], skip: bool
) -> list[Stop]:
    """The orders' table comes first. Only its stops can be left out, not depots or vehicles."""
    orders, faults = tables[0], [fault for table in tables for fault in table.faults]
    if not faults:
        return stops
    bad = {fault.row for fault in orders.faults}
    lost = {stop for stop in stops if stop.table is orders and _rows(stop) & bad}
    lost |= _depending(stops, lost, earlier)
    sound = [stop for stop in stops if stop not in lost]
    lines = listed(faults)
    if (
        len(faults) > len(orders.faults)
        or any(stop.kind == DEPOT for stop in lost)
        or all(stop.kind == DEPOT for stop in sound)
    ):
        raise InputError("\n".join(lines))
    rows = row_list(bad.union(*map(_rows, lost)))
    if not skip:
        raise InputError("\n".join([*lines, f"--skip-bad-rows plans the rest, without {rows}"]))
    for line in lines:
        notice(line)
    notice(f"{orders.source}: left out of the plan: {rows}")
    return sound


def _rows(stop: Stop) -> set[int]:
    return {line.number for line in stop.lines or (stop,)}


def _depending(stops: list[Stop], lost: set[Stop], earlier: dict[Stop, Stop]) -> set[Stop]:
    """The other end of a lost shipment, and what is to follow a lost stop."""
    dependants: dict[Stop, list[Stop]] = {}
    for stop in stops:
        if stop.source:
            dependants.setdefault(stop, []).append(stop.source)
            dependants.setdefault(stop.source, []).append(stop)
        if stop in earlier:
            dependants.setdefault(earlier[stop], []).append(stop)
    found, waiting = set(), list(lost)
    while waiting:
        new = [stop for stop in dependants.pop(waiting.pop(), ()) if stop not in found]
        found.update(new)
        waiting += new
    return found
