"""Travel times or distances between named places: a square, or a row for each pair."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np

from tourmarket.formats.sheets import cells
from tourmarket.formats.sheets.grid import Grid
from tourmarket.formats.sheets.headings import HEADER_ROWS, METRES
from tourmarket.formats.sheets.keywords import label
from tourmarket.formats.sheets.table import is_blank
from tourmarket.formats.sheets.words import Wording, wording
from tourmarket.formats.text import quoted
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError, note

_NO_ROAD = re.compile(r"(?i)x|inf(inity)?|∞")
_FROM, _TO = {"start", "origin"}, {"end", "drop"}
_MOST_PLACES = 10_000


@dataclass(frozen=True)
class Matrix:
    grid: Grid
    is_distance: bool
    unit: str  # empty where none is stated
    rows: dict[str, int]  # by name, in lower case
    legs: list[tuple[int, list[int], list[Any], int]]  # from, to each, their cells, and the row's number

    def values(self, wanted: list[int], decimal: str | None) -> Floats:
        """Between these rows, as written; a time such as 0:12 in the matrix's unit or in minutes."""
        written = {cell for _, _, row, _ in self.legs for cell in row}
        marks = set(map(cells.decimal_mark, written)) - {""}
        mark = {"point": ".", "comma": ","}.get(decimal or "") or (marks.pop() if len(marks) == 1 else "")
        known: dict[Any, float] = {}
        table = np.full((len(self.rows),) * 2, np.nan)
        names, faults = list(self.rows), []
        for origin, targets, row, number in self.legs:
            for target, cell in zip(targets, row, strict=False):
                try:
                    if cell not in known:
                        known[cell] = self._value(cell, mark or "." * (self.grid.delimiter == ","))
                    table[origin, target] = known[cell]
                except ValueError as error:
                    place = f"{self.grid.source}, row {number}, to {quoted(names[target])}"
                    faults.append(f"{place}: {quoted(cell)} {error}")
        if faults:
            raise InputError("\n".join(faults[:20] + [f"and {len(faults) - 20} more"] * (len(faults) > 20)))
        return self._completed(table[np.ix_(wanted, wanted)], [names[row] for row in wanted])

    def _value(self, cell: Any, mark: str) -> float:
        if is_blank(cell):
            return math.nan
        if _NO_ROAD.fullmatch(str(cell)):
            return math.inf
        if not self.is_distance and (time := cells.clock(cell)):
            return time[0] / cells.SECONDS[self.unit or "min"]
        if (value := cells.number(cell, mark)) < 0:
            raise ValueError("is negative; x stands for no road")
        return value

    def _completed(self, table: Floats, names: list[str]) -> Floats:
        np.fill_diagonal(table, 0)
        if (missing := np.isnan(table)).any():
            table = np.where(missing, table.T, table)
            note(f"{self.grid.source}: where only one direction is given, it holds for both")
        if len(gaps := np.argwhere(np.isnan(table))):
            first, second = (quoted(names[at]) for at in gaps[0])
            raise InputError(
                f"{self.grid.source}: nothing is given between {first} and {second} "
                f"(pairs that lack a figure: {len(gaps) // 2}); x stands for no road"
            )
        return table


def matrices_in(grid: Grid) -> list[Matrix]:
    """None, if it is another kind of sheet."""
    filled = [at for at, row in enumerate(grid.rows) if any(cell != "" for cell in row)]
    for at, top in enumerate(filled[:HEADER_ROWS]):
        if found := _square(grid, top, filled[at + 1 :]) or _pairs(grid, top, filled[at + 1 :]):
            return found
        if sum(cell != "" for cell in grid.rows[top]) > 2:  # no title, so the header
            break
    return []


def _key(cell: Any) -> str:
    return label(cell).casefold()


def _kind(hints: Iterable[Wording]) -> tuple[bool, str]:
    for words in hints:
        timely = words.notions & {"time", "duration"}
        if words.unit in cells.SECONDS or (timely and words.unit in ("", "m")):
            return False, "min" if words.unit == "m" else words.unit
        if words.unit in METRES or "distance" in words.notions:
            return True, words.unit if words.unit in METRES else ""
    return False, ""


def _square(grid: Grid, top: int, below: list[int]) -> list[Matrix]:
    if not below:
        return []
    left = next(at for at, cell in enumerate(grid.rows[below[0]]) if cell != "")
    header = grid.rows[top]
    names = [_key(cell) for cell in header[left + 1 :]]
    while names and not names[-1]:
        names.pop()
    rows = {name: at for at, name in enumerate(names)}
    if not 2 <= len(names) == len(rows) <= len(below):
        return []
    lines = [grid.rows[at] for at in below[: len(names)]]
    if {_key(line[left]) for line in lines if line[left:]} != rows.keys():
        return []
    titles = [cell for row in grid.rows[:top] for cell in row if cell != ""]
    hints = [header[left], *titles, grid.title or PurePath(grid.source).stem]
    kinds = [_kind([wording(f"({str(hint)[:80]})")]) for hint in hints]
    is_distance, unit = max(kinds, key=lambda kind: (bool(kind[1]), kind[0]))
    targets = list(range(len(names)))
    legs = [
        (rows[_key(line[left])], targets, line[left + 1 :][: len(names)], grid.row_numbers[at])
        for at, line in zip(below, lines, strict=False)
    ]
    return [Matrix(grid, is_distance, unit, rows, legs)]


def _pairs(grid: Grid, top: int, below: list[int]) -> list[Matrix]:
    header = {at: wording(f"({str(cell)[:80]})") for at, cell in enumerate(grid.rows[top][:9]) if cell != ""}
    ends = [
        [
            at
            for at, words in header.items()
            if words.notions & side and words.notions <= side | {"id", "name", "place"}
        ]
        for side in (_FROM, _TO)
    ]
    figures = {at: words for at, words in header.items() if [at] not in ends}
    kinds = {at: _kind([words]) for at, words in figures.items()}
    plain = all(words.notions <= {"time", "duration", "distance", "driving"} for words in figures.values())
    if (
        list(map(len, ends)) != [1, 1]
        or not figures
        or not plain
        or any(one.unknown for one in header.values())
    ):
        return []
    width = max(header) + 1
    lines = [(grid.rows[at] + [""] * width, grid.row_numbers[at]) for at in below]
    names = dict.fromkeys(_key(line[end]) for line, _ in lines for (end,) in ends)
    if len(names) > _MOST_PLACES:
        raise InputError(f"{grid.source}: a matrix may have {_MOST_PLACES:,} places, not {len(names):,}")
    rows = {name: at for at, name in enumerate(names)}
    (origin,), (target,) = ends
    return [
        Matrix(
            grid,
            *kind,
            rows,
            [(rows[_key(one[origin])], [rows[_key(one[target])]], [one[at]], n) for one, n in lines],
        )
        for at, kind in kinds.items()
    ]
