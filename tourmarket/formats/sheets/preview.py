"""What a sheet's columns are taken for, so that a person can correct it before planning."""

from typing import Any, NamedTuple

from tourmarket.formats.settings import Settings
from tourmarket.formats.sheets.cells import text_of
from tourmarket.formats.sheets.choice import Book
from tourmarket.formats.sheets.meanings import DETAIL, IGNORE, OF_ORDERS
from tourmarket.formats.text import content_of

MEANINGS = OF_ORDERS
_SAMPLES = 3


class ColumnGuess(NamedTuple):
    heading: str
    meaning: str  # one of MEANINGS
    samples: list[str]


def columns_of(data: bytes, name: str, **options: Any) -> list[ColumnGuess]:
    """The headed columns of the orders. Of several that claim one meaning, the likeliest has it.

    Raises InputError only for a file that is no text or workbook, and for bad `sheet` or `columns`.
    """
    settings = Settings(**{key: options.get(key) for key in ("encoding", "sheet", "columns")})
    tables = Book(content_of(data, name, settings.encoding), name, settings).likeliest_orders()
    if not tables:
        return []
    table = tables[0]
    meanings: dict[int, str] = {}
    for at, found in sorted(table.readings.items(), key=lambda item: item[1].rank):
        if found.meaning in (IGNORE, "type") or found.meaning not in meanings.values():
            meanings[at] = found.meaning
    return [
        ColumnGuess(
            heading, meanings.get(at, DETAIL), [text_of(cell) for cell in table.sample(at)[:_SAMPLES]]
        )
        for at, heading in enumerate(table.header)
        if heading
    ]
