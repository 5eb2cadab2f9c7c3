"""Windows and durations in a sheet."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from tourmarket.formats.sheets import cells
from tourmarket.formats.sheets.headings import SECONDS
from tourmarket.formats.sheets.table import Table

Window = tuple[float, float]

_BETWEEN_WINDOWS = re.compile(r"[;|\n&/]|,(?=\s|\d+:)|\band\b")
_BETWEEN_ENDS = re.compile(r"[-\u2013\u2014]|\bto\b|\bbis\b")
_LONGEST_STOP = 3 * 3600  # a longer service time without a unit is more likely meant in another unit
_WINDOW_COLUMNS = ("earliest", "latest", "window")


def has_clock_times(tables: Iterable[Table]) -> bool:
    for table in tables:
        for meaning in table.columns.keys() & {*_WINDOW_COLUMNS, "service"}:
            if table.unit(meaning) in SECONDS:
                return True
            for cell in set(table.cells(meaning)):
                if not isinstance(cell, int | float) and re.search(
                    r"(?i)\d\s*([:h]|[ap]\.?m|min)", str(cell)
                ):
                    return True
    return False


class Times:
    """Reads seconds where `by_clock`, and otherwise plain numbers in the unit of travel."""

    def __init__(self, by_clock: bool) -> None:
        self.by_clock = by_clock
        self._day = ""

    def windows(self, table: Table) -> list[list[Window] | None]:
        """From a column for each end, or from one column such as "8:00-12:00; 14:00-16:00"."""
        opens, closes = (table.values(end, self._moment_reader(table, end)) for end in ("earliest", "latest"))
        windows = self.ranges(table, "window")
        for row, (first, last) in enumerate(zip(opens, closes, strict=True)):
            if first is None and last is None:
                continue
            if windows[row]:
                raise table.error(row, "window", "the row has an earliest or latest time as well")
            try:
                windows[row] = [self._window(first or 0.0, math.inf if last is None else last)]
            except ValueError as error:
                raise table.error(row, "latest", f"the window {error}") from None
        return windows

    def ranges(self, table: Table, meaning: str) -> list[list[Window] | None]:
        moment = self._moment_reader(table, meaning)

        def read(cell: Any) -> list[Window]:
            parts = filter(str.strip, _BETWEEN_WINDOWS.split(str(cell)))
            pairs = [[end.strip() for end in _BETWEEN_ENDS.split(part)] for part in parts]
            if any(len(pair) != 2 for pair in pairs):
                raise ValueError("is not a window such as 8:30-12:00")
            if any(re.search("(?i)p", last) and not re.search("(?i)[ap]", first) for first, last in pairs):
                raise ValueError("needs am or pm at both ends")
            merged: list[Window] = []
            for opens, closes in sorted(self._window(*map(moment, pair)) for pair in pairs):
                if merged and opens <= merged[-1][1]:
                    opens, closes = merged[-1][0], max(closes, merged.pop()[1])
                merged.append((opens, closes))
            return merged

        return table.values(meaning, read)

    def durations(self, table: Table, meaning: str, usual: str = "min") -> list[float | None]:
        """`usual` is the unit of a bare number where the heading names none."""
        amount = table.amount_reader(meaning)
        if not self.by_clock:
            return table.values(meaning, amount)
        unit = self._unit(table, meaning)
        longest = _LONGEST_STOP if usual == "min" else cells.DAY

        def read(cell: Any) -> float:
            if (seconds := cells.span(cell)) is not None:
                return seconds
            written = cells.clock(cell)
            seconds = written[0] if written else amount(cell) * SECONDS[unit or usual]
            if (
                written
                and seconds > longest
                and unit != "h"
                and not (isinstance(cell, str) and cell.count(":") > 1)
            ):
                raise ValueError("may be hours or minutes; write it as '10 min' or '4 h'")
            if not written and not unit and (seconds > longest or (usual == "min" and 0 < seconds < 6)):
                raise ValueError("needs a unit; add (s), (min) or (h) to the heading")
            return seconds

        numbers = any(not re.search("[:a-zA-Z]|^$", str(cell)) for cell in set(table.cells(meaning)))
        return table.values(meaning, read, f" in {usual}" if numbers and not unit else "")

    def _unit(self, table: Table, meaning: str) -> str:
        unit = table.unit(meaning)
        return "min" if unit == "m" else unit if unit in SECONDS else ""

    def _window(self, opens: float, closes: float) -> Window:
        if self.by_clock and closes == 0 < opens:
            closes = cells.DAY
        if closes < opens:
            hint = "; write 14:00 for 2 pm, and 26:00 for 2 am on the next day" if self.by_clock else ""
            raise ValueError(f"closes before it opens{hint}")
        return opens, closes

    def _moment_reader(self, table: Table, meaning: str) -> Callable[[Any], float]:
        amount, unit = table.amount_reader(meaning), self._unit(table, meaning)
        if not self.by_clock:
            return amount

        def read(cell: Any) -> float:
            if written := cells.clock(cell):
                seconds, day = written
                self._day = self._day or day
                if day not in ("", self._day):
                    raise ValueError(f"is not on {self._day}, as other times are; plan one day at a time")
                return seconds
            try:
                value = amount(cell)
            except ValueError:
                raise ValueError("is not a time such as 8:30") from None
            if not unit and (value % 1 or value > 24):
                raise ValueError(
                    "is not clear as a time; write it as 8:30, or add (s), (min) or (h) to the heading"
                )
            return value * SECONDS[unit or "h"]

        return read
