"""Tells the parts of a typed address apart, once some of its words are taken for the street."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from tourmarket.roads.addresses import vocabulary
from tourmarket.roads.addresses.gazetteer import Surroundings
from tourmarket.roads.addresses.names import Names, Trust
from tourmarket.roads.addresses.numbers import number_key, postcode_key
from tourmarket.roads.addresses.query import Query
from tourmarket.roads.addresses.words import Words, forms, joined, plain, words

MOST_WORDS = 40
_LONGEST_NAME = 9  # words


def _any_of(table: str) -> str:
    return "|".join(plain(table).split())


_FLOORS, _UNITS = _any_of(vocabulary.FLOORS), _any_of(vocabulary.UNITS)
_WITHIN_HOUSE = re.compile(
    rf"(?:\b\d{{1,2}}(?:\.|st|nd|rd|th|e|er|eme|o|a|°)|(?<=,) ?\d{{1,2}}) ?(?:{_FLOORS})\b\.?"
    rf"|\b(?:{_UNITS}|{_FLOORS})\b\.? ?#?\d{{1,3}}[a-z]?\b|\bcedex\b"
)
_NUMBER_SIGN = re.compile(rf"\b(?:{_any_of(vocabulary.NUMBER_SIGNS)})[.:°]* ?(?=\d)")
_COUNTRY_PREFIX = re.compile(r"(?<![^\s,])([a-z]{1,3}) ?- ?(?=\d{4,5}\b)")
_SEPARATOR = re.compile(r"[,;|()\[\]\n\r\t]| [-/] (?!\d{1,3}\b)")
_SUFFIXES = frozenset(vocabulary.NUMBER_SUFFIXES.split())


class Column(Enum):
    STREET = auto()  # or the whole address
    NUMBER = auto()
    POSTCODE = auto()
    CITY = auto()
    COUNTRY = auto()


class Token(NamedTuple):
    word: str
    group: int  # what stands between two commas, or in one cell
    column: Column


class Mention(NamedTuple):
    """Words that name a town, a country or a region; often more than one of these."""

    towns: frozenset[str]
    country: str
    is_region: bool


@dataclass
class Reading:
    number: str = ""
    postcodes: list[str] = field(default_factory=list)
    mentions: list[Mention] = field(default_factory=list)
    asides: list[str] = field(default_factory=list)  # such as a name; harmless where the rest is complete
    strays: list[str] = field(default_factory=list)  # may belong to the address


def tokens_of(query: Query) -> list[Token]:
    cells = (query.text, query.street, query.number, query.postcode, query.city, query.country)
    tokens, group = [], 0
    for column, cell in zip((Column.STREET, *Column), cells, strict=True):
        if not cell:
            continue
        text = re.sub(r"^(\d+)[.,]0$", r"\1", plain(cell).strip())  # a number cell, saved as a decimal
        text = _NUMBER_SIGN.sub(" ", _WITHIN_HOUSE.sub(",", _COUNTRY_PREFIX.sub(r",\1,", text)))
        for part in _SEPARATOR.split(re.sub(r"(?<=\d) ([-/]) (?=\d{1,3}\b)", r"\1", text)):
            group += 1
            tokens += [Token(word, group, column) for word in words(part)]
    return tokens


def spans(tokens: list[Token], among: list[int]) -> Iterator[tuple[range, Words]]:
    """The runs of neighbours within a group, the longest first."""
    runs = []
    for at, start in enumerate(among):
        for length, last in enumerate(among[at : at + _LONGEST_NAME], 1):
            if last != start + length - 1 or tokens[last].group != tokens[start].group:
                break
            runs.append(range(start, last + 1))
    for run in sorted(runs, key=len, reverse=True):
        yield run, tuple(token.word for token in tokens[run.start : run.stop])


class Reader:
    def __init__(self, surroundings: Surroundings) -> None:
        self._towns = [town for _, town in surroundings.towns]
        self._town_names = Names([name for name, _ in surroundings.towns])
        self._regions = {joined(words(name)) for name in surroundings.regions}
        self._countries = {joined(words(name)): code for name, code in surroundings.countries.items()}
        for group in vocabulary.groups(vocabulary.COUNTRIES):
            self._countries.update((joined(words(name)), group[0]) for name in group)
        self._long_countries = [name for name in self._countries if len(name) > 7]
        self._country_names = Names(self._long_countries)
        self._mentions: dict[Words, Mention | None] = {}
        self.towns_by_postcode: dict[str, set[str]] = defaultdict(set)
        for town, postcodes in surroundings.postcodes.items():
            for postcode in postcodes:
                self.towns_by_postcode[postcode].add(town)

    def read(self, tokens: list[Token], street: range) -> Reading:
        reading = Reading()
        free = [at for at in range(len(tokens)) if at not in street]
        placed: set[int] = set()

        def take(run: range) -> None:
            free[:] = [at for at in free if at not in run]

        for run, some in spans(tokens, free):
            key = joined(some)
            if run[0] not in free or run[-1] not in free or tokens[run[0]].column is Column.NUMBER:
                continue
            if key.isdigit() and run.stop == street.start and not _has_short_number(tokens, free):
                continue  # "1200 Main Street", even if that is a postcode too
            if len(key) > 3 and postcode_key(key) in self.towns_by_postcode:
                reading.postcodes.append(postcode_key(key))
                take(run)
            elif len(key) > 1 and (mention := self._mention(some)):
                reading.mentions.append(mention)
                placed.update(run if mention.towns else ())
                take(run)
        if number := _number_among(tokens, free, street):
            reading.number = number_key(joined(tuple(tokens[at].word for at in number)))
            take(number)
            if _belongs_elsewhere(tokens, free, number, street):
                reading.strays.append(reading.number)
        typed = [tokens[at].word for at in free if tokens[at].column is Column.POSTCODE]
        if any(word[0].isdigit() for word in typed):
            code = typed[1:] if typed[0] in self._countries and len(typed[-1]) > 3 else typed
            reading.postcodes.append(postcode_key("".join(code)))
            free = [at for at in free if tokens[at].column is not Column.POSTCODE]
        for at in free:
            self._place_rest(reading, tokens, at, {*street, *placed})
        return reading

    def _place_rest(self, reading: Reading, tokens: list[Token], at: int, names: set[int]) -> None:
        word, group, column = tokens[at]
        touches = any(other in names and tokens[other].group == group for other in (at - 1, at + 1))
        if word == reading.number or column is Column.COUNTRY:
            return
        if re.fullmatch(r"\d{4,6}|\d{2,4}-\d{3}", word):
            reading.postcodes.append(postcode_key(word))
        elif word in self._countries and at + 1 < len(tokens) and re.match(r"\d{4}", tokens[at + 1].word):
            reading.mentions.append(Mention(frozenset(), self._countries[word], False))
        elif touches or word[0].isdigit() or column is not Column.STREET or _names_a_street(word):
            reading.strays.append(word)
        else:
            reading.asides.append(word)

    def _mention(self, some: Words) -> Mention | None:
        if some not in self._mentions:
            key = joined(some)
            country, is_region = self._countries.get(key, ""), key in self._regions
            fits = {at: fit for at, fit in self._town_names.fits(some).items() if fit.trust > Trust.NONE}
            # A name that is right as it stands is no typo, and no word beside a name is one.
            is_padded = len(some) > 1 and any(self.is_town(part) for part in (some[1:], some[:-1]))
            most = 0.5 if country or is_region or is_padded else 9
            most = min([most, *(fit.cost + 0.5 for fit in fits.values())])
            towns = frozenset(self._towns[at] for at, fit in fits.items() if fit.cost <= most)
            if not (towns or country) and len(some) == 1 and len(key) > 7:
                near = (at for at, fit in self._country_names.fits(some).items() if fit.trust > Trust.NONE)
                country = next((self._countries[self._long_countries[at]] for at in near), "")
            self._mentions[some] = (
                Mention(towns, country, is_region) if towns or country or is_region else None
            )
        return self._mentions[some]

    def is_town(self, some: Words) -> bool:
        return self._town_names.has(some)


def _names_a_street(word: str) -> bool:
    return len(word) > 3 and word not in vocabulary.IN_NOTES_TOO.split() and bool(forms((word,)).common)


def _has_short_number(tokens: list[Token], free: list[int]) -> bool:
    return any(re.fullmatch(r"\d{1,3}([-/].*)?", tokens[at].word) for at in free)


def _number_among(tokens: list[Token], free: list[int], street: range) -> range:
    def rank(at: int) -> tuple[bool, bool, int]:
        is_beside = bool(street) and tokens[at].group == tokens[street[0]].group
        gap = street.start - at if at < street.start else at - street.stop
        return tokens[at].column is not Column.NUMBER, not is_beside, gap

    def is_number(at: int) -> bool:
        word, _, column = tokens[at]
        is_long = len(word) > 3 and word.isdigit()
        may_be_long = column is Column.NUMBER or not (rank(at)[1] or has_short)
        return word[0].isdigit() and column in (Column.STREET, Column.NUMBER) and (may_be_long or not is_long)

    has_short = _has_short_number(tokens, free)
    at = min(filter(is_number, free), key=rank, default=None)
    if at is None:
        return range(0)
    suffix = (
        tokens[at + 1].word.rstrip(".") if at + 1 in free and tokens[at + 1].group == tokens[at].group else ""
    )
    return range(at, at + 1 + ((len(suffix) == 1 and suffix.isalpha()) or suffix in _SUFFIXES))


def _belongs_elsewhere(tokens: list[Token], free: list[int], number: range, street: range) -> bool:
    """As in "Unknown 5, Street": the number stands with other words than the street's."""
    group = tokens[number[0]].group
    is_apart = not street or tokens[street[0]].group != group
    return is_apart and any(tokens[at].group == group for at in free)
