"""What a column's heading means."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

HEADER_ROWS = 40  # the header stands within this many rows of the top
WEAK = 1000  # the rank from which a heading gives way to a clearer one
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344}
_UNITS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes minuten",
    "h": "h hr hrs hour hours",
    "m": "m metres meters",
    "km": "km kms kilometres kilometers",
    "mi": "mi mile miles",
    "kg": "kg kgs",
    "g": "g",
    "t": "t ton tons tonnes",
    "lb": "lb lbs",
    "m3": "m3 cbm",
    "l": "l litres liters",
    "ft3": "ft3 cuft",
}
UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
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
    "nombre, location, site, place, label, order, description, address",
    "type": "type, kind, role, stop type, location type, is depot, depot",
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
    "break": "break, break duration, break length",
    "break window": "break window, break between",
}


class Heading(NamedTuple):
    meaning: str
    rank: int
    unit: str


Vocabulary = Mapping[str, tuple[str, int]]


def _vocabulary(meanings: Mapping[str, str]) -> Vocabulary:
    return {
        name.replace(" ", ""): (meaning, WEAK * weak + rank)
        for meaning, names in meanings.items()
        for weak, group in enumerate(names.split("|"))
        for rank, name in enumerate(group.split(","))
    }


ORDERS, FLEET = _vocabulary(_ORDERS), _vocabulary(_FLEET)


@lru_cache(maxsize=1024)
def _words(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("/", " per " if "cost" in text.lower() else " ")
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return tuple("max" if word == "maximum" else word for word in re.findall(r"[^\W_]+", plain))


def understand(heading: object, vocabulary: Vocabulary) -> Heading | None:
    """Case, accents, spaces and punctuation do not count. A unit may follow, or anything in brackets."""
    if not isinstance(heading, str) or len(heading) > 80 or heading[:1].isdigit():
        return None
    words, outside = _words(heading), _words(re.sub(r"[(\[].*", "", heading))
    units = [UNIT_OF[word] for word in words[1:] if word in UNIT_OF]
    unit = units[-1] if units else ""
    forms = [words, outside]
    if outside and outside[-1] in UNIT_OF:
        forms += [outside[:-1], outside[:-2] if outside[-2:-1] == ("in",) else ()]
    for form in forms:
        if found := vocabulary.get("".join(form)):
            meaning, rank = found
            if meaning in ("distance cost", "max distance") and unit not in ("", *METRES):
                return None
            if meaning in ("demand", "capacity") and unit in _KIND_OF:
                meaning += f" {_KIND_OF[unit]}"
            return Heading(meaning, rank, "" if "mm" in words else unit)  # "hh:mm" names no unit
    return None


def known_headings(row: Iterable[object]) -> int:
    return sum(bool(understand(cell, ORDERS) or understand(cell, FLEET)) for cell in row)
