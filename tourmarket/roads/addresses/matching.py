"""Weighs every way to read an address against the gazetteer, and says what speaks against the best."""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tourmarket.roads.addresses.gazetteer import Gazetteer, Kind, Setting, Spot
from tourmarket.roads.addresses.names import Fit, Names, Trust
from tourmarket.roads.addresses.numbers import postcode_key
from tourmarket.roads.addresses.query import Match, Query, metres
from tourmarket.roads.addresses.reading import MOST_WORDS, Column, Reader, Reading, Token, spans, tokens_of
from tourmarket.roads.addresses.street import Street
from tourmarket.roads.addresses.words import Words, accents, joined, words

Search = Callable[[Words], dict[int, Fit]]

SAME_PLACE = 100.0  # metres
_SAME_STRETCH = 300.0  # a street that only just crosses a boundary is not in two towns
_MOST_LISTED = 3

# Costs, in typos.
_ABBREVIATED = 0.1
_ASIDE, _STRAY = 1.5, 3.0  # for each word that is not explained
_NO_SUCH_NUMBER = 2.0
_OTHER_POSTCODE, _OTHER_TOWN = 1.5, 4.0
_OTHER_ACCENT = 1.0
_CLOSE = 1.0  # a house that fits worse by less than this is a rival
_LISTED = 4.0  # and this, a candidate
_HOPELESS = 5.0  # the text fits so badly that no point is given


class _Agreement(NamedTuple):
    cost: float
    is_confirmed: bool  # a town or postcode was given, and is right
    objection: str


class _Candidate(NamedTuple):
    misfit: float  # of all but the number
    is_exact: bool  # a house with the number, or a landmark; else only the street
    spot: Spot
    street: Street
    fit: Fit
    reading: Reading
    agreement: _Agreement

    @property
    def cost(self) -> float:
        return self.misfit + (0 if self.is_exact else _NO_SUCH_NUMBER)


def label_of(spot: Spot, with_number: bool = True) -> str:
    street = f"{spot.name} {spot.number}" if with_number else spot.name
    town = f"{spot.setting.postcode if with_number else ''} {spot.setting.town}"
    return ", ".join(part.strip() for part in (street, town) if part.strip())


class Matcher:
    def __init__(self, gazetteer: Gazetteer, source: str = "the map") -> None:
        self._gazetteer, self._source = gazetteer, source
        self._names = Names(gazetteer.names, gazetteer.keys)
        self._reader = Reader(gazetteer.surroundings)
        self._streets: dict[int, Street] = {}

    def match(self, query: Query) -> Match:
        tokens = tokens_of(query)
        if not tokens or len(tokens) > MOST_WORDS:
            return Match(None, "too long for an address" if tokens else "the address is empty")
        # Looking for typos is slow in a large map, and finds no rival to a house that fits as it was typed.
        for search in (self._names.fits_without_typos, self._names.fits):
            candidates = sorted(
                self._candidates(tokens, accents(query.line), search), key=lambda one: one.cost
            )
            if candidates and candidates[0].cost <= _ABBREVIATED:
                break
        return self._verdict(query, tokens, candidates)

    def _verdict(self, query: Query, tokens: list[Token], candidates: list[_Candidate]) -> Match:
        is_house = bool(candidates) and candidates[0].is_exact and bool(candidates[0].spot.number)
        if not is_house and (town := self._town_alone(tokens)):
            return town
        if not candidates:
            return Match(None, f"{self._source} has no such street or place")
        best = candidates[0]
        if _is_hopeless(best):
            return Match(None, f"{self._source} has no such street or place{_listing(candidates, [])}")
        point, label, neighbours = best.spot.point, label_of(best.spot, best.is_exact), list[Spot]()
        if not best.is_exact:
            point, neighbours = best.street.near(best.reading.number, best.spot.setting.municipality)
        rivals = [other for other in candidates[1:] if _is_rival(other, best)]
        objections = list(self._objections(query, best, rivals))
        if not objections:
            return Match(point, "", label)
        return Match(point, "; ".join(objections) + _listing([best, *rivals, *candidates], neighbours), label)

    def _town_alone(self, tokens: list[Token]) -> Match | None:
        reading = self._reader.read(tokens, range(0))
        if reading.number or reading.strays or reading.asides:
            return None
        towns = next((mention.towns for mention in reading.mentions if mention.towns), frozenset())
        for postcode in () if towns else reading.postcodes:
            towns = frozenset(self._reader.towns_by_postcode.get(postcode, ()))
        if any(
            len(run) > 1 and self._names.has(typed) for run, typed in spans(tokens, [*range(len(tokens))])
        ):
            return None  # a name that is made of those of towns
        centres = [centre for centre in self._gazetteer.surroundings.centres if centre[0] in towns]
        if not centres:
            return Match(None, "no street is given")
        names = " | ".join(f"the centre of {name}" for name, *_ in centres[:_MOST_LISTED])
        return Match(centres[0][1:], f"no street is given; candidates: {names}", centres[0][0])

    def _candidates(self, tokens: list[Token], typed_accents: set[str], search: Search) -> list[_Candidate]:
        among = [at for at, token in enumerate(tokens) if token.column is Column.STREET]
        if not any(tokens[at].word[0].isalpha() for at in among):  # a village whose houses have no street
            among = [at for at, token in enumerate(tokens) if token.column is Column.CITY]
        options = []
        for run, typed in spans(tokens, among):
            if not joined(typed).isdigit() and (fits := self._fits(typed, search)):
                reading = self._reader.read(tokens, run)
                rest = _ASIDE * len(reading.asides) + _STRAY * len(reading.strays)
                options += [(rest + fit.cost, name, fit, reading) for name, fit in fits.items()]
        options.sort(key=lambda option: option[0])
        # Of two names that differ in an accent, the one without is not meant where the accent was typed.
        accented = [accents(self._gazetteer.names[name]) & typed_accents for _, name, _, _ in options]
        found: list[_Candidate] = []
        least = math.inf
        for (cost, name, fit, reading), shared in zip(options, accented, strict=True):
            if cost > least + _LISTED:
                break
            if any(
                other > shared and option[0] == cost for option, other in zip(options, accented, strict=True)
            ):
                cost += _OTHER_ACCENT
            for candidate in self._on_street(self._street(name), cost, fit, reading):
                found.append(candidate)
                least = min(least, candidate.cost)
        return found

    def _fits(self, typed: Words, search: Search) -> dict[int, Fit]:
        """A town's name stands for no station or shop, and for a street only if that has just this name."""
        if not self._reader.is_town(typed):
            return search(typed)
        fits = self._names.fits_without_typos(typed)
        return {name: fit for name, fit in fits.items() if fit.cost == 0 and self._street(name).stretches}

    def _street(self, name: int) -> Street:
        index = self._gazetteer.named[name]
        if index not in self._streets:
            self._streets[index] = Street(self._gazetteer.spots(index))
        return self._streets[index]

    def _on_street(self, street: Street, cost: float, fit: Fit, reading: Reading) -> Iterator[_Candidate]:
        for is_exact, spots, extra in (
            (True, street.houses(reading.number), 0.0),
            (True, street.landmarks, _STRAY if reading.number else 0.0),
            (False, street.stretches.values(), 0.0),
        ):
            for spot in spots:
                agreement = self._agreement(reading, spot.setting)
                yield _Candidate(
                    cost + extra + agreement.cost, is_exact, spot, street, fit, reading, agreement
                )

    def _agreement(self, reading: Reading, setting: Setting) -> _Agreement:
        named = [town for mention in reading.mentions for town in setting.towns if town in mention.towns]
        for towns, country, is_region in reading.mentions:
            if not towns.isdisjoint(setting.towns) or (country and setting.country == country):
                continue
            if (is_region and named and not country) or (country and not towns and not setting.country):
                continue
            where = f"in {min(towns)}" if towns else f"in {country.upper()}" if country else "in that region"
            return _Agreement(_OTHER_TOWN, False, f"it was not found {where}")
        if not reading.postcodes:
            return _Agreement(0.0, bool(named), "")
        known = self._gazetteer.surroundings.postcodes
        expected = {postcode_key(code) for code in setting.postcode.split(";") if code}
        expected = expected or {code for town in named or setting.towns for code in known.get(town, ())}
        if expected.issuperset(reading.postcodes):
            return _Agreement(0.0, True, "")
        if expected or any(postcode in self._reader.towns_by_postcode for postcode in reading.postcodes):
            return _Agreement(_OTHER_POSTCODE if named else _OTHER_TOWN, False, "the postcode does not fit")
        return _Agreement(0.0, bool(named), "" if named else f"{self._source} does not have that postcode")

    def _objections(self, query: Query, best: _Candidate, rivals: list[_Candidate]) -> Iterator[str]:
        reading, is_confirmed = best.reading, best.agreement.is_confirmed
        is_landmark = best.is_exact and best.spot.kind is Kind.LANDMARK
        if best.agreement.objection:
            yield best.agreement.objection
        if best.fit.trust < (Trust.IN_TOWN if is_confirmed and not is_landmark else Trust.FULL):
            yield f"{self._source} has only a similar name"
        unread = reading.strays + ([] if is_confirmed and not is_landmark else reading.asides)
        if unread := unread + ([reading.number] if is_landmark and reading.number else []):
            as_typed = {joined(words(word)): word for word in re.findall(r"\w+", query.line)}
            shown = " ".join(dict.fromkeys(as_typed.get(joined((word,)), word) for word in unread))
            yield f"{shown!r} was not understood"
        if not best.is_exact:
            lacks = f"{self._source} has no number {reading.number} in {label_of(best.spot, False)}"
            yield lacks if reading.number else "no house number is given"
        elif best.spot.kind is Kind.ROUGH:
            yield f"{self._source} only places it between two houses that are far apart"
        if rivals:
            yield "it fits more than one place"


def _is_hopeless(best: _Candidate) -> bool:
    """A wrong town alone does not make it so, nor do a customer's name and notes."""
    flaws, strays = best.fit.cost + best.agreement.cost, len(best.reading.strays)
    if best.is_exact and best.spot.number:
        return flaws + min(strays, 1) * _ASIDE > _HOPELESS
    return flaws + strays * _STRAY + (best.fit.trust is Trust.NONE) * _NO_SUCH_NUMBER > _HOPELESS


def _is_rival(other: _Candidate, best: _Candidate) -> bool:
    if other.misfit >= best.misfit + _CLOSE or metres(other.spot.point, best.spot.point) <= SAME_PLACE:
        return False
    if other.is_exact:
        return True
    # No map has every house, so a street that lacks the number may still be the one that is meant.
    if other.street is not best.street:
        return other.misfit <= best.misfit
    if best.spot.kind is Kind.LANDMARK:
        return True
    here, there = best.spot.setting.municipality, other.spot.setting.municipality
    if here == there or best.agreement.is_confirmed:
        return False
    ours = [spot.point for spot in best.street.spots if spot.setting.municipality == here]
    return bool(other.spot.number) or any(
        all(metres(spot.point, point) > _SAME_STRETCH for point in ours)
        for spot in best.street.spots
        if spot.setting.municipality == there
    )


def _listing(candidates: list[_Candidate], neighbours: list[Spot]) -> str:
    labels = {label_of(spot): spot for spot in neighbours}
    listed = {(spot.name, spot.setting.municipality) for spot in neighbours}
    for candidate in candidates:
        spot, label = candidate.spot, label_of(candidate.spot, candidate.is_exact)
        if candidate.is_exact and label in labels and metres(labels[label].point, spot.point) > SAME_PLACE:
            label += f" (at {spot.point[1]:.5f}, {spot.point[0]:.5f})"
        if not candidate.is_exact and label in labels and labels[label].kind is Kind.LANDMARK:
            labels[f"{label} (the street)"] = spot
        if candidate.is_exact or (spot.name, spot.setting.municipality) not in listed:
            labels.setdefault(label, spot)
        listed.add((spot.name, spot.setting.municipality))
    return f"; candidates: {' | '.join(list(labels)[: _MOST_LISTED + bool(neighbours)])}"
