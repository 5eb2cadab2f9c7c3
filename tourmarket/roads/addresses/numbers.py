"""House numbers and postcodes as keys."""

import re
from functools import lru_cache

from tourmarket.roads.addresses.words import unaccented

_LONGEST_RANGE = 40


def number_key(number: str) -> str:
    """Equal for "12 A", "12-a" and "012a"."""
    return re.sub(r"[^\w/-]|[-/](?!\d)", "", unaccented(number)).lstrip("0") or number.strip()[:1]


def numbers_in(tag: str) -> set[str]:
    """The numbers that a building with "3-7" or "76, 76a" answers to."""
    keys = {number_key(part) for part in re.split(r"[,;+&]", tag)}
    for key in list(keys):
        if ends := re.fullmatch(r"(\d{1,6})-(\d{1,6})", key):
            first, last = int(ends[1]), int(ends[2])
            if 0 < last - first <= _LONGEST_RANGE:
                keys.update(map(str, range(first, last + 1, 1 if (last - first) % 2 else 2)))
    return keys - {""}


def whole_part(key: str) -> int | None:
    digits = re.match(r"\d{1,9}", key)
    return int(digits[0]) if digits else None


@lru_cache(maxsize=1 << 14)
def postcode_key(postcode: str) -> str:
    """Without a country's prefix, and without the leading zeros that spreadsheets drop."""
    return re.sub(r"^[a-z]{1,3}-(?=\d{4})|\W", "", unaccented(postcode).strip()).lstrip("0")
