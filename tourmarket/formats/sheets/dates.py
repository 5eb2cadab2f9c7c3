"""Days as people write them: dates, and days of the week."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from tourmarket.formats.sheets.cells import text_of
from tourmarket.formats.sheets.words import plain

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_WEEKDAY_WORDS = (
    "monday mon mo montag lundi lunes lunedi lun segunda maandag ma poniedzialek mandag",
    "tuesday tue tues tu dienstag di mardi martes martedi terca dinsdag wtorek tisdag tirsdag",
    "wednesday wed we mittwoch mi mercredi miercoles mercoledi mer quarta woensdag wo sroda onsdag",
    "thursday thu thur thurs th donnerstag do jeudi jueves giovedi quinta donderdag czwartek torsdag",
    "friday fri fr freitag vendredi viernes venerdi ven sexta vrijdag vr piatek fredag",
    "saturday sat sa samstag samedi sabado sabato zaterdag za sobota lordag",
    "sunday sun su sonntag so dimanche domingo domenica zondag zo niedziela sondag",
)
_WEEKDAY_OF = {word: WEEKDAYS[day] for day, words in enumerate(_WEEKDAY_WORDS) for word in words.split()}
_MONTHS = (
    *("jan|ene|gen", "fe[bv]", "ma?r|maa", "a[pvb]r", "ma[yig]|mei", "jun|juin|giu", "jul|juil|lug"),
    *("aug|aou|ago", "se[pt]", "o[ck]t|ott|out", "nov", "d[ei][cz]"),
)
_NUMERIC = re.compile(r"(?<![\d:])(\d{1,4})([-./])(\d\d?)\2(\d{1,4})(?!\d)")
_SERIAL = re.compile(r"[45]\d{4}([.,]\d+)?")  # how a spreadsheet counts the days from 2009 on
_COMPACT = re.compile(r"(20\d\d)()(\d\d)(\d\d)")


def readings(cell: Any) -> list[datetime.date]:
    """The dates that a cell may mean: two for 01/03/2027, the one with the day first in front."""
    text = plain(text_of(cell)[:80])
    if _SERIAL.fullmatch(text):
        return [datetime.date(1899, 12, 30) + datetime.timedelta(int(text[:5]))]
    orders: list[tuple[int, int, int]] = []
    if found := _NUMERIC.search(text) or _COMPACT.fullmatch(text):
        first, second, third = map(int, found.group(1, 3, 4))
        year = third + 2000 * (third < 100)
        orders = [(first, second, third)] if first > 31 else [(year, second, first)]
        if first <= 12 and found[2] != ".":
            orders.append((year, first, second))
    elif len(numbers := re.findall(r"\d+", text)) > 1:
        day, year = int(numbers[0]), int(numbers[1])
        words = [word for word in re.findall("[a-z]{3,}", text) if word not in _WEEKDAY_OF]
        months = [n for word in words for n, start in enumerate(_MONTHS, 1) if re.match(start, word)]
        orders = [(year + 2000 * (year < 100), month, day) for month in months[:1]]
    dates = []
    for order in dict.fromkeys(orders):
        with suppress(ValueError, OverflowError):
            dates.append(datetime.date(*order))
    return dates


def weekdays(cell: Any) -> list[str]:
    """Of "Mon, Wed" or "Mon-Fri"; none if anything else stands in the cell."""
    days: list[str] = []
    for dash, word in re.findall(r"(-?) ?(\w+)", plain(str(cell)).replace("-feira", "")):
        if word not in _WEEKDAY_OF:
            return []
        day = _WEEKDAY_OF[word]
        if dash and days:
            days += WEEKDAYS[WEEKDAYS.index(days[-1]) + 1 : WEEKDAYS.index(day)]
        days.append(day)
    return days


def is_day(cell: Any) -> bool:
    return bool(readings(cell) or weekdays(cell))


def settled(written: Iterable[Any]) -> dict[Any, list[datetime.date]]:
    """Each cell's readings. One such as 25/03/2027 shows for all whether the day comes first."""
    found = {cell: readings(cell) for cell in set(written)}
    orders = set()
    for cell, dates in found.items():
        parts = _NUMERIC.search(text_of(cell))
        if parts and len(dates) == 1 and len(parts[1]) < 3 and dates[0].day > 12:
            orders.add(0 if int(parts[1]) > 12 else 1)
    if len(orders) != 1:
        return found
    order = orders.pop()
    return {cell: [dates[order]] if len(dates) > 1 else dates for cell, dates in found.items()}
