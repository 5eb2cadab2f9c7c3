"""A fleet's breaks: at a time of day, or after so much driving."""

import math

from tourmarket.formats.sheets.table import Table
from tourmarket.formats.sheets.times import Times
from tourmarket.model.vehicle import Break


def _lengths(fleet: Table, times: Times) -> tuple[list[float | None], list[float | None]]:
    """Of fixed breaks and of driving breaks. One column may serve both."""
    fixed = times.durations(fleet, "break")
    driving = times.durations(fleet, "driving break")
    return fixed, [own or shared for own, shared in zip(driving, fixed, strict=True)]


def fixed_breaks(fleet: Table, times: Times) -> list[list[Break] | None]:
    """A start and an end without a length are the break itself. With one, it starts between them."""
    breaks: list[list[Break] | None] = []
    columns = zip(
        _lengths(fleet, times)[0],
        times.ranges(fleet, "break window"),
        times.between(fleet, "break start", "break end"),
        times.durations(fleet, "break after", "h"),
        strict=True,
    )
    for row, (duration, windows, ends, after) in enumerate(columns):
        if ends and not windows:
            start, end = ends
            if duration is None and end < math.inf and start:
                duration = end - start
            windows = [(start, start) if end in (start + (duration or 0), math.inf) else ends]
        if duration and not windows and not after:
            fleet.fault(row, "break", "a break needs a 'Break window', such as 11:30-13:00, or 'Break after'")
        if windows and duration is None and not ends and fleet.columns["break window"].guessed:
            # A column "Lunch" with 12:00-12:30.
            rests = [
                Break(duration=b - a, windows=[(a, a)], name="Break") for a, b in windows if b < math.inf
            ]
            if len(rests) == len(windows):
                breaks.append(rests)
                continue
        if windows and duration is None:
            meaning = "break start" if ends else "break window"
            fleet.fault(row, meaning, "the break's length is missing from a column 'Break'")
        breaks.append(
            [Break(duration=duration, windows=windows, name="Break")] if duration and windows else None
        )
    return breaks


def driving_breaks(fleet: Table, times: Times) -> list[tuple[float, float] | None]:
    breaks = []
    fixed, lengths = _lengths(fleet, times)
    for row, (after, length) in enumerate(
        zip(times.durations(fleet, "break after", "h"), lengths, strict=True)
    ):
        if after and not length:
            fleet.fault(row, "break after", "the break's length is missing from a column 'Driving break'")
        if length and not after and length != fixed[row]:
            fleet.fault(row, "driving break", "the most driving is missing from a column 'Break after'")
        breaks.append((after, length) if after and length else None)
    return breaks
