"""Finds the orders and the fleet among the sheets and files."""

import re
from collections.abc import Sequence

from tourmarket.files import load
from tourmarket.formats.settings import Settings
from tourmarket.formats.sheets.grid import Grid, csv_grid
from tourmarket.formats.sheets.headings import FLEET, ORDERS, understand
from tourmarket.formats.sheets.places import axes_of
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.text import content_of, quoted
from tourmarket.model.errors import InputError, notice

_FLEET_TITLE = re.compile(r"(?i)fleet|vehicle|truck|\bvans?\b|fahrzeug|flotte")


def _grids(content: str | bytes, source: str) -> list[Grid]:
    if isinstance(content, str):
        return [csv_grid(content, source)]
    from tourmarket.formats.sheets.workbook import workbook_grids

    return workbook_grids(content, source)


def _stated(columns: Sequence[str]) -> dict[str, str]:
    """The meanings that the user gives, by heading."""
    stated = {}
    for entry in [columns] if isinstance(columns, str) else columns:
        meaning, _, heading = (part.strip() for part in str(entry).partition("="))
        if not heading or not (
            meaning == "ignore" or understand(meaning, ORDERS) or understand(meaning, FLEET)
        ):
            raise InputError(
                f"--columns {quoted(entry)} is not a known meaning and a heading, as in demand=Crates"
            )
        stated[heading.casefold()] = meaning
    return stated


def find_tables(content: str | bytes, source: str, settings: Settings) -> tuple[Table, Table | None]:
    grids = _grids(content, source)
    stated = _stated(settings.columns or ())
    tables = [Table(grid, ORDERS, stated, settings.decimal) for grid in grids]
    fleets = [Table(grid, FLEET, stated, settings.decimal) for grid in grids]
    fleets = [fleet for fleet, table in zip(fleets, tables, strict=True) if _is_fleet(fleet, table)]
    if settings.sheet is not None:
        tables = [table for table in tables if table.grid.title.casefold() == settings.sheet.casefold()]
        if not tables:
            raise InputError(f"{source} has no sheet called {settings.sheet!r}")
    elif len(fleets) < len(tables):
        of_fleets = {id(fleet.grid) for fleet in fleets}
        tables = [table for table in tables if id(table.grid) not in of_fleets]
    orders = _orders_among(tables, source)
    fleets = [fleet for fleet in fleets if fleet.grid is not orders.grid]
    if settings.fleet is not None:
        data, name = settings.fleet if isinstance(settings.fleet, tuple) else load(settings.fleet)
        others = _grids(content_of(data, name, settings.encoding), name)
        fleets = [Table(grid, FLEET, stated, settings.decimal) for grid in others]
        fleets = sorted(
            fleets, key=lambda table: (bool(_FLEET_TITLE.search(table.grid.title)), len(table.meanings))
        )[-1:]
        if not fleets or not fleets[0].meanings:
            raise InputError(f"{name}: no header of a fleet, with columns such as Name, Count and Capacity")
    if len(fleets) > 1:
        raise InputError(
            f"{fleets[0].source} and {fleets[1].grid.title!r} both list vehicles; keep one, or give --fleet"
        )
    used = [orders, *fleets]
    if unknown := stated.keys() - {heading.casefold() for table in used for heading in table.header}:
        raise InputError(f"--columns: {source} has no column headed {quoted(min(unknown))}")
    if unused := [
        grid.title
        for grid in grids
        if any(map(any, grid.rows)) and all(grid is not table.grid for table in used)
    ]:
        notice(f"{source}: sheets not used: {', '.join(map(repr, unused))}")
    return orders, fleets[0] if fleets else None


def _is_fleet(fleet: Table, as_orders: Table) -> bool:
    if _FLEET_TITLE.search(fleet.grid.title) and not axes_of(as_orders):
        return bool(fleet.meanings)
    return bool(fleet.meanings & {"capacity", "fixed cost", "max stops"}) or (
        len(fleet.meanings) > len(as_orders.meanings) and len(fleet.meanings) > 1
    )


def _orders_among(tables: list[Table], source: str) -> Table:
    placed = [table for table in tables if axes_of(table)]
    if len(placed) > 1:
        titles = ", ".join(repr(table.grid.title) for table in placed)
        raise InputError(f"{source}: the sheets {titles} all hold orders; choose one with --sheet")
    if placed:
        return placed[0]
    best = max(tables, key=lambda table: len(table.meanings), default=None)
    if best is None or not best.meanings:
        raise InputError(
            f"{source}: not a VRPLIB, Solomon, Li & Lim or VROOM file, nor a sheet with a header "
            "that names Latitude and Longitude, or X and Y"
        )
    raise InputError(
        f"{best.source}: the columns {', '.join(map(quoted, filter(None, best.header[:30])))} do not include "
        "Latitude and Longitude, or X and Y; addresses are not looked up, and --columns 'latitude=HEADING' "
        "names a column"
    )
