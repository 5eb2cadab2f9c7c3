"""Where a sheet's rows lie."""

import re
from dataclasses import dataclass
from functools import partial

from tourmarket.formats.sheets import cells
from tourmarket.formats.sheets.meanings import ADDRESS
from tourmarket.formats.sheets.table import Table, is_blank
from tourmarket.formats.sheets.words import plain

Point = tuple[float, float]
Axes = tuple[str, str]

GEOGRAPHIC, PLANE = ("longitude", "latitude"), ("x", "y")
_ANGLE_READERS = {
    "longitude": partial(cells.degrees, poles="EW", limit=180),
    "latitude": partial(cells.degrees, poles="NS", limit=90),
}


@dataclass(slots=True)
class Place:
    point: Point | None = None
    address: tuple[str, ...] = ()  # the parts in ADDRESS, if any is given
    column: str = ""  # the meaning that messages point to
    lack: str = "the place is missing"  # why there is no point; empty where that is told already
    is_blank: bool = False


def axes_of(table: Table, prefix: str = "") -> Axes | None:
    meanings = table.meanings
    for axes in (GEOGRAPHIC, PLANE):
        if meanings.issuperset(prefix + axis for axis in axes):
            return axes
    return GEOGRAPHIC if prefix + "coordinates" in meanings else None


def has_addresses(table: Table) -> bool:
    return bool(table.meanings & {"address", "street", "postcode", "city"})


def read_places(table: Table, prefix: str = "") -> list[Place]:
    """`prefix` is that of the columns' meanings. Addresses are read only where a row has no coordinates."""
    axes = axes_of(table, prefix)
    if axes is None:
        column = next((prefix + part for part in ADDRESS if prefix + part in table.columns), "")
        places = [Place(column=column, lack="the address is missing", is_blank=True) for _ in table.rows]
    elif all(prefix + axis in table.columns for axis in axes):
        places = _from_two_columns(table, prefix, axes)
    else:
        places = _from_one_column(table, prefix + "coordinates")
    if axes != PLANE and any(place.point is None for place in places):
        parts = zip(*(table.cells(prefix + part) for part in ADDRESS), strict=True)
        for place, row in zip(places, parts, strict=True):
            address = tuple("" if is_blank(cell) else cells.text_of(cell) for cell in row)
            if place.point is None and place.lack and any(address[:-1]):
                place.address, place.is_blank = address, False
    return places


def _checked(point: Point, column: str, axes: Axes) -> Place:
    if axes == GEOGRAPHIC and point == (0, 0):
        return Place(column=column, lack="0, 0 lies in the ocean; was the address not found?")
    return Place(point, column=column)


def _from_two_columns(table: Table, prefix: str, axes: Axes) -> list[Place]:
    meanings = [prefix + axis for axis in axes]
    readers = [
        _ANGLE_READERS.get(axis) or partial(cells.number, mark=table.mark(prefix + axis)) for axis in axes
    ]
    named = meanings[axes == GEOGRAPHIC]
    places = []
    rows = zip(*map(table.values, meanings, readers), *map(table.cells, meanings), strict=True)
    for first, second, *written in rows:
        if first is not None and second is not None:
            places.append(_checked((first, second), named, axes))
        elif blank := [meaning for meaning, cell in zip(meanings, written, strict=True) if is_blank(cell)]:
            places.append(Place(column=blank[0], lack="the coordinate is missing", is_blank=len(blank) == 2))
        else:
            places.append(Place(lack=""))
    return places


def _from_one_column(table: Table, meaning: str) -> list[Place]:
    longitude_first = bool(re.search("(lon|lng).*lat", plain(table.columns[meaning].heading)))
    remark = " (longitude first)" if longitude_first else " (latitude first)"
    points = table.values(meaning, partial(cells.point, longitude_first=longitude_first), remark)
    return [
        _checked(point, meaning, GEOGRAPHIC)
        if point
        else Place(
            column=meaning, lack="the coordinates are missing" * is_blank(cell), is_blank=is_blank(cell)
        )
        for point, cell in zip(points, table.cells(meaning), strict=True)
    ]
