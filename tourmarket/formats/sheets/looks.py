"""Whether a column's cells look like what its heading may mean."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from tourmarket.formats.sheets import cells, keywords
from tourmarket.formats.sheets.dates import is_day
from tourmarket.formats.sheets.meanings import LOADS

_Test = Callable[[Any], object]
_MONEY = re.compile(r"(?i)[€$£¥₹]|\b(eur|usd|gbp|chf|pln|sek|dkk|nok|czk|kr|zł)\b")


def is_money(cell: Any) -> bool:
    return isinstance(cell, cells.Money) or (isinstance(cell, str) and bool(_MONEY.search(cell)))


def _number(cell: Any) -> bool:
    return cells.number(cell, ".") is not None


def _load(cell: Any) -> bool:
    return not is_money(cell) and _number(cells.without_unit(cell)[0])


def _moment(cell: Any) -> bool:
    return bool(cells.clock(cell) or cells.zoned(cell)) or _number(cell)


def _duration(cell: Any) -> bool:
    return cells.span(cell) is not None or _moment(cell)


def _range(cell: Any) -> bool:
    return all(_moment(end) for pair in cells.ranges(cell) for end in pair if end)


def _clock_range(cell: Any) -> bool:
    return all(any(map(cells.clock, pair)) for pair in cells.ranges(cell))


def _words(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]{3}", cell)) and not _passes(is_flag, cell)


def is_address(cell: Any) -> bool:
    return (
        _words(cell) and bool(re.search(r"[\d,]", cell)) and not is_day(cell) and not has_clock_times([cell])
    )


def has_house_number(cell: Any) -> bool:
    return bool(re.search(r"\b\d{1,4}[a-zA-Z]?\b", str(cell)))


def are_precise(sample: Sequence[Any]) -> bool:
    """As coordinates are, unlike other pairs of numbers."""
    return share(lambda cell: len(re.findall(r"\d[.,]\d{3}|°", str(cell))) > 1, sample) > 0.5


def is_flag(cell: Any) -> bool:
    return keywords.yes_or_no(cell) is not None


def _degrees(cell: Any) -> bool:
    return cells.degrees(cell, "NSEW", 180) is not None


_TESTS: dict[str, _Test] = {
    **dict.fromkeys(("latitude", "longitude"), _degrees),
    **dict.fromkeys(("x", "y", "count", "max stops", "max distance", "speed"), _load),
    **dict.fromkeys(("demand", "pickup", "capacity", *LOADS), _load),
    **dict.fromkeys(("fixed cost", "distance cost", "hourly cost", "overtime cost"), _number),
    **dict.fromkeys(("earliest", "latest", "break start", "break end"), _moment),
    **dict.fromkeys(("window", "break window"), _range),
    **dict.fromkeys(("service", "max ride time", "max duration", "max driving"), _duration),
    **dict.fromkeys(("break", "break after", "driving break", "regular duration"), _duration),
    **dict.fromkeys(("is depot", "is pickup", "splittable", "returns", "open route"), is_flag),
    **dict.fromkeys(("trips", "reloads"), lambda cell: _passes(is_flag, cell) or _number(cell)),
    **dict.fromkeys(("address", "street"), _words),
    "city": lambda cell: isinstance(cell, str) and not cell.isdecimal(),
    "coordinates": lambda cell: cells.point(cell) and (str(cell).count(".") > 1 or str(cell).count(",") > 1),
    "date": is_day,
    "type": keywords.kind,
    "priority": lambda cell: keywords.urgency(cell) is not None or _number(cell),
}


def _passes(test: _Test, cell: Any) -> bool:
    try:
        return bool(test(cell))
    except ValueError:
        return False


def share(test: _Test, sample: Sequence[Any]) -> float:
    """Of the cells that pass; 1 where there are none."""
    return sum(_passes(test, cell) for cell in sample) / len(sample) if sample else 1.0


def fit(meaning: str, sample: Sequence[Any]) -> float:
    """The share of the filled cells in `sample` that this meaning can read."""
    base = re.sub(r"^(pickup|end|depot|demand|capacity) | \d$", "", meaning)
    return share(_TESTS.get(base, lambda _: True), sample)


def has_clock_times(sample: Sequence[Any]) -> bool:
    return bool(sample) and share(lambda cell: cells.clock(cell) or _clock_range(cell), sample) > 0.5
