"""Finds the names that some typed words may mean."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from tourmarket.roads.addresses.words import (
    LONG_COMMON_WORDS,
    Forms,
    Words,
    common_sign,
    forms,
    joined,
    words,
)

_STEM = 4  # letters by which a word that is cut short is looked up
_MOST_SHARING = 400  # a stem of more names tells nothing


class Trust(IntEnum):
    NONE = 0  # only worth listing
    IN_TOWN = 1  # enough if the town or postcode agrees
    FULL = 2


class Fit(NamedTuple):
    cost: float  # about one for each slip of the finger
    trust: Trust


Keys = dict[str, dict[str, list[int]]]  # by form and key, the positions of the names


def keys_of(names: Iterable[str]) -> Keys:
    keys: Keys = {form: defaultdict(list) for form in ("full", "short", "bag", "core", "stem")}
    for position, name in enumerate(names):
        found = forms(words(name))
        for form in ("full", "short", "bag", "core"):
            keys[form][getattr(found, form)].append(position)
        if "strasse" in found.full:  # so that a typo in its abbreviation is one typo
            keys["full"][found.full.replace("strasse", "str")].append(position)
        for stem in _stems(found):
            keys["stem"][stem].append(position)
    return {form: dict(table) for form, table in keys.items()}


def _stems(name: Forms) -> set[str]:
    return {piece[:_STEM] for piece in name.pieces if len(piece) >= _STEM and not common_sign(piece)}


def _best_of(hits: Iterable[tuple[int, Fit]]) -> dict[int, Fit]:
    return dict(sorted(hits, key=lambda hit: -hit[1].cost))


def _digits(key: str) -> str:
    return "".join(filter(str.isdigit, key))


class Names:
    def __init__(self, names: list[str], keys: Keys | None = None) -> None:
        self._names, self._keys = names, keys or keys_of(names)
        self._known: dict[Words, dict[int, Fit]] = {}
        # A digit is never taken for a typo, and a key of a very different length need not be compared.
        self._shelves: dict[tuple[str, str, int], list[str]] = defaultdict(list)
        for form in ("full", "short", "bag"):
            for key in self._keys[form]:
                self._shelves[form, _digits(key), len(key)].append(key)
        self._all_digits = {"", *(digits for _, digits, _ in self._shelves)}

    def has(self, typed: Words) -> bool:
        return joined(typed) in self._keys["full"]

    def fits(self, typed: Words) -> dict[int, Fit]:
        if typed not in self._known:
            if _digits("".join(typed)) not in self._all_digits:
                return {}
            hits = list(self._search(forms(typed)))
            if len(typed) > 1 and (mended := tuple(map(_mended, typed))) != typed:
                for position, (cost, _) in self._search(forms(mended)):
                    hits.append((position, Fit(cost + 1.2, Trust.IN_TOWN if cost < 0.5 else Trust.NONE)))
            self._known[typed] = _best_of(hits)
        return self._known[typed]

    def fits_without_typos(self, typed: Words) -> dict[int, Fit]:
        if _digits("".join(typed)) not in self._all_digits:
            return {}
        return _best_of(self._search(forms(typed), with_typos=False))

    def _search(self, typed: Forms, with_typos: bool = True) -> Iterator[tuple[int, Fit]]:
        most = min(3, (len(typed.core) + 2) // 3) if with_typos and len(typed.core) > 2 else 0
        for form, cost in (("full", 0.0), ("short", 0.1), ("bag", 0.4)):
            for key, edits in self._near(form, getattr(typed, form), most):
                for position in self._keys[form][key]:
                    trust = _trust(typed, self._forms(position), edits) if edits else Trust.FULL
                    if form == "bag":
                        trust = min(trust, Trust.IN_TOWN if edits < 2 else Trust.NONE)
                    yield position, Fit(cost + edits + (trust is Trust.NONE), trust)
        if len(typed.core) > 2:
            for position in self._keys["core"].get(typed.core, ()):
                name = self._forms(position)
                only_omits = typed.common <= name.common and typed.particles <= name.particles
                yield position, Fit(1.0, Trust.IN_TOWN) if only_omits else Fit(3.0, Trust.NONE)
        if not (with_typos or any(map(_is_cut, typed.pieces))):
            return
        sharing = min((self._keys["stem"].get(stem, []) for stem in _stems(typed)), key=len, default=[])
        for position in sharing if len(sharing) <= _MOST_SHARING else ():
            if fit := _shortened(typed.pieces, self._forms(position).pieces):
                yield position, fit

    def _forms(self, position: int) -> Forms:
        return forms(words(self._names[position]))

    def _near(self, form: str, key: str, most: int) -> Iterator[tuple[str, int]]:
        if not most:
            yield from [(key, 0)] if key in self._keys[form] else []
            return
        digits = _digits(key)
        for length in range(len(key) - most, len(key) + most + 1):
            if shelf := self._shelves.get((form, digits, length)):
                for near, edits, _ in process.extract(
                    key, shelf, scorer=OSA.distance, score_cutoff=most, limit=None
                ):
                    yield near, int(edits)


@lru_cache(maxsize=1 << 14)
def _mended(word: str) -> str:
    """A mistyped common word would not be known for the one that the map abbreviates, or the other way."""
    if len(word) < 4 or common_sign(word):
        return word
    near = process.extractOne(word, LONG_COMMON_WORDS, scorer=OSA.distance, score_cutoff=1)
    return near[0] if near else word


def _trust(typed: Forms, name: Forms, edits: int) -> Trust:
    """A typo in a long name leaves no doubt; in a short one it may well be another name."""
    if not typed.common <= name.common or edits > 2:
        return Trust.NONE
    intact = len(name.core) > 2 and name.core in typed.full and not typed.common and bool(name.common)
    if edits == 2:
        return Trust.IN_TOWN if len(name.core) >= 9 else Trust.NONE
    if intact or len(name.core) >= 8:
        return Trust.FULL
    return Trust.IN_TOWN if len(name.core) >= 4 else Trust.NONE


def _shortened(typed: Words, name: Words) -> Fit | None:
    """Initials and words cut short, as in "J. F. Kennedy"; or words left out, which is less sure."""
    for pieces in (typed, (*typed[:-1], f"{typed[-1]}.")):  # a narrow field cuts the last word unmarked
        rest = iter(name)
        if all(any(_stands_for(piece, whole) for whole in rest) for piece in pieces):
            is_whole = pieces is typed and len(typed) == len(name)
            return Fit(0.8, Trust.IN_TOWN) if is_whole else Fit(2.5, Trust.NONE)
    return None


def _stands_for(piece: str, whole: str) -> bool:
    if piece == whole or (common_sign(piece) and common_sign(piece) == common_sign(whole)):
        return True
    return _is_cut(piece) and whole.startswith(joined((piece,)))


def _is_cut(piece: str) -> bool:
    return piece.endswith(".") or (len(piece) == 1 and piece.isalpha())
