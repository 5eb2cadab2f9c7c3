"""Finds a grid's header, which may take two rows."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import accumulate, zip_longest
from typing import Any, NamedTuple

from tourmarket.formats.sheets.cells import text_of
from tourmarket.formats.sheets.headings import GUESSED, HEADER_ROWS, Vocabulary, as_stated, understand
from tourmarket.formats.sheets.words import wording

_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[-°#€$£%]|h+:mm(:ss)?|[dmyjt]+([-./][dmyjt]+){2}|text|numbers?|optional|required|grad"
    r"|pcs|pieces|units|stk|stück|eur|usd|(€|\$|eur|usd)/(km|h|mi)|km/h|mph|y(es)?/no?"
)
_PARTS = {"start", "end", "early", "late", "lat", "lon", "x", "y", "coord", "time"}  # of the heading above


class Header(NamedTuple):
    top: int  # its main row in the grid
    below: int  # the first row of data
    headings: list[str]
    units: list[str]  # from a row of their own


def find_header(rows: list[list[Any]], vocabulary: Vocabulary, stated: Mapping[str, str]) -> Header:
    if not rows:
        return Header(0, 0, [], [])
    scores = [_score(row, vocabulary, stated) for row in rows[:HEADER_ROWS]]
    top = scores.index(max(scores))
    headings = [text_of(cell) for cell in rows[top]]
    under = [text_of(cell) for cell in rows[top + 1]] if top + 1 < len(rows) else []
    if top and _spans(rows[top - 1], headings):
        headings = _joined([text_of(cell) for cell in rows[top - 1]], headings)
    if not any(under) or not all(_is_unit(cell) or _is_part(cell) for cell in filter(None, under)):
        return Header(top, top + 1, headings, [""] * len(headings))
    headings = _joined(headings, ["" if _is_unit(cell) else cell for cell in under])
    units = [wording(f"({cell})").unit for cell in under]
    return Header(top, top + 2, headings, units + [""] * (len(headings) - len(units)))


def _score(row: list[Any], vocabulary: Vocabulary, stated: Mapping[str, str]) -> int:
    """The usual headings count most. Rows of data may hold words such as Depot, but numbers too."""
    weights: dict[str, int] = {}
    for cell in filter(None, row):
        meaning = stated.get(str(cell).casefold())
        if found := as_stated(meaning, "", vocabulary) if meaning else understand(cell, vocabulary):
            clear = found.rank < GUESSED or (not re.search(r"\d", cell) and not wording(cell).unknown)
            weights[found.meaning] = max(weights.get(found.meaning, 0), 4 if clear else 1)
    numbers = sum(not isinstance(cell, str) or cell[:1].isdigit() for cell in row)
    return sum(weights.values()) - min(numbers, 3) if weights else -4


def _is_unit(cell: str) -> bool:
    words = wording(cell[:80])
    bare = not words.unknown and not words.number and not cell[:1].isdigit()
    return bool(_UNIT.fullmatch(cell[:80]) or (bare and words.unit and not words.notions))


def _is_part(cell: str) -> bool:
    words = wording(cell[:80])
    return bool(words.notions) and words.notions <= _PARTS and not words.unknown and not words.number


def _spans(above: list[Any], headings: list[str]) -> bool:
    """As Pickup and Delivery do over two pairs of Latitude and Longitude."""
    repeated = any(count > 1 for count in Counter(filter(None, headings)).values())
    groups = [wording(text_of(cell)[:80]) for cell in above if cell != ""]
    gaps = len(groups) > 1 and not all(headings[: len(above)])
    return len(groups) > 1 and (repeated or gaps) and sum(bool(one.notions) for one in groups) > 1


def _own_or_left(left: str, own: str) -> str:
    return own or left


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """An upper cell reaches to the right, over the blanks beside it."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    groups: list[str] = [above for above, _ in pairs]
    reaching: Iterable[str] = accumulate(groups, _own_or_left)
    return [
        f"{group} {below}".strip() if below else above
        for group, (above, below) in zip(reaching, pairs, strict=True)
    ]
