"""What a column's heading means: by the usual headings, else by its words, and then by its cells."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from tourmarket.formats.sheets import looks
from tourmarket.formats.sheets.dates import weekdays
from tourmarket.formats.sheets.guesses import FLEET_PATTERNS, ORDER_PATTERNS, Pattern, guesses
from tourmarket.formats.sheets.meanings import DETAIL, IGNORE, OF_FLEET, OF_ORDERS, POINT, WINDOW
from tourmarket.formats.sheets.words import UNIT_OF, Wording, wording

HEADER_ROWS = 40  # the header stands within this many rows of the top
WEAK = 1000  # the rank from which a heading gives way to a clearer one
GUESSED = 2000  # likewise, of a heading that is known only by its words
METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344}
_KIND_OF = dict.fromkeys(("kg", "g", "t", "lb"), "weight") | dict.fromkeys(("m3", "l", "ft3"), "volume")

# Headings in order of preference. Those after the bar are weak.
_PLACE = {
    "latitude": "latitude, lat, breitengrad, latitud, latitudine, gps lat, gps latitude, geo lat | breite",
    "longitude": "longitude, lon, lng, long, langengrad, laengengrad, longitud, longitudine, "
    "gps lon, gps lng, "
    "gps long, gps longitude, geo lon, geo lng | lange",
    "x": "x, x coord, x coordinate, coord x, pos x, easting",
    "y": "y, y coord, y coordinate, coord y, pos y, northing",
}
_LOADS = {
    "weight": "weight, mass, gewicht, poids, peso, gross weight, total weight",
    "volume": "volume, vol, volumen, cube",
    **{kind: kind for kind in ("pallets", "crates", "boxes", "parcels", "packages", "cases", "passengers")},
}
_SKILLS = "skills, skill, required skills, skills required, capabilities | requires, requirements"
_WINDOWS = ("time window", "window", "tw", "delivery window")
_ORDERS = {
    "id": "id, order id, order no, order number, stop id, job id, reference, ref, no, nr, number, "
    "customer id, "
    "customer no, cust no, customer number",
    "name": "name, customer name, stop name, location name, customer, client, stop, company, kunde, nom, "
    "nombre, location, site, place, label, alias, order, description, last name, surname, nachname",
    "type": "type, kind, role, stop type, location type",
    **_PLACE,
    "demand": "demand, demands, load, bedarf, demande, demanda | quantity, qty, amount, units, "
    "size, delivery, "
    "menge, quantite, cantidad",
    **{f"demand {kind}": f"{names}, demand {kind}, load {kind}" for kind, names in _LOADS.items()},
    "pickup": "pickup, pickups, collection, collect, returns, pickup quantity, pickup amount",
    "earliest": ", ".join(
        f"{window} {end}" for window in _WINDOWS for end in ("start", "from", "open", "begin")
    )
    + ", earliest, earliest time, earliest arrival, earliest delivery, ready time, ready, "
    "not before, tw early, "
    "open time, opening time, time from, from time, start time, deliver from, delivery from | "
    "from, start, open, opens, opening, after, von",
    "latest": ", ".join(f"{window} {end}" for window in _WINDOWS for end in ("end", "to", "close", "until"))
    + ", latest, latest time, latest arrival, latest delivery, due time, deadline, not after, tw late, "
    "close time, closing time, time to, to time, end time, deliver by, delivery to | "
    "due, due date, to, until, end, close, closes, closing, before, bis",
    "window": ", ".join(_WINDOWS) + ", time windows, windows, time slot, zeitfenster | slot, opening hours",
    "service": "service time, service duration, stop time, stop duration, time on site, unloading time, "
    "unload time, dwell time, handling time, visit duration, servicezeit | service, duration, dauer",
    "skills": _SKILLS,
    "priority": "priority, prio",
}
_FLEET = {
    "name": "name, vehicle name, vehicle, vehicle id, id, truck, van, fahrzeug, plate, "
    "vehicle type, type, driver",
    "count": "count, number of vehicles, vehicle count, anzahl | vehicles, quantity, qty, available",
    "capacity": "capacity, vehicle capacity, max load, payload, kapazitat, capacite, capacidad | cap, load",
    **{
        f"capacity {kind}": f"capacity {kind}, {kind} capacity, max {kind}, {kind} limit | {names}"
        for kind, names in _LOADS.items()
    },
    **{
        axis: f"depot {axis}, start {axis}, depot {axis[:3]}, start {axis[:3]}, {names}"
        for axis, names in _PLACE.items()
    },
    "earliest": "shift start, shift from, start time, available from, earliest, earliest start, "
    "window start, "
    "time window start, tw start | from, start, von",
    "latest": "shift end, shift to, end time, available until, available to, latest, latest end, window end, "
    "time window end, tw end | to, until, end, bis",
    "window": "shift, working hours, time window, window",
    "depot": "depot, start depot, start location, base | home",
    "end depot": "end depot, end location, return to",
    "skills": _SKILLS,
    "fixed cost": "fixed cost, fixed costs, cost per day, daily cost",
    "distance cost": "cost per, distance cost, cost per distance",
    "hourly cost": "cost per hour, cost per h, cost per hr, hourly cost, hourly rate",
    "max stops": "max stops, max orders, max tasks, max jobs",
    "max distance": "max distance, range, max km, max miles",
    "max duration": "max duration, max working time, max hours, max time",
    "regular duration": "paid hours",
    "break": "break, break duration, break length",
    "break window": "break window, break between",
}


class Heading(NamedTuple):
    meaning: str
    rank: int
    unit: str


class Vocabulary(NamedTuple):
    meanings: frozenset[str]
    usual: Mapping[str, tuple[str, int]]  # a heading's meaning and rank
    patterns: list[Pattern]


def _ranked(meanings: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    return {
        name.replace(" ", ""): (meaning, WEAK * weak + rank)
        for meaning, names in meanings.items()
        for weak, group in enumerate(names.split("|"))
        for rank, name in enumerate(group.split(","))
    }


ORDERS = Vocabulary(frozenset(OF_ORDERS), _ranked(_ORDERS), ORDER_PATTERNS)
FLEET = Vocabulary(frozenset((DETAIL, IGNORE, *OF_FLEET)), _ranked(_FLEET), FLEET_PATTERNS)


@lru_cache(maxsize=1024)
def _words(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("/", " per " if "cost" in text.lower() else " ")
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return tuple("max" if word == "maximum" else word for word in re.findall(r"[^\W_]+", plain))


def _with_unit(meaning: str, rank: int, unit: str) -> Heading:
    if meaning in ("demand", "capacity") and unit in _KIND_OF:
        meaning += f" {_KIND_OF[unit]}"
    return Heading(meaning, rank, unit)


def _usual(heading: str, vocabulary: Vocabulary) -> Heading | None:
    """Case, accents, spaces and punctuation do not count. A unit may follow, or anything in brackets."""
    words, outside = _words(heading), _words(re.sub(r"[(\[].*", "", heading))
    units = [UNIT_OF[word] for word in words[1:] if word in UNIT_OF]
    unit = units[-1] if units and "mm" not in words else ""  # "hh:mm" names no unit
    forms = [words, outside]
    if outside and outside[-1] in UNIT_OF:
        forms += [outside[:-1], outside[:-2] if outside[-2:-1] == ("in",) else ()]
    for form in forms:
        if found := vocabulary.usual.get("".join(form)):
            meaning, rank = found
            if meaning in ("distance cost", "max distance") and unit not in ("", *METRES):
                return None
            if meaning.startswith("demand") and "money" in wording(heading).notions:
                return None
            if meaning in ("x", "y") and wording(heading).notions & {"lat", "lon"}:
                return None
            return _with_unit(meaning, rank, unit)
    return None


def _readings(heading: object, vocabulary: Vocabulary) -> list[Heading]:
    """The likeliest first."""
    if not isinstance(heading, str) or not 0 < len(heading) <= 80:
        return []
    words = wording(heading)
    found = [
        _with_unit(
            one.meaning, GUESSED + 100 * words.unknown + 10 * one.preference + len(words.notions), words.unit
        )
        for one in guesses(words, vocabulary.patterns)
    ]
    numbered = found and found[0].meaning[-1].isdigit()
    usual = None if numbered or heading[0].isdigit() else _usual(heading, vocabulary)
    return [usual, *found] if usual else found


def understand(heading: object, vocabulary: Vocabulary) -> Heading | None:
    """By the heading alone."""
    found = _readings(heading, vocabulary)
    return found[0] if found and (found[0].rank < GUESSED or _says_something(str(heading))) else None


def _says_something(heading: str) -> bool:
    words = wording(heading)
    return bool(words.notions - {"order", "customer", "drop"} or words.unit) or not words.unknown


def understand_column(heading: str, sample: Sequence[Any], vocabulary: Vocabulary) -> Heading | None:
    """`sample` holds some of the filled cells."""
    found = _readings(heading, vocabulary)
    words = wording(heading[:80])
    if weekdays(heading[:80]):  # its hours hold for one day only
        return None
    for one in found:
        if one.rank < GUESSED:
            if looks.fit(one.meaning, sample) >= 0.5 and not _is_point(one, sample):
                return one
        elif (sample or one.meaning in POINT[:4]) and _is_borne_out(one, words, sample):
            return one
    usual = found[0] if found and found[0].rank < GUESSED else None
    if usual and usual.meaning.startswith("demand") and looks.share(looks.is_money, sample) >= 0.5:
        return None
    # A clear heading holds even over bad cells, so that these are named.
    return usual if usual and (usual.rank < WEAK or looks.fit(usual.meaning, sample)) else None


def _is_borne_out(guess: Heading, words: Wording, sample: Sequence[Any]) -> bool:
    """The less its heading says, the more a column's cells must."""
    base = guess.meaning.removeprefix("pickup ").rstrip(" 2345")
    if base in WINDOW and not words.notions & {"window", "time", "shift", "early", "late"}:
        vague = base == "window" or words.unknown or "vehicle" in words.notions
        if vague and not looks.has_clock_times(sample):
            return False
    if base == "address" and "address" not in words.notions:
        return looks.share(looks.is_address, sample) >= 0.5
    if (
        base == "coordinates"
        and not words.notions & {"coord", "lat", "place"}
        and not looks.are_precise(sample)
    ):
        return False
    needed = 0.9 if base == "type" and "type" not in words.notions else 0.5
    return looks.fit(guess.meaning, sample) >= needed and not _is_point(guess, sample)


def _is_point(heading: Heading, sample: Sequence[Any]) -> bool:
    return heading.meaning == "name" and bool(sample) and looks.fit("coordinates", sample) > 0.5


def as_stated(meaning: str, heading: str, vocabulary: Vocabulary) -> Heading | None:
    """What `--columns MEANING=HEADING` says. The heading's unit holds unless the meaning has one."""
    name, unit = meaning.partition("(")[0].strip().casefold(), wording(meaning[:80]).unit
    if name in vocabulary.meanings:
        found = _with_unit(name, -1, unit)
    elif understood := understand(meaning, vocabulary):
        found = understood._replace(rank=-1)
    else:
        return None
    return found._replace(unit=found.unit or wording(heading[:80]).unit)


def known_headings(row: Iterable[object]) -> int:
    return sum(bool(understand(cell, ORDERS) or understand(cell, FLEET)) for cell in row)


def is_usual_heading(cell: object) -> bool:
    return any(one.rank < GUESSED for words in (ORDERS, FLEET) for one in _readings(cell, words))
