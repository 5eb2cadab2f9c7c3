"""Where a sheet's rows lie, and which of them are depots."""

import re
from functools import cached_property, partial
from typing import Any

import numpy as np

from tourmarket.formats.sheets import cells
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, notice

Point = tuple[float, float]

GEOGRAPHIC, PLANE = ("longitude", "latitude"), ("x", "y")
_DEPOT_NAME = re.compile(r"(?i)(d[eé]p[oô]t|warehouse)([ _-]?\d+| [a-z])?")
_YES = {"1", "x", "y", "yes", "true"}
_ANGLE_READERS = {
    "longitude": partial(cells.degrees, poles="EW", limit=180),
    "latitude": partial(cells.degrees, poles="NS", limit=90),
}


def axes_of(table: Table) -> tuple[str, str] | None:
    return next((axes for axes in (GEOGRAPHIC, PLANE) if table.meanings.issuperset(axes)), None)


def points(table: Table, axes: tuple[str, str], optional: bool = False) -> list[Any]:
    """A point for each row; None where it is `optional` and left out."""
    readers = [_ANGLE_READERS.get(axis) or partial(cells.number, mark=table.mark(axis)) for axis in axes]
    found: list[Any] = list(zip(*map(table.values, axes, readers), strict=True))
    for row, point in enumerate(found):
        if point == (None, None) and optional:
            found[row] = None
        elif None in point:
            raise table.error(row, axes[point.index(None)], "the coordinate is missing")
        elif axes == GEOGRAPHIC and point == (0, 0):
            raise table.error(row, "latitude", "0, 0 lies in the ocean; was the address not found?")
    return found


class Places:
    """The nodes: first depots that are given by coordinates, then the rows of the sheet of orders."""

    def __init__(self, table: Table, axes: tuple[str, str], depot: Any) -> None:
        self.table, self.axes = table, axes
        self.points: list[Point] = points(table, axes)
        self.ids, self.names = table.texts("id"), table.texts("name")
        self.added: dict[Point, int] = {}
        # Until `node` numbers them, depots are rows, or -1, -2, ... for the added ones.
        self.depots = dict.fromkeys(self._marked())
        self.default = next(iter(self.depots), None)
        if depot is not None:
            self.default = self._from_option(depot)

    def node(self, depot: int) -> int:
        return -1 - depot if depot < 0 else len(self.added) + depot

    def named(self, label: str) -> int:
        """Makes the row with this name or id a depot."""
        rows = self._rows_by_label.get(label.strip().casefold(), [])
        if len(rows) != 1:
            raise ValueError(f"is the name or id of {len(rows) or 'no'} rows in {self.table.source}")
        self.depots.setdefault(rows[0])
        return rows[0]

    def at(self, point: Point) -> int:
        depot = self.added.setdefault(point, -1 - len(self.added))
        self.depots.setdefault(depot)
        return depot

    @cached_property
    def _rows_by_label(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, pair in enumerate(zip(self.ids, self.names, strict=True)):
            for label in set(map(str.casefold, pair)):
                rows.setdefault(label, []).append(row)
        return rows

    def _marked(self) -> list[int]:
        kinds = [str(cell).casefold() for cell in self.table.cells("type")]
        flags = "type" in self.table.columns and "depot" in self.table.columns["type"].heading.casefold()
        if flags and set(kinds) <= {*_YES, "", "0", "n", "no", "false"}:
            rows = [row for row, kind in enumerate(kinds) if kind in _YES]
        else:
            rows = [row for row, kind in enumerate(kinds) if not flags and _DEPOT_NAME.fullmatch(kind)]
        if rows:
            self.table.texts("type")
            return rows
        labels = enumerate(zip(self.ids, self.names, strict=True))
        return [row for row, pair in labels if any(map(_DEPOT_NAME.fullmatch, pair))]

    def _from_option(self, depot: Any) -> int:
        text = (
            ",".join(map(str, depot))
            if hasattr(depot, "__len__") and not isinstance(depot, str)
            else str(depot)
        )
        try:
            return self.named(text)
        except ValueError as error:
            form = "LATITUDE,LONGITUDE" if self.axes == GEOGRAPHIC else "X,Y"
            fault = InputError(f"--depot {quoted(text)} {error}, and is not {form}")
        try:
            first, second = (cells.number(part.strip(), ".") for part in text.split(","))
        except ValueError:
            raise fault from None
        if self.axes == PLANE:
            return self.at((first, second))
        if abs(first) > 90 or abs(second) > 180:
            raise fault
        if self.points:
            centre = np.median(self.points, axis=0)
            if np.hypot(*(centre - (second, first))) > 10 * np.hypot(*(centre - (first, second))) + 1:
                notice(f"--depot {text} lies far from the orders; latitude comes first, then longitude")
        return self.at((second, first))
