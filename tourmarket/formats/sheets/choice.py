"""Finds the orders, the fleet, depots and matrices among the sheets and files."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tourmarket.files import FilePath, load
from tourmarket.formats.settings import Settings
from tourmarket.formats.sheets.grid import Grid, csv_grid
from tourmarket.formats.sheets.headings import FLEET, ORDERS, as_stated
from tourmarket.formats.sheets.lookup import can_look_up
from tourmarket.formats.sheets.matrix import Matrix, matrices_in
from tourmarket.formats.sheets.places import axes_of, has_addresses
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.sheets.words import wording
from tourmarket.formats.text import content_of, quoted
from tourmarket.model.errors import InputError, note

_FLEET_TITLE = re.compile(r"(?i)fleet|vehicle|truck|\bvans?\b|fahrzeug|flotte")
_OF_FLEETS_ONLY = {"capacity", "fixed cost", "max stops"}


class Sheets(NamedTuple):
    orders: Table
    fleet: Table | None
    depots: Table | None
    matrices: list[Matrix]

    @property
    def tables(self) -> list[Table]:
        return [table for table in (self.orders, self.fleet, self.depots) if table]


def _grids(content: str | bytes, source: str) -> list[Grid]:
    if isinstance(content, str):
        return [csv_grid(content, source)]
    from tourmarket.formats.sheets.workbook import workbook_grids

    return workbook_grids(content, source)


def _grids_in(file: FilePath | tuple[bytes, str], settings: Settings) -> tuple[list[Grid], str]:
    data, name = file if isinstance(file, tuple) else load(file)
    return _grids(content_of(data, name, settings.encoding), name), name


def _stated(columns: Sequence[str]) -> dict[str, str]:
    """The meanings that the user gives, by heading."""
    stated = {}
    for entry in [columns] if isinstance(columns, str) else columns:
        meaning, _, heading = (part.strip() for part in str(entry).partition("="))
        if not heading or not (as_stated(meaning, "", ORDERS) or as_stated(meaning, "", FLEET)):
            raise InputError(
                f"--columns {quoted(entry)} is not a known meaning and a heading, as in demand=Crates"
            )
        stated[heading.casefold()] = meaning
    return stated


def _is_titled(table: Table, *notions: str) -> bool:
    return bool(wording(table.grid.title[:80]).notions.intersection(notions))


class Book:
    """A file's sheets, sorted by what they may hold."""

    def __init__(self, content: str | bytes, source: str, settings: Settings) -> None:
        self.stated = _stated(settings.columns or ())
        self.grids = _grids(content, source)
        found = [(grid, matrices_in(grid)) for grid in self.grids]
        self.matrices = [matrix for _, matrices in found for matrix in matrices]
        others = [grid for grid, matrices in found if not matrices]
        tables = [Table(grid, ORDERS, self.stated, settings.decimal) for grid in others]
        fleets = [Table(grid, FLEET, self.stated, settings.decimal) for grid in others if others[1:]]
        self.fleets = [fleet for fleet, table in zip(fleets, tables, strict=False) if _is_fleet(fleet, table)]
        of_fleets = {id(fleet.grid) for fleet in self.fleets}
        rest = [table for table in tables if id(table.grid) not in of_fleets]
        self.depots = [
            table for table in rest if _is_titled(table, "depot") and not _is_titled(table, "order")
        ]
        self.depots = [table for table in self.depots if axes_of(table) or has_addresses(table)]
        self.orders = [table for table in rest if table not in self.depots]
        if not any(axes_of(table) or has_addresses(table) for table in self.orders):
            self.orders, self.depots = rest or tables, []
        if settings.sheet is not None:
            self.orders = [
                table for table in tables if table.grid.title.casefold() == settings.sheet.casefold()
            ]
            if not self.orders:
                raise InputError(f"{source} has no sheet called {settings.sheet!r}")

    def likeliest_orders(self) -> list[Table]:
        """Several, where the choice is the user's."""
        placed = list(filter(axes_of, self.orders)) or list(filter(has_addresses, self.orders))
        titled = [table for table in placed if _is_titled(table, "order", "drop")]
        if len(titled) == 1 and not any(map(axes_of, placed)):
            return titled
        return placed or sorted(self.orders, key=lambda table: -len(table.meanings))[:1]


def find_sheets(content: str | bytes, source: str, settings: Settings) -> Sheets:
    book = Book(content, source, settings)
    matrices = book.matrices if settings.matrix is None else _matrices_in(settings.matrix, settings)
    if settings.matrix is None and settings.osrm:
        matrices = []
    orders = _orders_of(book, source, bool(matrices), settings)
    fleets = [fleet for fleet in book.fleets if fleet.grid is not orders.grid]
    if settings.fleet is not None:
        fleets = [_fleet_in(settings.fleet, book.stated, settings)]
    if len(fleets) > 1:
        raise InputError(
            f"{fleets[0].source} and {fleets[1].grid.title!r} both list vehicles; keep one, or give --fleet"
        )
    depots = [
        table for table in book.depots if table is not orders and (axes_of(table) or not axes_of(orders))
    ]
    if depots and axes_of(depots[0]) and axes_of(orders) not in (None, axes_of(depots[0])):
        raise InputError(f"{depots[0].source} and the orders do not have the same kind of coordinates")
    sheets = Sheets(orders, next(iter(fleets), None), next(iter(depots), None), matrices)
    headings = {heading.casefold() for table in sheets.tables for heading in table.header}
    if unknown := book.stated.keys() - headings:
        raise InputError(f"--columns: {source} has no column headed {quoted(min(unknown))}")
    used = {id(table.grid) for table in sheets.tables} | {id(matrix.grid) for matrix in matrices}
    if unused := [grid.title for grid in book.grids if any(map(any, grid.rows)) and id(grid) not in used]:
        note(f"{source}: sheets not used: {', '.join(map(repr, unused))}")
    return sheets


def _matrices_in(file: FilePath | tuple[bytes, str], settings: Settings) -> list[Matrix]:
    grids, name = _grids_in(file, settings)
    if not (matrices := [matrix for grid in grids for matrix in matrices_in(grid)]):
        raise InputError(
            f"{name}: not a matrix, which has the same names in its first row and its first column, "
            "or the columns From, To and Minutes or Km"
        )
    return matrices


def _fleet_in(file: FilePath | tuple[bytes, str], stated: dict[str, str], settings: Settings) -> Table:
    grids, name = _grids_in(file, settings)
    fleets = [Table(grid, FLEET, stated, settings.decimal) for grid in grids]
    fleets.sort(key=lambda table: (_has_fleet_title(table), len(table.meanings)))
    if not fleets or not fleets[-1].meanings:
        raise InputError(f"{name}: no header of a fleet, with columns such as Name, Count and Capacity")
    return fleets[-1]


def _has_fleet_title(table: Table) -> bool:
    return bool(_FLEET_TITLE.search(table.grid.title)) or _is_titled(table, "vehicle")


def _is_fleet(fleet: Table, as_orders: Table) -> bool:
    if _has_fleet_title(fleet) and not axes_of(as_orders):
        return bool(fleet.meanings)
    if _is_titled(fleet, "order", "drop", "customer", "depot") and not _has_fleet_title(fleet):
        return False
    own = {meaning.split()[0] if "capacity" in meaning else meaning for meaning in fleet.meanings}
    if own & _OF_FLEETS_ONLY and _has_fleet_title(fleet):
        return True
    usual, of_orders = (table.usual_meanings for table in (fleet, as_orders))
    limited = fleet.meanings & _OF_FLEETS_ONLY and len(fleet.meanings) > len(as_orders.meanings)
    return bool(usual & _OF_FLEETS_ONLY or limited) or len(usual) > max(len(of_orders), 1)


def _orders_of(book: Book, source: str, has_matrix: bool, settings: Settings) -> Table:
    found = book.likeliest_orders()
    if len(found) > 1:
        titles = ", ".join(repr(table.grid.title) for table in found)
        raise InputError(f"{source}: the sheets {titles} all hold orders; choose one with --sheet")
    if book.matrices and not (found and found[0].meanings):
        raise InputError(
            f"{source} is a matrix without orders; give it as --matrix to a sheet of orders with these names"
        )
    if not found or not found[0].meanings:
        raise InputError(
            f"{source}: not a VRPLIB, Solomon, Li & Lim or VROOM file, nor a sheet with a header "
            "that names Latitude and Longitude, X and Y, or Address"
        )
    best = found[0]
    if axes_of(best) or has_matrix or (has_addresses(best) and can_look_up(settings)):
        return best
    remedy = "--columns 'latitude=HEADING' or 'address=HEADING' names a column"
    if has_addresses(best):
        remedy = "to look up its addresses, give --map with an OpenStreetMap file, or --geocoder"
    raise InputError(
        f"{best.source}: the columns {', '.join(map(quoted, filter(None, best.header[:30])))} do not include "
        f"Latitude and Longitude, or X and Y; {remedy}"
    )
