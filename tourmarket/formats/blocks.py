"""Rows of numbers in a text file, read with NumPy, whose faults are named by line."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tourmarket.formats.text import quoted
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError

_PIECE = 1 << 20  # characters split into words at a time, which bounds the memory for a large matrix
_SPACE = re.compile(r"\s|\Z")


def tidy(text: str) -> str:
    """Empties comment lines and makes typographic minus signs plain."""
    if "#" in text:
        text = re.sub(r"(?m)^[^\S\n]*#.*", "", text)
    return text.replace("\N{MINUS SIGN}", "-")


@dataclass
class Block:
    """`text` begins on line `line` of the file `source`. Rows are its lines that are not blank."""

    source: str
    title: str
    text: str
    line: int

    @cached_property
    def rows(self) -> list[str]:
        return [row for row in self.text.split("\n") if row and not row.isspace()]

    def error(self, cause: str, row: int | None = None) -> InputError:
        offsets = [at for at, line in enumerate(self.text.split("\n")) if line.strip()]
        line = self.line + (0 if row is None else offsets[row])
        return InputError(f"{self.source}, line {line}: {self.title}{': ' if self.title else ''}{cause}")

    def require(self, holds: Any, cause: str) -> None:
        """`holds` has one or more conditions for each row."""
        if not np.all(holds):
            raise self.error(cause, int(np.argwhere(~holds)[0][0]))

    def require_each(self, holds: Any, cause: str) -> None:
        """`holds` has a condition for each of `numbers()`."""
        if not np.all(holds):
            ends = np.cumsum([len(row.split()) for row in self.rows])
            raise self.error(cause, int(np.searchsorted(ends, np.argmin(holds), side="right")))

    def numbers(self) -> Floats:
        """All numbers, however the lines are broken."""
        try:
            values = np.concatenate([np.array(piece.split(), dtype=np.float64) for piece in self._pieces()])
        except ValueError:
            raise self._bad_word() from None
        self.require_each(~np.isnan(values), "NaN is not a number")
        return values

    def lists(self) -> list[Floats]:
        """Rows that may differ in length."""
        return np.split(self.numbers(), np.cumsum([len(row.split()) for row in self.rows]))[:-1]

    def table(self, *widths: int) -> Floats:
        """Rows of equal length, which is one of `widths` if any are given."""
        if not self.rows:
            raise self.error("there are no rows; is the file cut short?")
        try:
            table = np.loadtxt(self.rows, ndmin=2, comments=None)
        except ValueError:
            table = None
        if table is None or (widths and table.shape[1] not in widths):
            lengths = [len(row) for row in self.lists()]
            usual = Counter(lengths).most_common(1)[0][0]
            wanted = usual if not widths or usual in widths else widths[0]
            for row, length in enumerate(lengths):
                if length != wanted:
                    hint = "; is the file cut short?" if row == len(lengths) - 1 and length < wanted else ""
                    raise self.error(f"expected {wanted} numbers, found {length}{hint}", row)
            table = self.numbers().reshape(-1, wanted)
        self.require(~np.isnan(table), "NaN is not a number")
        return table

    def order(self, ids: Floats, first: int, count: int, what: str) -> Any:
        """The rows in the order of their ids, which must be `count` whole numbers from `first`."""
        last = first + count - 1
        self.require(
            (ids == np.floor(ids)) & (ids >= first) & (ids <= last), f"{what}s count from {first} to {last}"
        )
        order = np.argsort(ids, kind="stable")
        repeats = order[1:][np.diff(ids[order]) == 0]
        if len(repeats):
            raise self.error(f"{what} {ids[repeats.min()]:.0f} is repeated", int(repeats.min()))
        if len(ids) < count:
            missing = first + int(np.argmin(np.append(ids[order] - first == np.arange(len(ids)), False)))
            raise self.error(f"{len(ids)} rows for {count} {what}s; {what} {missing} is missing")
        return order

    def require_amounts(self, table: Floats, what: str) -> None:
        self.require(table >= 0, f"{what} is negative")
        self.require(np.isfinite(table), f"{what} is infinite")

    def require_points(self, table: Floats) -> None:
        self.require(np.abs(table) < 1e15, "a coordinate is too large")

    def require_windows(self, table: Floats) -> None:
        self.require(np.isfinite(table[:, 0]), "the window never opens")
        self.require(table[:, 0] <= table[:, 1], "the window closes before it opens")

    def _pieces(self) -> Iterator[str]:
        start = 0
        while start <= len(self.text):
            gap = _SPACE.search(self.text, min(start + _PIECE, len(self.text)))
            assert gap
            yield self.text[start : gap.start()]
            start = gap.start() + 1

    def _bad_word(self) -> InputError:
        for row, line in enumerate(self.rows):
            for word in line.split():
                try:
                    float(word)
                except ValueError:
                    hint = "; use decimal points, and spaces between numbers" if "," in word else ""
                    return self.error(f"{quoted(word)} is not a number{hint}", row)
        return self.error("cannot be read as numbers")
