"""Times of day in options and requests, placed among a problem's own times."""

import datetime
import math
import re
from typing import Any

import numpy as np

from tourmarket.formats.text import quoted
from tourmarket.model.arrays import floats
from tourmarket.model.errors import InputError, note
from tourmarket.model.origin import was_request
from tourmarket.model.problem import Problem

DAY = 86400.0
ZONE_HINT = "zone="  # in a request's output_hints, before the zone that its timestamps are read in

_FIRST_TIMESTAMP = 1e8  # in 1973; smaller times count from a midnight
_LAST_TIMESTAMP = 2e11  # within the calendar of datetime
_TIME_OF_DAY = re.compile(r"(?i)(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d))?|h|(?=\s*[ap]))\s*(?:([ap])\.?m\.?)?")


def time_of_day(text: str) -> float | None:
    """The seconds of "9:30", "9h30" or "2 pm"; None for another text."""
    if not (found := _TIME_OF_DAY.fullmatch(text.strip())):
        return None
    hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
    if found[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (found[4].lower() == "p")
    return 3600.0 * hours + 60 * minutes + seconds if hours < 48 else None


def number_in(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def zone_named(name: str) -> datetime.tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return datetime.UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"there is no time zone {quoted(name)}; one is written like Europe/Vaduz") from None


class Calendar:
    """The days on which a problem's work may begin."""

    def __init__(self, problem: Problem, zone: str | None = None) -> None:
        hinted = [hint[len(ZONE_HINT) :] for hint in problem.output_hints if hint.startswith(ZONE_HINT)]
        self.zone = zone or next(iter(hinted), None)
        self.has_clock = problem.clock_times or was_request(problem)  # a request's times are seconds
        hours = np.array([vehicle.window for vehicle in problem.vehicles])
        openings = np.concatenate([hours[:, 0], problem.windows[..., 0].flat, problem.release])
        self.openings = np.unique(openings.clip(min=hours[:, 0].min()))
        self.closes = float(hours[:, 1].max())
        stamps = self.openings[self.openings >= _FIRST_TIMESTAMP]
        self.has_timestamps = bool(len(stamps))
        self.opens = float(stamps[0] if len(stamps) else hours[:, 0].min())

    def require_clock(self, option: str, text: str) -> None:
        if self.has_timestamps and not self.zone:
            note(f"the times are timestamps, so {option} is read as UTC; --timezone names another zone")
        elif not (self.has_clock or self.has_timestamps):
            cause = "the problem's times are no times of day; give numbers in its own unit"
            raise InputError(f"{option} {quoted(text)}: {cause}")

    def at(self, reference: float, days: int, seconds: float) -> float:
        """The moment at which the clock shows `seconds`, so many days after the day of `reference`."""
        if not self.zone or not _FIRST_TIMESTAMP <= reference < _LAST_TIMESTAMP:
            return (reference // DAY + days) * DAY + seconds
        local = datetime.datetime.fromtimestamp(reference, zone_named(self.zone))
        midnight = local.replace(hour=0, minute=0, second=0, microsecond=0)
        return (midnight + datetime.timedelta(days, seconds)).timestamp()


def moment_of(problem: Problem, now: Any) -> float:
    """A time of day is on the problem's first day, or on the next where only that is in working hours."""
    if not isinstance(now, str | datetime.time):
        time = floats(now, "now", times=True)
        if time.ndim or not math.isfinite(time) or isinstance(now, bool):
            raise InputError(f"now must be a time, not {now!r}")
        return float(time)
    text, calendar = now if isinstance(now, str) else f"{now:%H:%M:%S}", Calendar(problem)
    if (number := number_in(text)) is not None:
        return number
    if (seconds := time_of_day(text)) is None:
        return _dated(text, calendar)
    calendar.require_clock("now", text)
    today, tomorrow = (calendar.at(calendar.opens, days, seconds) for days in (0, 1))
    return tomorrow if today < calendar.opens and tomorrow <= calendar.closes < today + 2 * DAY else today


def _dated(text: str, calendar: Calendar) -> float:
    try:
        moment = datetime.datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"now must be a number or a time of day such as 10:30, not {quoted(text)}") from None
    if not calendar.has_timestamps:
        raise InputError(f"now is {quoted(text)}, but the problem's times have no date; give a time of day")
    if moment.tzinfo is None:
        calendar.require_clock("now", text)
        moment = moment.replace(tzinfo=zone_named(calendar.zone or "UTC"))
    return moment.timestamp()
