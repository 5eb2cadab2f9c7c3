"""--traffic: from texts such as 7:00-9:30=1.4 to a problem's periods."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tourmarket.formats.clock import DAY, Calendar, number_in, time_of_day
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, notice

_SPAN = re.compile(r"([^=\u2013-]+)[\u2013-]([^=]+)=(.+)")
_OPEN_DAYS, _MOST_DAYS = 7, 31  # after an opening, for vehicles without a closing time and with one
_MOST_SPANS = 2000


class _Span(NamedTuple):
    begins: float
    ends: float
    factor: float
    text: str


def periods_of(texts: Iterable[str], calendar: Calendar) -> list[tuple[float, float]]:
    """Times of day hold on every day of the work; plain numbers hold once."""
    spans = sorted({span for text in texts for span in _spans(text, calendar)})
    for span, following in pairwise(spans):
        if following.begins < span.ends:
            raise InputError(f"--traffic {quoted(span.text)} and {quoted(following.text)} overlap")
    met = [span for span in spans if span.ends > calendar.openings[0] and span.begins < calendar.closes]
    if len(met) > _MOST_SPANS:
        raise InputError(
            f"--traffic would hold {len(met):,} times over the problem's days, which is too often"
        )
    for text in sorted({span.text for span in spans} - {span.text for span in met}):
        notice(f"--traffic {quoted(text)} has no effect: it lies outside the working hours")
    factors = {span.ends: 1.0 for span in met} | {span.begins: span.factor for span in met}
    return sorted(factors.items())


def _spans(text: str, calendar: Calendar) -> Iterator[_Span]:
    found = _SPAN.fullmatch(text) if isinstance(text, str) else None
    if not found:
        raise InputError(f"--traffic takes FROM-TO=FACTOR, such as 7:00-9:30=1.4, not {quoted(text)}")
    factor = number_in(found[3].replace(",", "."))
    if factor is None or factor <= 0:
        raise InputError(f"--traffic {quoted(text)}: the factor must be a number above 0, such as 1.4")
    begins, ends = number_in(found[1]), number_in(found[2])
    if begins is not None and ends is not None:
        if calendar.has_clock and max(begins, ends) <= 24:
            raise InputError(
                f"--traffic {quoted(text)}: write times of day with minutes, as in 7:00-9:30=1.4"
            )
        if ends <= begins:
            raise InputError(f"--traffic {quoted(text)} must end after it begins")
        yield _Span(begins, ends, factor, text)
        return
    begins, ends = time_of_day(found[1]), time_of_day(found[2])
    if begins is None or ends is None or max(begins, ends) > DAY or begins == ends:
        raise InputError(f"--traffic {quoted(text)} needs two different times of day, as in 7:00-9:30=1.4")
    calendar.require_clock("--traffic", text)
    for reference, days in _days(calendar):
        until = calendar.at(reference, days + (ends < begins), ends)
        yield _Span(calendar.at(reference, days, begins), until, factor, text)


def _days(calendar: Calendar) -> Iterator[tuple[float, int]]:
    """From the eve of each opening, whose traffic may last past midnight."""
    ahead = _OPEN_DAYS if calendar.closes == math.inf else _MOST_DAYS
    for reference in np.unique(calendar.openings // DAY)[:_MOST_SPANS] * DAY:
        left = min(ahead, (calendar.closes - reference) / DAY + 1)
        yield from ((float(reference), days) for days in range(-1, int(left) + 1))
