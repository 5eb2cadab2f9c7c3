"""Reads what has an address or a name from an OpenStreetMap file."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Any, NamedTuple

import osmium

from tourmarket.roads.addresses.gazetteer import Kind
from tourmarket.roads.addresses.query import Point, metres
from tourmarket.roads.maps.map_file import MapFile

Tags = dict[str, str]
Line = list[Point]

_LANDMARKS = frozenset(
    (
        "amenity",
        "shop",
        "tourism",
        "office",
        "craft",
        "healthcare",
        "leisure",
        "building",
        "aeroway",
        "historic",
    )
)
_OTHER_NAME = re.compile(r"(alt_|official_|short_|loc_|int_)?name(:[a-z]{2,3})?")
_ADDRESS = ("addr:city", "addr:suburb", "addr:postcode", "addr:country")
_LONGEST_SURE_GAP = 200.0  # metres between the two houses of an interpolation
_MOST_INTERPOLATED = 500


class Found(NamedTuple):
    name: str
    number: str
    kind: Kind
    point: Point
    city: str
    suburb: str
    postcode: str
    country: str


@dataclass
class Extract:
    found: list[Found] = field(default_factory=list)
    other_names: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    places: list[tuple[Tags, Point]] = field(default_factory=list)
    boundaries: list[tuple[Tags, list[Line]]] = field(default_factory=list)  # no lines if the map cuts it


def names_in(tags: Tags) -> set[str]:
    """With both halves of "Bolzano - Bozen"."""
    names = {value for key, value in tags.items() if _OTHER_NAME.fullmatch(key)}
    return names | {part for name in names for part in re.split(r";| [-/] ", name) if part}


def extract(source: MapFile) -> Extract:
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: MapFile) -> None:
        self._file, self._extract = osmium.io.File(str(source.path), source.format), Extract()
        self._inherited: dict[tuple[str, int], Tags] = {}  # from associatedStreet relations
        self._outlined: list[tuple[Tags, list[int]]] = []
        self._numbered_nodes: dict[int, Tags] = {}

    def read(self) -> Extract:
        for relation in osmium.FileProcessor(self._file, osmium.osm.RELATION):
            self._relation(relation)
        objects = osmium.FileProcessor(self._file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        wanted = osmium.filter.KeyFilter("name", "addr:housenumber", "addr:housename", "addr:interpolation")
        item: Any
        for item in objects.with_filter(wanted):
            tags = self._tags(item)
            if item.is_way():
                self._way(item, tags)
            elif item.location.valid():
                self._add(tags, (item.lon, item.lat))
                if "addr:housenumber" in tags:
                    self._numbered_nodes[item.id] = tags
        self._outlines(objects.node_location_storage)
        return self._extract

    def _tags(self, item: Any) -> Tags:
        tags = islice(item.tags, len(item.tags))  # reaching the end costs a slow exception in C++
        own = {key: " ".join(value.split()) for key, value in tags if value.strip()}
        return self._inherited.get((item.type_str(), item.id), {}) | own

    def _relation(self, relation: Any) -> None:
        tags = self._tags(relation)
        if tags.get("type") in ("associatedStreet", "street"):
            shared = {key: tags[key] for key in _ADDRESS if key in tags}
            shared["addr:street"] = tags.get("name") or tags.get("addr:street", "")
            for member in relation.members:
                if member.role != "street":
                    self._inherited[member.type, member.ref] = shared
        elif tags.get("type") in ("boundary", "multipolygon") and (
            "name" in tags or "addr:housenumber" in tags or "postal_code" in tags
        ):
            ways = [m.ref for m in relation.members if m.type == "w" and m.role in ("outer", "inner", "")]
            self._outlined.append((self._inherited.get(("r", relation.id), {}) | tags, ways))

    def _way(self, way: Any, tags: Tags) -> None:
        nodes = [(node.ref, (node.lon, node.lat)) for node in way.nodes if node.location.valid()]
        line = [point for _, point in nodes]
        if not line:
            return
        if "addr:interpolation" in tags:
            self._interpolate(tags, nodes)
        elif "highway" in tags and "name" in tags:
            if tags["highway"] not in ("platform", "bus_stop", "proposed"):
                self._keep(tags["name"], "", Kind.STREET, _along(line, 0.5), {})
                self._extract.other_names[tags["name"]] |= names_in(tags)
        elif tags.get("boundary") in ("administrative", "postal_code"):
            if _is_closed([line]):
                self._extract.boundaries.append((tags, [line]))
        else:
            self._add(tags, _middle(line))

    def _outlines(self, locations: Any) -> None:
        """The ways of a relation seldom have tags, so they take a pass of their own."""
        wanted = osmium.filter.IdFilter(way for _, ways in self._outlined for way in ways if way > 0)
        placing = osmium.NodeLocationsForWays(locations)
        placing.ignore_errors()
        lines: dict[int, Line] = {}
        way: Any
        for way in osmium.FileProcessor(self._file, osmium.osm.WAY).with_filter(wanted).with_filter(placing):
            if len(way.nodes) and all(node.location.valid() for node in way.nodes):
                lines[way.id] = [(node.lon, node.lat) for node in way.nodes]
        for tags, ways in self._outlined:
            outline = [lines[way] for way in dict.fromkeys(ways) if way in lines]
            if tags.get("boundary") in ("administrative", "postal_code"):
                is_whole = len(outline) == len(set(ways)) and _is_closed(outline)
                self._extract.boundaries.append((tags, outline if is_whole else []))
            elif outline and "boundary" not in tags:
                self._add(tags, _middle([point for line in outline for point in line]))

    def _add(self, tags: Tags, point: Point) -> None:
        street, number = tags.get("addr:street") or tags.get("addr:place"), tags.get("addr:housenumber")
        if street and number:
            self._keep(street, number, Kind.HOUSE, point, tags)
        if "addr:housename" in tags:
            self._keep(tags["addr:housename"], "", Kind.LANDMARK, point, tags)
        if "name" not in tags:
            return
        if "place" in tags:
            self._extract.places.append((tags, point))
        is_signpost = tags.get("tourism") == "information"
        is_site = tags.get("railway") in ("station", "halt") or tags.get("landuse") == "industrial"
        is_small_place = tags.get("place") in ("farm", "isolated_dwelling", "square", "locality")
        if is_site or is_small_place or not (_LANDMARKS.isdisjoint(tags) or is_signpost):
            self._keep(tags["name"], "", Kind.LANDMARK, point, tags)
            self._extract.other_names[tags["name"]] |= names_in(tags)

    def _keep(self, name: str, number: str, kind: Kind, point: Point, tags: Tags) -> None:
        city, suburb, postcode, country = (tags.get(key, "") for key in _ADDRESS)
        point = (round(point[0], 6), round(point[1], 6))
        self._extract.found.append(Found(name, number, kind, point, city, suburb, postcode, country))

    def _interpolate(self, tags: Tags, nodes: list[tuple[int, Point]]) -> None:
        houses = [
            (at, self._numbered_nodes[n]) for at, (n, _) in enumerate(nodes) if n in self._numbered_nodes
        ]
        for (start, first), (end, last) in pairwise(houses):
            line = [point for _, point in nodes[start : end + 1]]
            shared = last | first | tags
            kind = Kind.INTERPOLATED if _length(line) <= _LONGEST_SURE_GAP else Kind.ROUGH
            between = _between(
                first["addr:housenumber"], last["addr:housenumber"], tags["addr:interpolation"]
            )
            if street := shared.get("addr:street") or shared.get("addr:place"):
                for number, share in between:
                    self._keep(street, number, kind, _along(line, share), shared)


def _between(first: str, last: str, rule: str) -> Iterator[tuple[str, float]]:
    """The numbers between two houses, each with its share of the way."""
    if rule == "alphabetic":
        stem = last[:-1] if last[-1].isalpha() else last
        if {first.removeprefix(stem).lower(), last.removeprefix(stem).lower()} <= {"", *"abcdefghijklmnop"}:
            start, end = (ord(number.removeprefix(stem).lower() or "`") for number in (first, last))
            for code in range(min(start, end) + 1, max(start, end)):
                yield stem + chr(code), (code - start) / (end - start)
    elif first.isdecimal() and last.isdecimal() and abs(int(last) - int(first)) <= _MOST_INTERPOLATED:
        step = int(rule) if rule.isdecimal() else {"odd": 2, "even": 2, "all": 1}.get(rule, 0)
        start, end = int(first), int(last)
        for number in range(min(start, end) + step, max(start, end), step) if step else ():
            yield str(number), (number - start) / (end - start)


def _is_closed(lines: list[Line]) -> bool:
    ends = Counter(end for line in lines for end in (line[0], line[-1]))
    return all(count % 2 == 0 for count in ends.values())


def _middle(points: Line) -> Point:
    easts, norths = zip(*points, strict=True)
    return (min(easts) + max(easts)) / 2, (min(norths) + max(norths)) / 2


def _length(line: Line) -> float:
    return sum(metres(a, b) for a, b in pairwise(line))


def _along(line: Line, share: float) -> Point:
    left = share * _length(line)
    for a, b in pairwise(line):
        if left < (leg := metres(a, b)):
            return a[0] + (b[0] - a[0]) * left / leg, a[1] + (b[1] - a[1]) * left / leg
        left -= leg
    return line[-1]
