"""Parses JSON, and reads typed values from it with errors that name the object and the key."""

import json
import math
import re
import reprlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from itertools import pairwise
from typing import Any

from tourmarket.model.errors import InputError, InputNote, InputWarning, remark

LARGEST = 1e15  # doubles still count whole units here
_MOST_NOTICES = 20
_NUMERAL = re.compile(r"\s*-?[0-9]+(\.[0-9]+)?\s*")
_NUMBERS, _ARRAYS = (int, float), (list, tuple)
_HOMES = {  # of the keys that are easily put in another object
    **dict.fromkeys(("balance", "balance_tolerance", "change_cost", "incompatible", "now"), "the request"),
    **dict.fromkeys(("max_ride_time", "same_vehicle"), "a job or a shipment"),
    **dict.fromkeys(("directly_after", "splittable"), "a job"),
    **dict.fromkeys(("driving_break", "regular_working_time"), "a vehicle"),
    "goods": "a task",
    "per_overtime_hour": "a vehicle's costs",
    "periods": "a profile under matrices",
    "traffic": "a profile under matrices, as periods",
}

Id = int | str
Window = tuple[float, float]


def load(data: bytes | str) -> dict[str, Any]:
    """Bytes may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        text = data.lstrip("\ufeff") if isinstance(data, str) else data
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        is_comment = error.doc.startswith(("//", "/*", "#"), error.pos)
        cause = "it cannot have comments; remove this one" if is_comment else error.msg
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"byte {error.start} is not valid {error.encoding}: save the JSON as UTF-8"
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits") from None
    if not isinstance(document, dict):
        raise InputError(f"the JSON must be an object, not {shown(document)}")
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    if len(values) < len(pairs) and (keys := [key for key, value in pairs if _differ(value, values[key])]):
        owner = f"the object with id {shown(values['id'])}" if "id" in values else "one object"
        raise InputError(f"the key {shown(keys[0])} stands twice in {owner}")
    return values


def _differ(one: Any, other: Any) -> bool:
    return one is not other and one != other


def shown(value: Any) -> str:
    """A value for a message, cut short."""
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    return "a huge number" if isinstance(value, int) and abs(value) > 1e30 else reprlib.repr(value)


def is_number(value: Any) -> bool:
    return isinstance(value, _NUMBERS) and type(value) is not bool


def _is_coordinate(value: Any) -> bool:
    return is_number(value) and abs(value) < LARGEST


def _encodable(text: str) -> str:
    """JSON can spell half of a surrogate pair, which no file or message can hold."""
    return text if text.isascii() else text.encode(errors="replace").decode()


@dataclass
class Notes:
    """What reading a request has found besides its values."""

    whole: bool = True  # every time, distance and price is a whole number, as VROOM demands
    has_windows: bool = False
    notices: dict[str, list[str]] = field(default_factory=dict)  # each text with the objects that it concerns
    routine: set[str] = field(default_factory=set)  # those of the texts that only state an assumption

    def warn(self) -> None:
        for text, owners in list(self.notices.items())[:_MOST_NOTICES]:
            others = f" and {len(owners) - 1} more" if len(owners) > 1 else ""
            kind = InputNote if text in self.routine else InputWarning
            remark(f"{owners[0]}{others}: {text}", kind)
        if (more := len(self.notices) - _MOST_NOTICES) > 0:
            remark(f"{more} more kinds of notice are not shown", InputWarning)


class Entry:
    """A JSON object. A key whose value is null counts as absent."""

    __slots__ = ("label", "notes", "values")

    def __init__(self, values: Any, label: str, notes: Notes) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{label} must be an object, not {shown(values)}")
        self.values, self.label, self.notes = values, label, notes

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) is not None

    def error(self, key: str, fault: str) -> InputError:
        return InputError(f"{self.label}: {key} {fault}")

    def notice(self, text: str) -> None:
        self.notes.notices.setdefault(text, []).append(self.label)

    def note(self, text: str) -> None:
        self.notes.routine.add(text)
        self.notice(text)

    def expect(self, keys: frozenset[str]) -> None:
        if not keys.issuperset(self.values):
            for key in self.values:
                if key not in keys:
                    self.notice(f"the unknown key {shown(key)} is ignored{_hint(str(key), keys)}")

    def identify(self, kind: str, taken: Collection[Id]) -> Id:
        """Reads the id, by which messages name the object from now on."""
        identity = self.id("id")
        self.label = f"{kind} {identity}"
        if identity in taken:
            raise self.error("id", "is used twice")
        return identity

    def id(self, key: str) -> Id:
        if key not in self:
            raise self.error(key, "is missing")
        return self._id(self.values[key], key)

    def ids(self, key: str) -> list[Id]:
        return [self._id(value, key) for value in self.array(key)]

    def word(self, key: str) -> str:
        """A label, which may be written as a number."""
        return self.as_word(self.values[key], key)

    def words(self, key: str) -> list[str]:
        """One label, or an array of them."""
        values = self.array(key) if isinstance(self.values[key], _ARRAYS) else [self.values[key]]
        return [self.as_word(value, key) for value in values]

    def as_word(self, value: Any, key: str) -> str:
        return str(self._id(value, key)).strip()

    def _id(self, value: Any, key: str) -> Id:
        if isinstance(value, str):
            return _encodable(value)
        if not is_number(value) or not 0 <= value < 2**64 or value % 1:
            raise self.error(key, f"must be a whole number from 0 to 2^64 - 1, or text, not {shown(value)}")
        return int(value)

    def child(self, key: str) -> "Entry":
        return Entry(self.values[key] if key in self else {}, f"{self.label}: {key}", self.notes)

    def children(self, key: str, prefix: str = "") -> list["Entry"]:
        return [Entry(row, f"{prefix}{key}[{at}]", self.notes) for at, row in enumerate(self.array(key))]

    def array(self, key: str) -> Sequence[Any]:
        value = self.values.get(key)
        if value is not None and not isinstance(value, _ARRAYS):
            raise self.error(key, f"must be an array, not {shown(value)}")
        return value or ()

    def text(self, key: str, default: str = "") -> str:
        value = self.values.get(key)
        if value is not None and not isinstance(value, str):
            raise self.error(key, f"must be text, not {shown(value)}")
        return default if value is None else _encodable(value)

    def flag(self, key: str) -> bool:
        value = self.values.get(key)
        if value is not None and not isinstance(value, bool):
            raise self.error(key, f"must be true or false, not {shown(value)}")
        return bool(value)

    def rate(self, key: str, default: float = 0.0) -> float:
        """A number whose fraction does not make the output fractional."""
        value = self.values.get(key)
        return default if value is None else self._amount(value, key)

    def number(self, key: str, default: float = 0.0) -> float:
        value = self.values.get(key)
        return default if value is None else self._figure(value, key)

    def count(self, key: str, most: float = LARGEST) -> int | None:
        value = self.values.get(key)
        if value is not None and (self._amount(value, key) % 1 or value > most):
            raise self.error(key, f"must be a whole number from 0 to {most:.0f}, not {shown(value)}")
        return None if value is None else int(value)

    def limit(self, key: str) -> "Entry":
        """An entry in which the limit is a number or absent. Older VROOMs pass over any other value."""
        value = self.values.get(key)
        if value is None or is_number(value):
            return self
        if isinstance(value, str) and _NUMERAL.fullmatch(value):
            self.notice(f"{key} is text, and is read as a number")
            return Entry({key: float(value)}, self.label, self.notes)
        self.notice(f"{key} sets no limit, because {shown(value)} is no number")
        return Entry({}, self.label, self.notes)

    def amounts(self, key: str) -> list[float]:
        return [self._amount(value, key) for value in self.array(key)]

    def _amount(self, value: Any, key: str) -> float:
        if not is_number(value) or not 0 <= value <= LARGEST:
            raise self.error(key, f"must be a number from 0 to {LARGEST:g}, not {shown(value)}")
        return float(value)

    def _figure(self, value: Any, key: str) -> float:
        number = self._amount(value, key)
        if number % 1:
            self.notes.whole = False
        return number

    def per_type(self, key: str) -> dict[str, float]:
        if key not in self:
            return {}
        times = self.child(key)
        return {_encodable(str(kind)): times.number(kind) for kind in times.values if kind in times}

    def point(self, key: str) -> tuple[float, float] | None:
        if key not in self:
            return None
        pair = self.array(key)[:2]
        if len(pair) < 2 or not (_is_coordinate(pair[0]) and _is_coordinate(pair[1])):
            raise self.error(key, f"must be [longitude, latitude], not {shown(self.values[key])}")
        return float(pair[0]), float(pair[1])

    def window(self, key: str) -> Window:
        return self._window(self.values[key], key) if key in self else (0.0, math.inf)

    def windows(self, key: str) -> list[Window]:
        windows = sorted(self._window(pair, key) for pair in self.array(key))
        if not windows and key in self:
            raise self.error(key, "is empty; leave it out where any time will do")
        if len(windows) > 1 and any(later[0] < earlier[1] for earlier, later in pairwise(windows)):
            raise self.error(key, "overlap")
        return windows

    def _window(self, pair: Any, key: str) -> Window:
        if not isinstance(pair, _ARRAYS) or len(pair) < 2:
            raise self.error(key, f"needs a pair [start, end] where it has {shown(pair)}")
        if len(pair) > 2:
            self.notice(f"in {key}, what follows a window's start and end is ignored")
        opens, closes = self._figure(pair[0], key), self._figure(pair[1], key)
        if closes < opens:
            raise self.error(key, f"closes at {closes:.15g}, before it opens at {opens:.15g}")
        self.notes.has_windows = True
        return opens, closes


@lru_cache(maxsize=256)
def _hint(key: str, keys: frozenset[str]) -> str:
    if key in _HOMES:
        return f"; it belongs to {_HOMES[key]}"
    close = get_close_matches(key[:40].lower(), sorted(keys), 1)
    return f"; did you mean {close[0]!r}?" if close else ""
