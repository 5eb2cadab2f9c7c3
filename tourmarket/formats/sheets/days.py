"""Keeps the rows of one day."""

import datetime
from collections import Counter
from typing import Any

from tourmarket.formats.sheets import dates
from tourmarket.formats.sheets.cells import text_of
from tourmarket.formats.sheets.faults import row_list
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.sheets.times import first_days
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, note, notice

_NAMED_DAYS = 14


def choose_day(orders: Table, is_depot: list[bool], wanted: str | None) -> str | None:
    """Returns the day, if any is named. Undated rows belong to every day, as do depots with none for it."""
    days = _days_of(orders)
    counts = Counter(day for of_row, depot in zip(days, is_depot, strict=True) if not depot for day in of_row)
    if not counts:
        if wanted is not None:
            raise InputError(
                f"{orders.source}: --day is given, but no column holds dates; "
                "name it with --columns 'date=HEADING'"
            )
        return None
    fitting = [day for day in counts if wanted is None or _is_same(day, wanted)]
    if not fitting or (len(fitting) > 1 and not _agree(fitting, wanted)):
        raise _unclear(orders, days, counts, wanted)
    chosen = [not of_row or any(day in fitting for day in of_row) for of_row in days]
    depot_today = any(depot and keep for depot, keep in zip(is_depot, chosen, strict=True))
    undated = [
        row[0]
        for row, of_row, depot in zip(orders.rows, days, is_depot, strict=True)
        if not (of_row or depot)
    ]
    if undated and len(counts) > 1:
        notice(f"{orders.source}, {row_list(undated)}: planned for {fitting[0]}, though without a day")
    before = len(orders.rows)
    orders.keep(keep or (depot and not depot_today) for keep, depot in zip(chosen, is_depot, strict=True))
    if wanted is not None:
        note(f"{orders.source}: planned for {fitting[0]}; rows of other days: {before - len(orders.rows)}")
    return wanted or fitting[0]


def keep_vehicles_of(fleet: Table, day: str | None) -> None:
    """A fleet whose shifts are dated works on those days only."""
    days = _days_of(fleet)
    named = sorted({one for of_row in days for one in of_row})
    if day is None and len(named) > 1:
        raise InputError(f"{fleet.source}: the shifts are on {', '.join(named)}, but the orders name no day")
    if day is not None and named:
        fleet.keep(not of_row or any(_is_same(one, day) for one in of_row) for of_row in days)
        if not fleet.rows:
            raise InputError(f"{fleet.source}: no vehicle has a shift on {day}, only on {', '.join(named)}")


def _days_of(table: Table) -> list[list[str]]:
    """ISO dates where the order of day and month is clear."""

    def checked(cell: Any) -> Any:
        if not dates.is_day(cell) and table.columns["date"].guessed:
            raise ValueError("is not a day such as 2027-03-01 or Monday")
        return cell

    given = [
        own or timed for own, timed in zip(table.values("date", checked), first_days(table), strict=True)
    ]
    names = {
        cell: [found[0].isoformat()] if len(found) == 1 else dates.weekdays(cell) or [_label(cell, found)]
        for cell, found in dates.settled(filter(None, given)).items()
    }
    return [names.get(cell, []) for cell in given]


def _label(cell: Any, readings: list[datetime.date]) -> str:
    return f"{readings[0]:%d/%m/%Y}" if readings else text_of(cell)


def _is_same(day: str, wanted: str) -> bool:
    own, asked = dates.readings(day), dates.readings(wanted)
    if len(own) == len(asked) == 2:  # both are written alike
        return own == asked
    if own and asked:
        return bool(set(own) & set(asked))
    weekdays = [
        set(dates.weekdays(text)) or {dates.WEEKDAYS[one.weekday()] for one in found if len(found) == 1}
        for text, found in ((day, own), (wanted, asked))
    ]
    return bool(weekdays[0] & weekdays[1]) or day.casefold() == wanted.casefold()


def _agree(days: list[str], wanted: str | None) -> bool:
    """As a date and its day of the week do."""
    return wanted is not None and all(_is_same(days[0], day) for day in days)


def _unclear(orders: Table, days: list[list[str]], counts: Counter[str], wanted: str | None) -> InputError:
    ordered = [day for day in dates.WEEKDAYS if day in counts] + sorted(counts.keys() - set(dates.WEEKDAYS))
    named = ", ".join(f"{day} ({counts[day]})" for day in ordered[:_NAMED_DAYS])
    named += f" and {len(ordered) - _NAMED_DAYS} more" if ordered[_NAMED_DAYS:] else ""
    if wanted is not None:
        return InputError(
            f"{orders.source}: --day {quoted(wanted)} is not just one of the orders' days: {named}"
        )
    second = list(counts)[1]
    row = next(row for row, of_row in enumerate(days) if second in of_row)
    cause = f"the orders are for several days: {named}; plan one day at a time, as with --day {ordered[0]}"
    if "date" in orders.columns:
        cause += f", or all as one with --columns 'detail={orders.columns['date'].heading}'"
    return InputError(str(orders.about(row, "date", cause)))
