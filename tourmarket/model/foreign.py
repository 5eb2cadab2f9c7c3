"""Blanks, times and tables as NumPy and pandas hold them, recognised without importing pandas."""

import datetime
import math
from collections.abc import Sized
from typing import Any

import numpy as np

_EPOCH = datetime.datetime(1970, 1, 1)
TIMES = (datetime.timedelta, datetime.date, datetime.time, np.timedelta64, np.datetime64)


def sized(value: Any) -> bool:
    """Whether a value is a list, or like one."""
    return isinstance(value, Sized) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def is_blank(value: Any) -> bool:
    """None, NaN, NaT or NA."""
    if isinstance(value, (float, np.floating, *TIMES)):
        return bool(value != value)
    return value is None or type(value).__name__ == "NAType"


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def rows_of(given: Any) -> Any:
    """A DataFrame would give its headings when it is iterated, and a Series is indexed by label."""
    if is_frame(given):
        return given.to_numpy(dtype=object).tolist()
    return list(given) if hasattr(given, "iloc") else given


def seconds(time: Any) -> Any:
    """Of a duration, since midnight, or since 1970, where a moment without a zone counts as UTC."""
    if isinstance(time, np.ndarray | np.generic):
        span: Any = time - np.datetime64(0, "s") if time.dtype.kind == "M" else time  # type: ignore[operator]
        return span / np.timedelta64(1, "s")
    if isinstance(time, datetime.timedelta):
        return time.total_seconds()
    if isinstance(time, datetime.time):
        return time.hour * 3600 + time.minute * 60 + time.second + time.microsecond / 1e6
    if not isinstance(time, datetime.datetime):
        raise ValueError("a date has no time of day")
    return time.timestamp() if time.tzinfo else (time - _EPOCH).total_seconds()


def label(value: Any) -> Any:
    """An id as files and messages can hold it. One blank makes pandas turn whole numbers into floats."""
    if value is None or type(value) in (int, str):
        return value
    if is_blank(value):
        return None
    if isinstance(value, np.generic) and not isinstance(value, TIMES):
        value = value.item()
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() else value
    return value if isinstance(value, int | str | list | tuple) else str(value)


def text(value: Any) -> str:
    """Empty for a blank."""
    value = label(value)
    return "" if value is None else value if isinstance(value, str) else str(value)


def words(given: Any) -> frozenset[str]:
    """A blank, one skill or several."""
    return frozenset(filter(str.strip, map(text, given if sized(given) else [given])))
