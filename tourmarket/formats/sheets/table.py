"""A grid under its header: columns by meaning, and faults by row and column."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from tourmarket.formats.sheets import cells, looks
from tourmarket.formats.sheets.cells import text_of
from tourmarket.formats.sheets.faults import Fault
from tourmarket.formats.sheets.grid import Grid, Unreadable
from tourmarket.formats.sheets.header import find_header
from tourmarket.formats.sheets.headings import (
    GUESSED,
    WEAK,
    Heading,
    Vocabulary,
    as_stated,
    understand_column,
)
from tourmarket.formats.sheets.keywords import DEPOT_NAME
from tourmarket.formats.sheets.meanings import ADDRESS, DETAIL, IGNORE, PLACE, POINT, VISIT
from tourmarket.formats.sheets.words import wording
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, note

Value = TypeVar("Value")

_LABELS = ("id", "name", "type")  # several columns may claim these without harm
_TEXTS = {*_LABELS, *ADDRESS, "skills", "depot", "end depot", "date", "shipment", "directly after"}
_ANGLES = ("latitude", "longitude")
_SAMPLE_ROWS, _SAMPLE = 5000, 60  # where a column's sample is sought, and its size
_NOTHING = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "none", "null"}
_BARE_NUMBER = re.compile(r"(?i)(n[ro°º]?|num(ber|mer|er|[eé]ro)?|número|#)\.?")
_TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|totale|totaal|suma|razem)( \w+)?:?")


class Column(NamedTuple):
    position: int
    heading: str
    unit: str
    guessed: bool = False  # known only by its words


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in _NOTHING


def _at(row: list[Any], position: int) -> Any:
    """Rows are not filled up to the header's width, which may be vast."""
    return row[position] if position < len(row) else ""


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def _base(meaning: str) -> str:
    return re.sub("^(pickup|end|depot) (?!depot)", "", meaning)


class Table:
    """`stated` gives the user's meanings for headings. Rows count from 0 among those that hold data.

    A bad cell reads as empty and leaves an entry in `faults`, so that all can be told at once.
    """

    def __init__(
        self, grid: Grid, vocabulary: Vocabulary, stated: Mapping[str, str], decimal: str | None
    ) -> None:
        self.grid, self.source = grid, grid.source
        self.faults: list[Fault] = []
        self.used: dict[int, str] = {}  # by position, as what
        self._decimal = {"point": ".", "comma": ",", None: ""}[decimal]
        self._cells: dict[int, list[Any]] = {}  # by position, for the present rows
        self._summed, self._sum = 0, 0.0  # rows, and their first coordinate
        self._top, self._below, self.header, units = find_header(grid.rows, vocabulary, stated)
        self.readings: dict[int, Heading] = {}  # by position
        for at, heading in enumerate(self.header):
            if meaning := stated.get(heading.casefold()):
                found = as_stated(meaning, heading, vocabulary)
            else:
                titled = f"{heading} ({units[at]})" if units[at] else heading
                found = understand_column(titled, self.sample(at), vocabulary) if heading else None
            if found:
                self.readings[at] = found._replace(unit=found.unit or units[at])
        self._find_addresses()
        self._find_house_numbers()
        self._find_order_numbers()
        self._find_names()
        self._tell_ends_apart()
        self._promote_pickups()

    @property
    def meanings(self) -> set[str]:
        return {found.meaning for found in self.readings.values()} - {DETAIL, IGNORE}

    @property
    def usual_meanings(self) -> set[str]:
        """Without those that are guessed."""
        return self.meanings & {found.meaning for found in self.readings.values() if found.rank < GUESSED}

    def sample(self, position: int) -> list[Any]:
        """Some of a column's filled cells."""
        column = (_at(row, position) for row in islice(self.grid.rows, self._below, _SAMPLE_ROWS))
        filled = (cell for cell in column if not is_blank(cell) and not isinstance(cell, Unreadable))
        return list(islice((cell for cell in filled if cell != self.header[position]), _SAMPLE))

    def _notions(self, position: int) -> frozenset[str]:
        return wording(self.header[position][:80]).notions

    def _find_addresses(self) -> None:
        """A "Location" is a name, unless nothing else says where a row lies."""
        for at in () if self.meanings.intersection(PLACE) else self.claimants("name"):
            if "place" in self._notions(at) and looks.share(looks.is_address, self.sample(at)) > 0.5:
                self.readings[at] = self.readings[at]._replace(meaning="address")

    def _find_house_numbers(self) -> None:
        """A bare "No" right after a street counts houses, unless the streets have their numbers."""
        for at, found in list(self.readings.items()):
            beside = self.readings.get(at + 1)
            if _base(found.meaning) not in ("street", "address") or (beside and beside.rank < 0):
                continue
            meaning = re.sub("street|address", "house number", found.meaning)
            bare = _BARE_NUMBER.fullmatch(_at(self.header, at + 1)) and meaning not in self.meanings
            if bare and looks.share(looks.has_house_number, self.sample(at)) <= 0.5:
                self.readings[at + 1] = found._replace(meaning=meaning)

    def _find_order_numbers(self) -> None:
        """Beside "Customer", a column "Order" is no name."""
        names = self.claimants("name")
        for at in names if names[1:] and "id" not in self.meanings else ():
            if self.header[at].casefold() == "order" and self.readings[at].rank >= 0:
                self.readings[at] = self.readings[at]._replace(meaning="id", rank=GUESSED)

    def _find_names(self) -> None:
        """Whatever its heading, a column of different words of which one is "Depot" holds the names."""
        for at, heading in () if "name" in self.meanings else enumerate(self.header):
            sample = self.sample(at) if heading and at not in self.readings else []
            has_depot = any(DEPOT_NAME.fullmatch(str(cell)) for cell in sample)
            if has_depot and len(set(sample)) > max(len(sample) / 2, 2):
                self.readings[at] = Heading("name", GUESSED, "")
                return

    def _tell_ends_apart(self) -> None:
        """Beside "Drop latitude", "Restaurant latitude" is the pickup's."""
        for meaning in POINT:
            rivals = self.claimants(meaning)
            others = [at for at in rivals if "drop" not in self._notions(at)]
            if len(rivals) == 2 and len(others) == 1 and self.readings[others[0]].rank >= GUESSED:
                self.readings[others[0]] = self.readings[others[0]]._replace(meaning=f"pickup {meaning}")

    def _promote_pickups(self) -> None:
        """Where rows have one place, "Pickup address" and "Pickup from" speak of that."""
        meanings = self.meanings
        sides = {side for side in ("", "pickup ") for part in PLACE[:-1] if side + part in meanings}
        # An address in words beside the other end's coordinates is no second place.
        pointed = {side for side in sides for part in POINT if side + part in meanings}
        if pointed and any("drop" in self._notions(at) for part in ADDRESS for at in self.claimants(part)):
            pointed.add("")
        self.has_two_places = len(pointed or sides) == 2
        self.only_collects = (pointed or sides) == {"pickup "}
        if self.has_two_places:
            return
        for at, found in self.readings.items():
            base = found.meaning.removeprefix("pickup ")
            if base in VISIT and base not in meanings and (self.only_collects or base not in PLACE):
                self.readings[at] = found._replace(meaning=base)

    @cached_property
    def columns(self) -> dict[str, Column]:
        columns: dict[str, Column] = {}
        ranks: dict[str, int] = {}
        for rank, position, found in sorted((one.rank, at, one) for at, one in self.readings.items()):
            if found.meaning in (DETAIL, IGNORE):
                continue
            column = Column(position, self.header[position], found.unit, rank >= GUESSED)
            rival = columns.setdefault(found.meaning, column)
            equal = ranks.setdefault(found.meaning, rank // WEAK) == rank // WEAK
            doubtful = _base(found.meaning) in POINT or not column.guessed
            if rival is not column and equal and doubtful and found.meaning not in (*_LABELS, *ADDRESS):
                raise InputError(
                    f"{self.source}, row {self.grid.row_numbers[self._top]}: "
                    f"columns {self.letter(rival.position)} ({rival.heading}) and "
                    f"{self.letter(position)} ({column.heading}) may both be the "
                    f"{found.meaning}; rename one, or give --columns '{found.meaning}={rival.heading}'"
                )
        return dict(sorted(columns.items(), key=lambda item: item[1]))

    def claimants(self, meaning: str) -> list[int]:
        """The positions of all columns that may have this meaning."""
        return [at for at, found in self.readings.items() if found.meaning == meaning]

    @cached_property
    def rows(self) -> list[tuple[int, list[Any]]]:
        """Each with its number in the sheet. Empty rows, repeated headers, totals and notes are left out."""
        header, below = self.grid.rows[self._top], slice(self._below, None)
        rows: list[tuple[int, list[Any]]] = []
        for number, row in zip(self.grid.row_numbers[below], self.grid.rows[below], strict=True):
            filled = [cell for cell in row if cell != ""]
            if not filled or row == header:
                continue
            if (len(filled) == 1 or _TOTAL.match(str(filled[0]))) and self._is_remark(row, filled, rows):
                note(f"{self.source}, row {number}: {quoted(filled[0])} is taken for a note or a total")
            elif not self.grid.delimiter or self._has_its_width(number, row):
                rows.append((number, row))
        return rows

    def keep(self, wanted: Iterable[bool]) -> None:
        self.rows = [row for row, keep in zip(self.rows, wanted, strict=True) if keep]
        self._cells.clear()

    def rewrite(self, meaning: str, changes: Mapping[Any, Any]) -> None:
        at = self.columns[meaning].position
        self._cells.pop(at, None)
        self.rows = [
            (number, [*row[:at], changes[row[at]], *row[at + 1 :]] if _at(row, at) in changes else row)
            for number, row in self.rows
        ]

    def _is_remark(self, row: list[Any], filled: list[Any], above: list[tuple[int, list[Any]]]) -> bool:
        """A row with a place is an order, whatever its name, unless that place is the sum of the others."""
        first = str(filled[0])
        places = [one.position for meaning, one in self.columns.items() if _base(meaning) in POINT] or [
            one.position for meaning, one in self.columns.items() if _base(meaning) in ADDRESS
        ]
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

    def letter(self, position: int) -> str:
        return _letters(self.grid.column_numbers[position])

    def _has_its_width(self, number: int, row: list[Any]) -> bool:
        count = f"{len(row)} cells under {len(self.header)} headings"
        if any(row[len(self.header) :]):
            cause = f"{count}; put quotes around a cell that holds {self.grid.delimiter!r}"
            self.faults.append(Fault(self.source, number, self.letter(len(self.header)), cause))
            return False
        last = number == len(self.grid.rows) and self.grid.ends_abruptly
        if last and len(row) <= max(
            (one.position for one in self.columns.values() if not one.guessed), default=0
        ):
            self.faults.append(Fault(self.source, number, "", f"{count}; is the file cut short?"))
            return False
        return True

    def about(self, row: int, meaning: str, cause: str, cell: str = "") -> Fault:
        """A remark on a cell, or on the row if there is no such column."""
        column = self.columns.get(meaning)
        title = f"{self.letter(column.position)} ({column.heading})" if column else ""
        return Fault(self.source, self.rows[row][0], title, cause, cell)

    def fault(self, row: int, meaning: str, cause: str, cell: str = "") -> None:
        self.faults.append(self.about(row, meaning, cause, cell))

    def cells_at(self, position: int) -> list[Any]:
        if position not in self._cells:
            self._cells[position] = [row[position] if position < len(row) else "" for _, row in self.rows]
        return self._cells[position]

    def cells(self, meaning: str) -> list[Any]:
        return (
            self.cells_at(self.columns[meaning].position)
            if meaning in self.columns
            else [""] * len(self.rows)
        )

    def values(self, meaning: str, convert: Callable[[Any], Value], remark: str = "") -> list[Value | None]:
        """None for an empty or bad cell, and for every cell of a column that is not there."""
        if meaning not in self.columns:
            return [None] * len(self.rows)
        self.used[self.columns[meaning].position] = meaning + remark
        column = self.cells(meaning)
        known: dict[Any, Value | None] = dict.fromkeys(column)
        causes: dict[Any, str] = {}
        for cell in known:
            try:
                if isinstance(cell, Unreadable):
                    causes[cell] = cell.cause
                elif cell != "" and (meaning in _LABELS or not is_blank(cell)):
                    known[cell] = convert(cell)
            except ValueError as error:
                causes[cell] = str(error)
        hint = ""
        if _base(meaning) not in PLACE and not any(known.values()):  # perhaps it means something else
            hint = f"; --columns 'ignore={self.columns[meaning].heading}' leaves the column out"
        for row, cell in enumerate(column if causes else ()):
            if cell in causes and isinstance(cell, Unreadable):
                self.fault(row, meaning, causes[cell])
            elif cell in causes:
                self.fault(row, meaning, causes[cell] + hint, quoted(cell))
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

    def word_sets(self, meaning: str) -> list[frozenset[str] | None]:
        def split(cell: Any) -> frozenset[str]:
            return frozenset(filter(None, map(str.strip, re.split("[,;|\n]", text_of(cell).casefold()))))

        return self.values(meaning, split)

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
        for meaning in self.columns:
            if _base(meaning) in _TEXTS or meaning.endswith("coordinates"):
                continue
            angle = _base(meaning) in _ANGLES
            column = self.cells(meaning)[: 100 if angle else None]
            marks[meaning] = set(map(cells.decimal_mark, set(column))) - {""}
            if angle and self.grid.delimiter not in (",", "\t"):
                marks[meaning].discard(".")  # degrees are pasted with points into sheets of any country
        return marks
