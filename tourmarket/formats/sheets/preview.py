"""What a sheet's columns are taken for, so that a person can correct it before planning."""

from typing import Any, NamedTuple

from tourmarket.formats.sheets.choice import _grids
from tourmarket.formats.sheets.headings import ORDERS
from tourmarket.formats.sheets.meanings import DETAIL, OF_ORDERS
from tourmarket.formats.sheets.table import Table, text_of
from tourmarket.formats.text import content_of

MEANINGS = OF_ORDERS


class ColumnGuess(NamedTuple):
    heading: str
    meaning: str  # one of MEANINGS
    samples: list[str]


def columns_of(data: bytes, name: str, **options: Any) -> list[ColumnGuess]:
    """The headed columns of the orders."""
    grids = _grids(content_of(data, name, options.get("encoding")), name)
    table = max((Table(grid, ORDERS, {}, None) for grid in grids), key=lambda one: len(one.meanings))
    rows = table.grid.rows[table._top + 1 :][:3]
    return [
        ColumnGuess(heading, found.meaning if found else DETAIL, [text_of(r[at]) for r in rows if r[at:]])
        for at, (heading, found) in enumerate(zip(table.header, table._headings, strict=True))
        if heading
    ]
