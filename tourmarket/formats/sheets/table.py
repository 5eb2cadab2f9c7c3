"""A grid under its header: columns by meaning, and faults by row and column."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from tourmarket.formats.sheets import cells
from tourmarket.formats.sheets.grid import Grid, Unreadable
from tourmarket.formats.sheets.headings import HEADER_ROWS, WEAK, Heading, Vocabulary, understand
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, notice

Value = TypeVar("Value")

_LABELS = ("id", "name", "type")  # several columns may claim these without harm
_ANGLES = ("latitude", "longitude")
_PLACE = (*_ANGLES, "x", "y")
_NOTHING = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "none", "null"}
_TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt)( \w+)?:?")


class Column(NamedTuple):
    position: int
    heading: str
    unit: str


def text_of(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _at(row: list[Any], position: int) -> Any:
    """Rows are not filled up to the header's width, which may be vast."""
    return row[position] if position < len(row) else ""


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


class Table:
    """`stated` gives the user's meanings for headings. Rows count from 0 among those that hold data."""

    def __init__(
        self, grid: Grid, vocabulary: Vocabulary, stated: Mapping[str, str], decimal: str | None
    ) -> None:
        self.grid, self.source = grid, grid.source
        self._decimal = {"point": ".", "comma": ",", None: ""}[decimal]
        self._used: dict[int, str] = {}
        self._summed, self._sum = 0, 0.0  # rows, and their first coordinate

        def meanings(row: Sequence[Any]) -> list[Heading | None]:
            names = [stated.get(str(cell).casefold()) for cell in row]
            found = [understand(name or cell, vocabulary) for name, cell in zip(names, row, strict=True)]
            return [
                one._replace(rank=-1) if one and name else one for one, name in zip(found, names, strict=True)
            ]

        candidates = [meanings(row) for row in grid.rows[:HEADER_ROWS]] or [[]]
        found = [{heading.meaning for heading in row if heading} for row in candidates]
        self._top = max(range(len(found)), key=lambda row: len(found[row]))
        self.meanings, self._headings = found[self._top], candidates[self._top]
        self.header = [text_of(cell) for cell in grid.rows[self._top]] if grid.rows else []

    @cached_property
    def columns(self) -> dict[str, Column]:
        claims = sorted((found.rank, at, found) for at, found in enumerate(self._headings) if found)
        columns: dict[str, Column] = {}
        ranks: dict[str, int] = {}
        for rank, position, found in claims:
            column = Column(position, self.header[position], found.unit)
            rival = columns.setdefault(found.meaning, column)
            equal = ranks.setdefault(found.meaning, rank // WEAK) == rank // WEAK
            if rival is not column and equal and found.meaning not in _LABELS:
                raise InputError(
                    f"{self.source}, row {self.grid.row_numbers[self._top]}: "
                    f"columns {self._letter(rival.position)} ({rival.heading}) and "
                    f"{self._letter(position)} ({column.heading}) may both be the "
                    f"{found.meaning}; rename one, or give --columns '{found.meaning}={rival.heading}'"
                )
        return dict(sorted(columns.items(), key=lambda item: item[1]))

    @cached_property
    def rows(self) -> list[tuple[int, list[Any]]]:
        """Each with its number in the sheet. Empty rows, repeated headers, totals and notes are left out."""
        header, below = self.grid.rows[self._top], slice(self._top + 1, None)
        rows: list[tuple[int, list[Any]]] = []
        for number, row in zip(self.grid.row_numbers[below], self.grid.rows[below], strict=True):
            filled = [cell for cell in row if cell != ""]
            if not filled or row == header:
                continue
            if (len(filled) == 1 or _TOTAL.match(str(filled[0]))) and self._is_remark(row, filled, rows):
                notice(f"{self.source}, row {number}: {quoted(filled[0])} is taken for a note or a total")
                continue
            if self.grid.delimiter:
                self._check_width(number, row)
            rows.append((number, row))
        return rows

    def _is_remark(self, row: list[Any], filled: list[Any], above: list[tuple[int, list[Any]]]) -> bool:
        """A row with a place is an order, whatever its name, unless that place is the sum of the others."""
        first = str(filled[0])
        places = [column.position for meaning, column in self.columns.items() if meaning in _PLACE]
        if all(_at(row, position) == "" for position in places):
            sentence = len(self.columns) > 1 and (first.startswith("#") or len(first.split()) > 3)
            return bool(_TOTAL.fullmatch(first)) or (len(filled) == 1 and sentence)
        if len(above) < 2 or not _TOTAL.fullmatch(first):
            return False

        def coordinate(of: list[Any]) -> float:
            try:
                return cells.number(_at(of, places[0]), ".")
            except ValueError:
                return math.nan

        self._sum += sum(coordinate(one) for _, one in above[self._summed :])
        self._summed = len(above)
        return math.isclose(self._sum, coordinate(row), rel_tol=1e-4)

    def _letter(self, position: int) -> str:
        return _letters(self.grid.column_numbers[position])

    def _check_width(self, number: int, row: list[Any]) -> None:
        place = f"{self.source}, row {number}"
        if any(row[len(self.header) :]):
            raise InputError(
                f"{place}, column {self._letter(len(self.header))}: {len(row)} cells under "
                f"{len(self.header)} headings; put quotes around a cell that holds {self.grid.delimiter!r}"
            )
        last = number == len(self.grid.rows) and self.grid.ends_abruptly
        if last and len(row) <= max(column.position for column in self.columns.values()):
            raise InputError(
                f"{place}: {len(row)} cells under {len(self.header)} headings; is the file cut short?"
            )

    def error(self, row: int, meaning: str, cause: str) -> InputError:
        column = self.columns[meaning]
        place = f"row {self.rows[row][0]}, column {self._letter(column.position)} ({column.heading})"
        return InputError(f"{self.source}, {place}: {cause}")

    def cells(self, meaning: str) -> list[Any]:
        """A column as it is written, without marking it as used."""
        if meaning not in self.columns:
            return [""] * len(self.rows)
        position = self.columns[meaning].position
        return [_at(row, position) for _, row in self.rows]

    def values(self, meaning: str, convert: Callable[[Any], Value], remark: str = "") -> list[Value | None]:
        """None for an empty cell, and for every cell of a column that is not there."""
        column = self.cells(meaning)
        if meaning in self.columns:
            self._used[self.columns[meaning].position] = meaning + remark
        known: dict[Any, Value | None] = {}
        for row, cell in enumerate(column):
            if cell in known:
                continue
            if isinstance(cell, Unreadable):
                raise self.error(row, meaning, cell.cause)
            try:
                empty = cell == "" or (meaning not in _LABELS and str(cell).lower() in _NOTHING)
                known[cell] = None if empty else convert(cell)
            except ValueError as error:
                cause = f"{quoted(cell)} {error}"
                if meaning not in _PLACE and not any(
                    known.values()
                ):  # perhaps the column means something else
                    cause += f"; --columns 'ignore={self.columns[meaning].heading}' leaves the column out"
                raise self.error(row, meaning, cause) from None
        return [known[cell] for cell in column]

    def texts(self, meaning: str) -> list[str]:
        return [text or "" for text in self.values(meaning, text_of)]

    def amount_reader(self, meaning: str, whole: bool = False) -> Callable[[Any], float]:
        mark = self.mark(meaning)

        def read(cell: Any) -> float:
            value = cells.number(cell, mark)
            if value < 0:
                raise ValueError("is negative")
            if whole and (value % 1 or value >= 2**31 - 1):
                raise ValueError("is not a whole number below 2147483647")
            return value

        return read

    def amounts(self, meaning: str, whole: bool = False) -> list[float | None]:
        return self.values(meaning, self.amount_reader(meaning, whole))

    def skills(self) -> list[frozenset[str] | None]:
        def split(cell: Any) -> frozenset[str]:
            return frozenset(filter(None, map(str.strip, re.split("[,;|\n]", text_of(cell).casefold()))))

        return self.values("skills", split)

    def unit(self, meaning: str) -> str:
        return self.columns[meaning].unit if meaning in self.columns else ""

    def mark(self, meaning: str) -> str:
        """The decimal mark for a column's doubtful numbers: by the option, the column, then the sheet."""
        if self._decimal:
            return self._decimal
        marks = self._marks.get(meaning) or set().union(*self._marks.values())
        if not marks and self.grid.delimiter == ",":
            return "." if not any("," in cell for cell in self.cells(meaning)) else ""
        return next(iter(marks)) if len(marks) == 1 else ""

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        marks = {}
        for meaning in self.columns.keys() - {*_LABELS, "skills", "depot", "end depot"}:
            column = self.cells(meaning)[: 100 if meaning in _ANGLES else None]
            marks[meaning] = set(map(cells.decimal_mark, set(column))) - {""}
            if meaning in _ANGLES and self.grid.delimiter not in (",", "\t"):
                marks[meaning].discard(".")  # degrees are pasted with points into sheets of any country
        return marks

    def report(self) -> None:
        """Says which columns were used, and which were not."""
        used = [f"{self.header[at]!r} as {meaning}" for at, meaning in sorted(self._used.items())]
        headings = {at: heading for at, heading in enumerate(self.header) if heading}
        filled = {at for _, row in self.rows for at, cell in enumerate(row) if cell != ""}
        unused = [
            repr(headings[at]) if at in headings else f"column {self._letter(at)}"
            for at in sorted({*headings, *filled} - self._used.keys())
        ]
        notice(f"{self.source}: columns used: {', '.join(used)}. Not used: {', '.join(unused) or 'none'}")
