"""Numbers, angles and times as people type them. A ValueError says what is wrong with the cell."""

import datetime
import math
import re
from typing import Any

from tourmarket.formats.sheets.words import UNIT_OF

DAY = 86400.0
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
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
    r"\s*(?:(?P<half>[ap])\.?\s?m?\.?|(?P<word>h|uhr|uur|u|hrs))?"
)
_SPAN = re.compile(r"(?i)(?<![\d.,])([\d.,]++)\s*+([a-z]+)\.?\s*")
_ZONED = re.compile(r"(?i)\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)? ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)")
_UNIX_TIMES = (1e9, 4e9)  # seconds, from the year 2001 on
_DATE = r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}"
_BETWEEN_WINDOWS = re.compile(r"(?i)[;|\n&/+]|,(?=\s|\d+:)|\b(?:and|or|und|oder|et|ou|y|e|en)\b")
_BETWEEN_ENDS = re.compile(
    r"(?i)[-\u2013\u2014~]|\b(?:to|until|bis|à|tot|hasta|alle|do)\b|(?<=[\dh]) a (?=\d)"
)
_OPENING = re.compile(
    r"(?i)(?:after|from|ab|nach|von|de|dès|après|desde|dalle|dopo|vanaf|van|od|>=?) ?(?=\d)"
)
_CLOSING = re.compile(r"(?i)(?:before|by|until|bis|vor|avant|hasta|antes de|entro|voor|tot|do|<=?) ?(?=\d)")
_HALF_DAYS = {
    "-12:00": re.compile(r"(?i)a\.?m\.?|mornings?|vormittags?|(le )?matin|mattina|ochtend"),
    "12:00-": re.compile(r"(?i)p\.?m\.?|afternoons?|nachmittags?|après-midi|pomeriggio|middag"),
}
_QUARTER = re.compile(r"(\d\d?)\.(00|15|30|45)")  # no decimal hours, which would end in 25, 5 or 75
_DECIMAL = r"(-?\d{1,3}\.\d+)"
_LINK = re.compile(rf"(?:^geo:|/@|[?&](?:q|ll|query|destination)=){_DECIMAL}(?:,|%2C)\+?{_DECIMAL}")
_WKT = re.compile(r"(?i)point ?\( ?(\S+) +(\S+) ?\)")


class Money(float):
    """A number that a workbook shows with a currency."""


def text_of(cell: Any) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
    if isinstance(cell, datetime.time) and not cell.second:
        return cell.isoformat("minutes")
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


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


def without_unit(cell: Any) -> tuple[Any, str]:
    """The number and the unit of "12 kg"."""
    found = isinstance(cell, str) and re.fullmatch(r"([\d.,]++) ?([a-zA-Z]+[3³]?)", cell)
    unit = UNIT_OF.get(found[2].lower().replace("³", "3"), "") if found else ""
    return (found[1], unit) if found and unit else (cell, "")


def zoned(cell: Any) -> datetime.datetime | None:
    """A time that states its zone, or counts seconds since 1970."""
    text = text_of(cell)
    if len(text) == 10 and text.isdecimal() and _UNIX_TIMES[0] < int(text) < _UNIX_TIMES[1]:
        return datetime.datetime.fromtimestamp(int(text), datetime.UTC)
    if not (found := _ZONED.fullmatch(text)):
        return None
    offset = found[3] if found[3][0] in "-+" else "Z"
    try:
        return datetime.datetime.fromisoformat(text[: found.start(3)].strip() + offset)
    except ValueError:
        return None


def ranges(cell: Any) -> list[list[str]]:
    """The two ends of each window in "8-12; after 14:00". An open end is empty."""
    for half, words in _HALF_DAYS.items():
        if words.fullmatch(str(cell)):
            return [half.split("-")]
    pairs = []
    for part in filter(None, map(str.strip, _BETWEEN_WINDOWS.split(re.sub(f"(?:{_DATE})T?", "", str(cell))))):
        opening, closing = _OPENING.match(part), _CLOSING.match(part)
        prefix = opening or closing
        ends = [end.strip() for end in _BETWEEN_ENDS.split(part[prefix.end() if prefix else 0 :])]
        if not all(ends):
            raise ValueError("is not a window such as 8:30-12:00")
        if ends[1:] and all(map(_QUARTER.match, ends)):
            ends = [_QUARTER.sub(r"\1:\2", end) for end in ends]
        pairs.append(ends if len(ends) > 1 or not prefix else [*ends, ""] if opening else ["", *ends])
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise ValueError("is not a window such as 8:30-12:00")
    return pairs


def day_in(cell: Any) -> str:
    """The date that stands with a time or a window, or nothing."""
    if isinstance(cell, datetime.datetime):
        return cell.date().isoformat() if cell.year > 1900 else ""
    found = isinstance(cell, str) and re.match(r"(\d{1,4}([-./])\d\d?\2\d{1,4})[T, ]+\d", cell)
    return found[1] if found else ""


def point(cell: Any, longitude_first: bool = False) -> tuple[float, float]:
    """Longitude and latitude, from "48.1, 11.5", from WKT or from a link to a map."""
    text = str(cell)
    if found := _LINK.search(text):
        parts, longitude_first = list(found.groups()), False
    elif found := _WKT.fullmatch(text):
        parts, longitude_first = list(found.groups()), True
    else:
        text = text[: 2 * _LONGEST].strip("()[] ")
        marks = (r"[;|/]", r",\s", ",", r"(?<=[NS])\s", r"\s+")
        parts = next((two for mark in marks if len(two := re.split(mark, text)) == 2), [])
    try:
        north, east = (part.strip() for part in (parts[::-1] if longitude_first else parts))
        return degrees(east, "EW", 180), degrees(north, "NS", 90)
    except ValueError:
        raise ValueError("is not a latitude and a longitude, such as 48.14, 11.58") from None
