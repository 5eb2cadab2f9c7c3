"""Numbers, angles and times as people type them. A ValueError says what is wrong with the cell."""

import datetime
import math
import re
from typing import Any

from tourmarket.formats.sheets.headings import SECONDS, UNIT_OF

DAY = 86400.0
_LONGEST = 80  # characters of an angle or a time, whose patterns try many ways through a long text
_ASCII = {0x2212: "-", **{code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}}  # minus, and full width
_PLAIN = re.compile(r"[-+]?(\d++[.,]?\d*+|[.,]\d++)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_ANGLE = re.compile(
    r"(?i)([NSEW]?)\s*(-?[\d.,]+)\s*°?\s*(?:([\d.,]+)\s*['\u2032]\s*)?(?:([\d.,]+)\s*[\"\u2033]\s*)?([NSEW]?)"
)
_CLOCK = re.compile(
    r"(?i)(?:(?P<day>\d{1,4}[-./]\d\d?[-./]\d{1,4})[T, ]+)?(?P<h>\d{1,3})"
    r"(?:(?:[:h]|\.(?=\d\d\s*[apuh]))(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m?\.?|(?P<word>h|uhr))?"
)
_SPAN = re.compile(r"(?i)(?<![\d.,])([\d.,]++)\s*+([a-z]+)\.?\s*")


def _bare(text: str) -> str:
    return text.translate(_ASCII).lstrip("'").strip("€$£ \N{NO-BREAK SPACE}")


def decimal_mark(cell: Any) -> str:
    """The decimal mark that a cell proves, or nothing."""
    if not isinstance(cell, str) or _EITHER.fullmatch(text := _bare(cell)):
        return ""
    if grouped := _GROUPED.fullmatch(text):
        return grouped[2] or {".": ",", ",": "."}.get(grouped[1], "")
    return "".join(mark for mark in ".," if mark in text) if _PLAIN.fullmatch(text) else ""


def number(cell: Any, mark: str) -> float:
    """`mark` is the decimal mark for a number such as 1,250, which does not tell."""
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        return float(cell)
    if isinstance(cell, datetime.date):
        raise ValueError("is a date; the spreadsheet may have changed a number into it")
    text = _bare(str(cell))
    if _EITHER.fullmatch(text):
        if not mark:
            small, large = f"{float(text.replace(',', '.')):g}", re.sub("[.,]", "", text)
            raise ValueError(f"may be {small} or {large}; give --decimal point or --decimal comma")
        text = text if mark in text else re.sub("[.,]", "", text)
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if not _PLAIN.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        raise ValueError("is not a number")
    return value


def degrees(cell: Any, poles: str, limit: float) -> float:
    """`poles` is "NS" or "EW". An angle has no thousands, so either mark is the decimal one."""
    try:
        value = float(cell.replace(",", ".")) if isinstance(cell, str) else number(cell, "")
    except ValueError:
        found = _ANGLE.fullmatch(_bare(cell)) if isinstance(cell, str) and len(cell) < _LONGEST else None
        if not found or (found[1] + found[5]).upper() not in ("", *poles):
            raise ValueError("is not a number of degrees") from None
        whole, minutes, seconds = (
            number((part or "0").replace(",", "."), ".") for part in found.groups()[1:4]
        )
        negative = found[2].startswith("-") or (found[1] + found[5]).upper() == poles[1]
        value = (abs(whole) + minutes / 60 + seconds / 3600) * (-1 if negative else 1)
    if not abs(value) <= limit:
        raise ValueError(f"is not between -{limit} and {limit} degrees")
    return value


def clock(cell: Any) -> tuple[float, str] | None:
    """Seconds since midnight, and the day if one is named. None for what is not written as a time."""
    if isinstance(cell, datetime.timedelta):
        return float(round(cell.total_seconds())), ""
    if isinstance(cell, datetime.time | datetime.datetime):
        seconds = float(round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6))
        if isinstance(cell, datetime.time):
            return seconds, ""
        if cell.year <= 1900:  # how a workbook stores 24:00 and later
            return seconds + DAY * max((cell - datetime.datetime(1899, 12, 31)).days, 0), ""
        if not seconds:
            raise ValueError("is a date without a time of day")
        return seconds, cell.date().isoformat()
    found = _CLOCK.fullmatch(_bare(cell)) if isinstance(cell, str) and len(cell) < _LONGEST else None
    if not found or not (found["m"] or found["half"] or found["word"]):
        return None
    hours = int(found["h"])
    if found["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (found["half"].lower() == "p")
    return hours * 3600 + int(found["m"] or 0) * 60 + float(found["s"] or 0), found["day"] or ""


def span(cell: Any) -> float | None:
    """Seconds, from text with units such as "1 h 30 min". None for anything else."""
    if not isinstance(cell, str) or _SPAN.sub("", cell):
        return None
    parts = [(amount, UNIT_OF.get(word.lower())) for amount, word in _SPAN.findall(cell)]
    units = SECONDS | {"m": 60.0}
    if not all(unit in units for _, unit in parts):
        return None
    return sum(number(amount, "") * units[str(unit)] for amount, unit in parts)
