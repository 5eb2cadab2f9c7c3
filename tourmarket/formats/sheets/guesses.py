"""The meanings that a heading's notions allow. The column's cells then decide among them."""

from collections.abc import Iterator
from typing import NamedTuple

from tourmarket.formats.sheets.meanings import LOADS, WINDOW, WINDOW_NUMBERS
from tourmarket.formats.sheets.words import Wording


class Pattern(NamedTuple):
    meaning: str
    needed: frozenset[str]
    allowed: frozenset[str]
    strangers: int  # how many unknown words may stand beside them
    preference: int  # among the patterns of its meaning; the lowest wins


def _patterns(meaning: str, choices: str, allowed: str = "", strangers: int = 1) -> list[Pattern]:
    """`choices` are sets of notions with commas between them. A unit is a notion too: "=kg"."""
    sets = [frozenset(choice.split()) for choice in choices.split(",")]
    return [
        Pattern(meaning, one, one | frozenset(allowed.split()), strangers, at) for at, one in enumerate(sets)
    ]


def _places(prefix: str, sides: str, owner: str) -> list[Pattern]:
    """One of `sides` is needed, if there are any."""
    point = f"{owner} coord place address"
    forms = [
        ("coordinates", "lat lon, coord, place, address", point, 2),
        ("latitude", "lat", point + " y", 2),
        ("longitude", "lon", point + " x", 2),
        ("x", "x", point, 0),
        ("y", "y", point, 0),
        ("house number", "house id, street id", f"{owner} address", 0),
        ("street", "street", f"{owner} address house id name", 1),
        ("postcode", "postcode", f"{owner} address id", 1),
        ("city", "city", f"{owner} address name postcode", 0),
        ("country", "country", f"{owner} address name id", 0),
        ("address", "address", f"{owner} place postcode item", 1),
    ]
    return [
        pattern._replace(needed=pattern.needed | set(side.split()))
        for meaning, choices, allowed, strangers in forms
        for pattern in _patterns(prefix + meaning, choices, f"{allowed} {sides}", strangers)
        for side in sides.split() or [""]
    ]


def _visits(prefix: str, side: str, owner: str) -> list[Pattern]:
    timely = f"{owner} time window date need service shift"
    patterns = [
        *_patterns("window", "window, time, start end, start =h, shift =h", f"{timely} start end"),
        *_patterns("earliest", "start, early, after", f"{timely} start early"),
        *_patterns("earliest", "vehicle", f"{owner} time window", 0),  # the Dutch "van"
        *_patterns("latest", "late start", timely),
        *_patterns("latest", "end, late, max time, max window", f"{timely} end late"),
        *_patterns("service", "service time, service duration, service =min", f"{owner} time place need"),
        *_patterns("service", "service, duration, order length", f"{owner} time place need length", 0),
        *_patterns("service", "time =min, time =s, order =min, time place", owner + " place", 0),
    ]
    return [
        pattern._replace(meaning=prefix + pattern.meaning, needed=pattern.needed | set(side.split()))
        for pattern in patterns
    ]


_ORDER = "order customer drop shipment"
_CARGO = f"{_ORDER} demand quantity count need goods"
_PIECES = "packages parcels"
ORDER_PATTERNS = [
    *_places("", "", f"{_ORDER} end"),
    *_places("pickup ", "pickup origin start", "order customer shipment"),
    *_places("depot ", "depot", "start origin"),
    *_visits("", "", _ORDER),
    *(one for side in ("pickup", "origin") for one in _visits("pickup ", side, f"order customer {side}")),
    *_patterns("date", "drop date, service date, route date, need date", f"{_ORDER} time need"),
    *_patterns("date", "drop date, pickup date, end date, date", "time", 0),
    *_patterns("is depot", "depot", "start", 0),
    *_patterns("is pickup", "pickup", "", 0),
    *_patterns("type", "type, pickup drop", f"{_ORDER} place service pickup", 0),
    *_patterns("shipment", "pair, pair end, shipment, pickup id", "id order pickup drop shipment group", 0),
    *_patterns("id", "order id, drop id, id, customer id, place id", "order", 0),
    *_patterns("name", "customer name, name, customer, drop end name", f"{_ORDER} place name", 0),
    *_patterns("pickup name", "pickup name, origin name, pickup customer", "place customer", 0),
    *_patterns("pickup", "pickup, return", "order demand quantity count amount", 0),
    *(
        one
        for kind in LOADS
        for one in (
            *_patterns(f"demand {kind}", kind, f"{_CARGO} {_PIECES * (kind in LOADS[:2])}"),
            *_patterns(f"pickup {kind}", f"pickup {kind}, return {kind}", "order demand quantity count"),
        )
    ),
    *_patterns("demand", "demand, quantity", f"{_CARGO} item amount"),
    *_patterns("demand", "drop amount, item count, count", "", 0),
    *_patterns("demand", "=kg, =t, =lb, =m3, =l, =ft3, capacity need", _CARGO, 0),
    *_patterns("skills", "skills", f"{_ORDER} need vehicle driver name"),
    *_patterns("priority", "priority", _ORDER + " id type level"),
    *_patterns("same vehicle", "same vehicle, same route, same driver, same", "group id order need", 0),
    *_patterns("vehicle", "vehicle, driver", "need name id type fixed plate vehicle driver drop", 0),
    *_patterns("max ride time", "max ride, ride time", "time duration max passengers"),
    *_patterns("max ride time", "max time vehicle", "", 0),
    *_patterns("directly after", "directly after", "order id rule"),
    *_patterns("incompatible", "apart, not same, not", "goods need type vehicle rule demand", 0),
    *_patterns("goods", "goods, demand type, item type", "type group level", 0),
    *_patterns("splittable", "split", f"{_ORDER} need demand"),
    *_patterns("id", "trips id", "", 0),
    *_patterns("name", "passengers", "name", 0),
    *_patterns("coordinates", "drop, end, ", "drop end", 2),
    *_patterns("pickup coordinates", "pickup, origin, start", "", 0),
    *_patterns("address", "drop, end", "place drop end", 0),
    *_patterns("pickup address", "pickup, origin, start", "place", 0),
    *_patterns("window", "", _ORDER, 2),
    *_patterns("type", "", _ORDER + " service profile", 2),
]

_OWN = "vehicle driver route"
_SHIFT = f"{_OWN} shift time window"
_PRICE = f"{_OWN} cost money"
FLEET_PATTERNS = [
    *_places("", "", f"{_OWN} start origin depot"),
    *_places("end ", "end drop return", f"{_OWN} depot"),
    *_patterns(
        "break after", "break after, driving break max, driving end break, max end break", "driving max time"
    ),
    *_patterns("driving break", "driving break", "duration time length"),
    *_patterns("break window", "break", "window time start end driver"),
    *_patterns("break start", "break start, break early", "time window start early driver"),
    *_patterns("break end", "break end, break late", "time window end late start driver"),
    *_patterns("break", "break", "duration time length service driver"),
    *_patterns("overtime cost", "overtime cost, overtime money, overtime =h", f"{_PRICE} hourly time"),
    *_patterns("regular duration", "regular, overtime after, overtime start", f"{_SHIFT} duration"),
    *_patterns("window", "shift, window, time", f"{_SHIFT} start end"),
    *_patterns("earliest", "start, early, departure", f"{_SHIFT} start early"),
    *_patterns("latest", "end, late, return time", f"{_SHIFT} end late return"),
    *_patterns("returns", "return, end depot", f"{_OWN} depot end start trips need rule"),
    *_patterns("open route", "start route, start end", "", 0),
    *_patterns("end depot", "end, return, drop", f"{_OWN} depot place name id end", 0),
    *_patterns(
        "depot", "depot, start, origin, departure, place", f"{_OWN} depot start place name id need", 0
    ),
    *_patterns("reloads", "reload", f"{_OWN} max need trips depot count"),
    *_patterns("trips", "trips", f"{_OWN} max count id date need"),
    *_patterns("fixed cost", "fixed cost, fixed money, cost date, cost vehicle", f"{_PRICE} date"),
    *_patterns("distance cost", "cost =km, cost =mi, money =km, money =mi, cost distance", _PRICE),
    *_patterns(
        "hourly cost", "cost =h, money =h, cost hourly, money hourly, cost window", f"{_PRICE} time shift"
    ),
    *(
        one
        for kind in LOADS
        for one in _patterns(f"capacity {kind}", kind, f"{_OWN} max capacity demand count id")
    ),
    *_patterns("capacity", "capacity, max demand, max quantity", f"{_OWN} max demand quantity"),
    *_patterns("capacity", "max =kg, max =t, max =lb, max =m3, max =l", _OWN, 0),
    *_patterns("max stops", "max order, max drop, max customer", f"{_OWN} count id date"),
    *_patterns("max distance", "max distance, max =km, max =mi", f"{_OWN} driving date"),
    *_patterns("max driving", "max driving", f"{_OWN} time duration date"),
    *_patterns(
        "max duration",
        "max time, max duration, max shift, max =h, shift duration, shift length, shift =h",
        _SHIFT + " date",
    ),
    *_patterns("count", "count, quantity", "vehicle shift", 0),
    *_patterns("skills", "skills", _OWN + " name"),
    *_patterns("profile", "profile", f"{_OWN} driving type"),
    *_patterns("speed", "speed", f"{_OWN} driving"),
    *_patterns("name", "name, vehicle, driver, plate, id, type", f"{_OWN} name id type plate", 0),
]


def guesses(words: Wording, patterns: list[Pattern]) -> Iterator[Pattern]:
    """The likeliest first."""
    offered = words.notions | {f"={words.unit}"}
    for one in patterns:
        if not (one.needed <= offered and words.notions <= one.allowed and words.unknown <= one.strangers):
            continue
        if words.unit and not _takes(one.meaning, words.unit):
            continue
        if words.number < 2 or one.meaning in ("trips", "max driving", "break after"):
            yield one
        elif one.meaning in WINDOW and f" {words.number}" in WINDOW_NUMBERS and patterns is ORDER_PATTERNS:
            yield one._replace(meaning=f"{one.meaning} {words.number}")


def _takes(meaning: str, unit: str) -> bool:
    """Loading metres are no time of service, nor are minutes a load."""
    timely = unit in ("s", "min", "h")
    if meaning.removeprefix("pickup ") in (*WINDOW, "service"):
        return timely
    return not (timely and meaning.startswith(("demand", "capacity")))
