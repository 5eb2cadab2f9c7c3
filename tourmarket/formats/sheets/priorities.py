"""A sheet's priorities, as numbers of which the higher comes first."""

import re
from typing import Any

from tourmarket.formats.sheets import keywords
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.sheets.words import plain
from tourmarket.model.errors import InputError

_ONE_IS_HIGH = re.compile(r"\b1 ?(=|:|-|is)? ?(high|top|first|most|urgent|hoch|haut|alt[ao]|hoog)")


def read_priorities(table: Table, is_depot: list[bool], order: str | None) -> list[float | None]:
    if order not in (None, "high-first", "low-first"):
        raise InputError(f"priority_order must be high-first or low-first, not {order!r}")
    if "priority" not in table.columns:
        return [None] * len(table.rows)
    column, whole = table.cells("priority"), table.amount_reader("priority", whole=True)
    of_stops = {cell for cell, depot in zip(column, is_depot, strict=True) if not depot}
    ranked = {cell: int(found[1]) for cell in of_stops if (found := re.fullmatch(r"(?i)p(\d)", str(cell)))}
    stated = ranked or _ONE_IS_HIGH.search(plain(table.columns["priority"].heading))
    low_first = order == "low-first" or (order is None and bool(stated))

    def read(cell: Any) -> tuple[float, bool] | None:
        """With whether it is a word, which says by itself what comes first."""
        if cell not in of_stops:
            return None
        if (urgency := keywords.urgency(cell)) is not None:
            return urgency, True
        if isinstance(cell, str) and cell.isalpha():
            raise ValueError("is not a number, nor low, normal, high or urgent")
        return ranked[cell] if cell in ranked else whole(cell), False

    remark = " (lower first)" if low_first else " (higher first; see --priority-order)"
    given = table.values(
        "priority", read, remark if any(re.search(r"\d", str(cell)) for cell in of_stops) else ""
    )
    last = max((value for value, word in filter(None, given) if not word), default=0)
    return [one and (last + 1 - one[0] if low_first and not one[1] else one[0]) for one in given]
