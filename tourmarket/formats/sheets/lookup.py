"""Finds the places of rows that have only an address."""

from tourmarket.formats.settings import Settings
from tourmarket.formats.sheets.meanings import ADDRESS
from tourmarket.formats.sheets.stops import Stop
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, note, notice


def can_look_up(settings: Settings) -> bool:
    return bool(settings.map or settings.geocoder or settings.matches)


def find_places(stops: list[Stop], settings: Settings) -> None:
    """Gives each stop its point, or its row a fault."""
    lost = [stop for stop in stops if stop.place.point is None and stop.place.lack]
    sought = [stop for stop in lost if stop.place.address] if can_look_up(settings) else []
    for stop in lost:
        if not stop.place.address:
            stop.fault(stop.place.column, stop.place.lack)
        elif not sought:
            stop.fault(stop.place.column, f"{stop.place.lack}; --map or --geocoder looks up the address")
    if sought:
        _locate(sought, settings)


def _locate(stops: list[Stop], settings: Settings) -> None:
    from tourmarket.roads.addresses import Query, locate

    for table, prefix in {(stop.table, _prefix(stop)) for stop in stops}:
        for part in ADDRESS:
            if table and (column := table.columns.get(prefix + part)):
                table.used[column.position] = prefix + part
    queries = [Query(stop.number, *stop.place.address) for stop in stops]
    matches = locate(queries, map=settings.map, geocoder=settings.geocoder, matches=settings.matches)
    doubts = 0
    for stop, query, match in zip(stops, queries, matches, strict=True):
        stop.place.point = match.point
        if match.point and not match.doubt:
            continue
        doubts += 1
        text = quoted(query.line, 120)
        cause = f"{text}: {match.doubt or 'the address is not found'}"
        if stop.table is None:
            if not match.point:
                raise InputError(f"--depot {cause}")
            notice(f"--depot {cause}")
        elif match.point:
            notice(str(stop.table.about(stop.row, _column(stop), cause)))
        else:
            stop.fault(_column(stop), cause)
    hint = "; --matches FILE.csv keeps them for correcting" if doubts and not settings.matches else ""
    note(f"addresses looked up: {len(stops)}, of which {doubts or 'none'} doubtful or not found{hint}")


def _prefix(stop: Stop) -> str:
    return next((side for side in ("pickup ", "end ", "depot ") if stop.place.column.startswith(side)), "")


def _column(stop: Stop) -> str:
    """The first that holds a part of its address."""
    assert stop.table
    prefix = _prefix(stop)
    meanings = [prefix + part for part in ADDRESS if prefix + part in stop.table.columns]
    return stop.place.column if stop.place.column.endswith("depot") or not meanings else meanings[0]
