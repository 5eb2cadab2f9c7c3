"""Joins the rows of an order that has one for each article."""

from dataclasses import replace
from typing import Any

from tourmarket.formats.sheets.faults import row_list
from tourmarket.formats.sheets.keywords import DEPOT, PICKUP
from tourmarket.formats.sheets.stops import Stop
from tourmarket.formats.text import quoted
from tourmarket.model.errors import note, notice

_AGREED = ("windows", "vehicle", "shipment", "same_vehicle", "directly_after")
_UNITED = ("skills", "goods", "incompatible")


def join_lines(stops: list[Stop]) -> list[Stop]:
    """Rows of one id, kind and place are one stop. Those after the first may leave the place blank."""
    orders: dict[Any, list[Stop]] = {}
    firsts: dict[tuple[str, bool], Stop] = {}
    for stop in stops:
        first = stop
        if stop.id and stop.kind != DEPOT:
            first = firsts.setdefault((stop.id, stop.kind == PICKUP), stop)
        if first is not stop and not stop.place.is_blank and _where(stop) != _where(first):
            if stop.place.lack:
                stop.fault(
                    "id", f"the id {quoted(stop.id)} is repeated from row {first.number}, at another place"
                )
            first = stop
        orders.setdefault(first, []).append(stop)
    joined = {first: _joined(lines) if lines[1:] else first for first, lines in orders.items()}
    of_line = {line: joined[first] for first, lines in orders.items() for line in lines}
    for stop in joined.values():
        stop.source = stop.source and of_line[stop.source]
    if several := [stop for stop in joined.values() if stop.lines]:
        table = several[0].table
        assert table
        count = len({line.row for stop in several for line in stop.lines})
        note(f"{table.source}: the lines of an order are added up, in {count} rows")
        if twins := [line.number for stop in several for line in _twins(stop)]:
            notice(f"{table.source}, {row_list(twins)}: the same as an earlier row, and added to it")
    return list(joined.values())


def _where(stop: Stop) -> Any:
    return stop.place.point or [part.casefold() for part in stop.place.address]


def _twins(stop: Stop) -> list[Stop]:
    assert stop.table
    seen: dict[tuple[Any, ...], Stop] = {}
    return [
        line for line in stop.lines if seen.setdefault(tuple(stop.table.rows[line.row][1]), line) is not line
    ]


def _joined(lines: list[Stop]) -> Stop:
    def given(name: str) -> list[Any]:
        return [value for line in lines if (value := getattr(line, name))]

    changes: dict[str, Any] = {name: frozenset().union(*given(name)) or None for name in _UNITED}
    for name in _AGREED:
        changes[name] = next(iter(given(name)), getattr(lines[0], name))
        for line in lines:
            if getattr(line, name) and getattr(line, name) != changes[name]:
                what = name.replace("_", " ")
                line.fault(
                    "id",
                    f"the id {quoted(line.id)} is repeated from row {lines[0].number}, but not its {what}",
                )
    for name in ("demand", "pickup"):
        changes[name] = [sum(filter(None, amounts)) for amounts in zip(*given(name), strict=True)]
    services = given("service")  # one figure on every line is the stop's; differing ones are the lines'
    return replace(
        lines[0],
        lines=tuple(lines),
        service=sum(set(services) if len(set(services)) == 1 else services),
        priority=max(given("priority"), default=None),
        max_ride_time=min(given("max_ride_time"), default=None),
        splittable=any(given("splittable")) and all(line.splittable is not False for line in lines),
        **changes,
    )
