"""VRPLIB and TSPLIB files, with PyVRP's sections and LKH-3's dialects."""

import re

from tourmarket.formats.text import naming
from tourmarket.formats.vrplib.document import Document
from tourmarket.formats.vrplib.fleet import read_fleet
from tourmarket.formats.vrplib.stops import read_stops
from tourmarket.formats.vrplib.travel import read_travel
from tourmarket.model.errors import InputError, notice
from tourmarket.model.problem import Problem

_SIGNS = re.compile(
    r"(?im)^[^\S\n]*(\w+_SECTION[^\S\n]*+:?[^\S\n]*$|DIMENSION(?:[^\S\n]*+[:=\n]|[^\S\n])[^\S\n]*+\d+\s*$"
    r"|(NAME|TYPE|EDGE_WEIGHT_TYPE)[^\S\n]*:[^,;\n]*\n\s*[A-Z_]+[^\S\n]*:[^,;\n]*$)"
)
# Types whose rules all stand in keys and sections.
_PLAIN_TYPE = re.compile(
    r"(A|D|AD|O|CO|HF|MD|SD|PC|MT|G)?C?VRP(B|SPD|MPD)?(TWR?)?|(A|M|PD)?TSP(TW)?|PDP(TW)?|"
)
# Types that imply a rule or an objective of their own.
_REFUSED_TYPES = {
    *("SOP", "HCP", "HPP", "TOUR", "CCVRP", "MLP", "TRP", "1-PDTSP", "M-PDTSP", "M1-PDTSP", "PDTSPF"),
    *("PDTSPL", "RCTVRP", "RCTVRPTW", "TSPDL", "TSPPD", "STTSP", "CTSP", "GTSP", "AGTSP", "OP", "TOP"),
}


def matches(head: str) -> bool:
    return bool(_SIGNS.search(head))


def parse(text: str, source: str, name: str, rounding: str | None) -> Problem:
    document = Document(text, source)
    title = document.take("NAME")
    kind, kind_key = document.word("TYPE")
    if kind in _REFUSED_TYPES:
        raise kind_key.error(f"{kind} is not supported")
    if not _PLAIN_TYPE.fullmatch(kind):
        notice(f"{source}: TYPE {kind} is not known; only the rules in the file's sections are kept")
    travel = read_travel(document, rounding)
    stops = read_stops(document, kind)
    vehicles = read_fleet(document, kind, stops["depots"], stops["windows"])
    document.refuse_unread()
    _require_sections(document, kind)
    if title and title.rows:
        name = title.rows[0].strip()
    with naming(source):
        return Problem(name=name, vehicles=vehicles, **travel, **stops)


def _require_sections(document: Document, kind: str) -> None:
    """A file that ends between two sections is well formed, but its header promises more."""
    if "PICKUP_AND_DELIVERY_SECTION" in document:
        return
    promised = {
        "PICKUP_AND_DELIVERY_SECTION": bool(re.search("SPD|MPD|^PD", kind)),
        "DEMAND_SECTION": "CAPACITY" in document and "TSP" not in kind and "BACKHAUL_SECTION" not in document,
        "TIME_WINDOW_SECTION": "TW" in kind,
        "BACKHAUL_SECTION": "VRPB" in kind,
        "PRIZE_SECTION": kind.startswith("PC") and "PRIZE" not in document,
        "MUTUALLY_EXCLUSIVE_GROUP_SECTION": kind == "GVRP",
    }
    for name, needed in promised.items():
        if needed and name not in document:
            raise InputError(f"{document.source}: the header calls for a {name}; is the file cut short?")
