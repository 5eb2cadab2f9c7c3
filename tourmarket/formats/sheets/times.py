"""Windows and durations in a sheet."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from tourmarket.formats.sheets import cells
from tourmarket.formats.sheets.cells import SECONDS
from tourmarket.formats.sheets.dates import settled
from tourmarket.formats.sheets.meanings import WINDOW, WINDOW_NUMBERS
from tourmarket.formats.sheets.table import Table

Window = tuple[float, float]

_LONGEST_STOP = 3 * 3600  # a longer service time without a unit is more likely meant in another unit
_ANY_TIME = re.compile(r"(?i)any( ?time)?|all ?day|flexible|ganztags|egal|toute la journée|todo el día")
_DAWN = 5  # hardly a window opens before this hour
_PREFIXES = ("pickup ", "")
_MOMENTS = [f"{side}{end}{n}" for side in _PREFIXES for n in WINDOW_NUMBERS for end in WINDOW]


def moment_columns(table: Table) -> list[str]:
    """Those that hold times of day, in the order in which these usually come."""
    return [meaning for meaning in (*_MOMENTS, "break start", "break end") if meaning in table.columns]


def first_days(table: Table) -> list[str]:
    """For each row, the date of the first of its times that has one."""
    columns = [table.cells(meaning) for meaning in moment_columns(table)]
    days = {cell: cells.day_in(cell) for column in columns for cell in set(column)}
    if not any(days.values()):
        return [""] * len(table.rows)
    return [next(filter(None, map(days.get, row)), "") for row in zip(*columns, strict=True)]


def _merged(windows: Iterable[Window]) -> list[Window]:
    merged: list[Window] = []
    for opens, closes in sorted(windows):
        if merged and opens <= merged[-1][1]:
            opens, closes = merged[-1][0], max(closes, merged.pop()[1])
        merged.append((opens, closes))
    return merged


def _with_half(first: str, last: str) -> str:
    """The start of "1-3pm" or "9-5pm". That of "8-9pm" may be in either half of the day."""
    if not re.search("(?i)p", last) or re.search("(?i)[ap]|^$", first):
        return first
    hours = [
        int(found[0]) % 12
        for end in (first, last)
        if (found := re.match(r"(1[0-2]|0?\d)\b", re.sub("(?i)p", " ", end)))
    ]
    if len(hours) == 2 and hours[0] > hours[1] and hours[0] >= _DAWN:
        return f"{first} am"
    if len(hours) == 2 and hours[0] <= hours[1] and hours[0] < _DAWN:
        return f"{first} pm"
    raise ValueError("needs am or pm at both ends")


def _is_military(table: Table) -> bool:
    """A time such as 0800 shows that 1700 is one too."""
    written = {cell for meaning in moment_columns(table) for cell in table.cells(meaning)}
    return any(isinstance(cell, str) and re.match(r"0[1-9][0-5]\d\b", cell) for cell in written)


def has_clock_times(tables: Iterable[Table]) -> bool:
    for table in tables:
        for meaning in [*moment_columns(table), *(table.columns.keys() & {"service", "pickup service"})]:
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

    def windows(self, table: Table, prefix: str = "") -> list[list[Window] | None]:
        """From a column for each end, or one such as "8:00-12:00; 14:00-16:00"; perhaps numbered."""
        found: list[list[Window] | None] = [None] * len(table.rows)
        for number in WINDOW_NUMBERS:
            earliest, latest, window = (f"{prefix}{end}{number}" for end in WINDOW)
            if not table.columns.keys() & {earliest, latest, window}:
                continue
            given = zip(self.between(table, earliest, latest), self.ranges(table, window), strict=True)
            for row, (ends, ranges) in enumerate(given):
                if ends and ranges and [ends] != ranges and not table.columns[window].guessed:
                    table.fault(row, window, "the row has an earliest or latest time as well")
                elif new := [ends] if ends else ranges:
                    found[row] = _merged([*(found[row] or ()), *new])
        return found

    def between(self, table: Table, earliest: str, latest: str) -> list[Window | None]:
        windows: list[Window | None] = [None] * len(table.rows)
        ends = zip(self._moments(table, earliest), self._moments(table, latest), strict=True)
        for row, (first, last) in enumerate(ends):
            if first is not None or last is not None:
                try:
                    windows[row] = self._window(first or 0.0, math.inf if last is None else last)
                except ValueError as error:
                    table.fault(row, latest, f"the window {error}")
        return windows

    def _moments(self, table: Table, meaning: str) -> list[float | None]:
        """A time that is dated after its row's first counts on from 24:00."""
        moments = table.values(meaning, self._moment_reader(table, meaning))
        firsts = first_days(table) if meaning in table.columns else []
        if not any(firsts):
            return moments
        days = list(map(cells.day_in, table.cells(meaning)))
        dates = settled([*firsts, *days])
        for row, (first, day, moment) in enumerate(zip(firsts, days, moments, strict=True)):
            if day not in ("", first) and moment is not None:
                gaps = [(late - early).days for early, late in zip(dates[first], dates[day], strict=False)]
                if (gap := min(gaps, key=abs, default=-1)) < 0:
                    table.fault(row, meaning, f"the date {day} is not on or after {first}")
                moments[row] = moment + cells.DAY * max(gap, 0)
        return moments

    def ranges(self, table: Table, meaning: str) -> list[list[Window] | None]:
        moment = self._moment_reader(table, meaning)

        def read(cell: Any) -> list[Window] | None:
            if _ANY_TIME.fullmatch(str(cell)):
                return None
            pairs = [(_with_half(first, last), last) for first, last in cells.ranges(cell)]
            return _merged(
                self._window(moment(first) if first else 0.0, moment(last) if last else math.inf)
                for first, last in pairs
            )

        return table.values(meaning, read)

    def durations(
        self, table: Table, meaning: str, usual: str = "min", longest: float = 0
    ) -> list[float | None]:
        """`usual` is the unit of a bare number where the heading names none."""
        amount = table.amount_reader(meaning)
        if not self.by_clock:
            return table.values(meaning, amount)
        unit = self._unit(table, meaning)
        longest = longest or (_LONGEST_STOP if usual == "min" else cells.DAY)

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
        military = not unit and meaning in table.columns and _is_military(table)

        def read(cell: Any) -> float:
            if military and (found := re.fullmatch(r"([0-2]?\d)([0-5]\d)", cells.text_of(cell))):
                return 3600.0 * int(found[1]) + 60 * int(found[2])
            if written := cells.clock(cell):
                return written[0]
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
