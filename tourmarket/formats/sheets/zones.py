"""Brings times that state a zone into one."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tourmarket.formats.sheets import cells
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.sheets.times import moment_columns
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, note, notice


def localise(tables: Sequence[Table], name: str | None) -> None:
    """Rewrites such cells as local dates and times. Without a `name`, the sheet's usual offset holds."""
    zone = None if name is None else _zone(name)
    found = [
        (
            table,
            meaning,
            {cell: time for cell in dict.fromkeys(table.cells(meaning)) if (time := cells.zoned(cell))},
        )
        for table in tables
        for meaning in moment_columns(table)
    ]
    offsets = Counter(time.utcoffset() for _, _, times in found for time in times.values())
    if not offsets:
        return
    if zone is None:
        usual = max(offsets, key=lambda offset: (bool(offset), offsets[offset]))
        zone = datetime.timezone(usual or datetime.timedelta())
        tell = note if usual and len(offsets) == 1 else notice
        tell(f"{tables[0].source}: all times are taken and shown in {zone}; --timezone names the local zone")
    else:
        note(f"{tables[0].source}: all times are taken and shown in {zone}")
    for table, meaning, times in found:
        try:
            local = {cell: f"{time.astimezone(zone):%Y-%m-%d %H:%M:%S}" for cell, time in times.items()}
        except OverflowError:
            raise InputError(
                f"{table.source}: a year in {table.columns[meaning].heading!r} is out of range"
            ) from None
        table.rewrite(meaning, local)


def _zone(name: str) -> datetime.tzinfo:
    if re.fullmatch("(?i)utc|gmt|z", name):
        return datetime.UTC
    try:
        if found := re.fullmatch(r"(?i)(?:utc|gmt)?([-+])(\d\d?)(?::?([0-5]\d))?", name):
            offset = datetime.timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
            return datetime.timezone(-offset if found[1] == "-" else offset)
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"--timezone {quoted(name)} is not a zone such as Europe/Vaduz or +01:00") from None
