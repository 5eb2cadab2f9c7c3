"""Says which town each spot lies in, by boundaries or else by the nearest place."""

import re
from collections import defaultdict

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.roads.addresses.extraction import Extract, Line, Tags, names_in
from tourmarket.roads.addresses.gazetteer import Gazetteer, Setting, Spot, Surroundings
from tourmarket.roads.addresses.numbers import postcode_key
from tourmarket.roads.addresses.query import METRES_PER_DEGREE, Point

# The usual reach of a place in metres. Distances are measured in these.
_SETTLEMENTS = {"city": 5000, "town": 2500, "village": 1500}
_QUARTERS = {"borough": 2000, "suburb": 1200, "quarter": 700, "hamlet": 600, "neighbourhood": 400}
_FARTHEST = 3.0
_ABOUT_AS_NEAR = 1.3
_MUNICIPAL_LEVELS = ("8", "7", "6", "5", "4")  # the first that a spot has counts
_QUALIFIER = re.compile(r" ?\(.*| (?:am|an der|im|in|bei|ob|sur|upon|on|aan|nad) .*")


def gazetteer_of(extract: Extract) -> Gazetteer:
    places = [(tags, point) for tags, point in extract.places if tags["place"] in _SETTLEMENTS | _QUARTERS]
    points = np.array([found.point for found in extract.found] + [point for _, point in places]).reshape(
        -1, 2
    )
    cities = {tags["name"] for tags, _ in places if tags["place"] in ("city", "town")}
    areas = _Areas(points, extract.boundaries, cities)
    count = len(extract.found)
    settlements, quarters = (_nearest(points[:count], places, reach) for reach in (_SETTLEMENTS, _QUARTERS))
    spots = []
    for row, found in enumerate(extract.found):
        municipality = areas.municipality[row]
        towns = {found.city, found.suburb, municipality, *areas.quarters.get(row, ())}
        for near in (settlements[row], quarters[row]):
            # A place that lies beyond a boundary is not the spot's town, however near.
            near = [(far, place) for far, place in near if areas.municipality[count + place] == municipality]
            names = [places[place][0]["name"] for far, place in near if far <= near[0][0] * _ABOUT_AS_NEAR]
            towns.update(names)
            if names and not areas.municipality[row] and not found.city:
                found = found._replace(city=names[0])
        town = found.city or municipality
        postcode, country = found.postcode or areas.postcode[row], areas.country[row] or found.country
        setting = Setting(town, municipality or town, tuple(sorted(towns - {""})), postcode, country.lower())
        spots.append(Spot(found.name, found.number, found.kind, found.point, setting))
    return Gazetteer.of(
        spots, extract.other_names, _surroundings(extract, places, {s.setting for s in spots})
    )


def _country_code(tags: Tags) -> str:
    return (tags.get("ISO3166-1:alpha2") or tags.get("ISO3166-1", "")).lower()


def _surroundings(extract: Extract, places: list[tuple[Tags, Point]], settings: set[Setting]) -> Surroundings:
    towns = {(town, town) for setting in settings for town in setting.towns}
    postcodes, regions, countries = defaultdict(set), set(), {}
    for setting in settings:
        for town in setting.towns:
            postcodes[town].add(postcode_key(setting.postcode))
    for tags in [tags for tags, _ in extract.boundaries] + [tags for tags, _ in places]:
        level = tags.get("admin_level", "")
        if "place" not in tags or "boundary" in tags:
            if level == "2" and _country_code(tags):
                countries.update(dict.fromkeys(names_in(tags), _country_code(tags)))
            if level in ("2", "3", "4", "5", "6", "7"):
                regions |= names_in(tags)
            if level in ("2", "3", "4", "5", "6") or "name" not in tags:
                continue
        towns.update((name, tags["name"]) for name in names_in(tags))
        codes = tags.get("postal_code") or tags.get("addr:postcode", "")
        postcodes[tags["name"]].update(map(postcode_key, re.split("[;,]", codes)))
    towns |= {(_QUALIFIER.sub("", name), town) for name, town in towns}
    return Surroundings(
        towns=sorted(towns),
        centres=[(tags["name"], *point) for tags, point in places],
        postcodes={town: sorted(codes - {""}) for town, codes in postcodes.items()},
        regions=sorted(regions),
        countries=countries,
    )


class _Areas:
    """For each point, the names of the boundaries around it."""

    def __init__(self, points: Floats, boundaries: list[tuple[Tags, list[Line]]], cities: set[str]) -> None:
        self.municipality, self.postcode, self.country = ([""] * len(points) for _ in range(3))
        self.quarters: dict[int, list[str]] = defaultdict(list)
        self._order = np.argsort(points[:, 1])
        self._easts, self._norths = (np.ascontiguousarray(column) for column in points[self._order].T)
        levels = {level: rank for rank, level in enumerate(reversed(_MUNICIPAL_LEVELS))}
        for tags, lines in sorted(boundaries, key=lambda item: levels.get(item[0].get("admin_level", ""), 0)):
            level, name = tags.get("admin_level", ""), tags.get("name", "")
            if tags["boundary"] == "postal_code":
                self._mark(self.postcode, lines, tags.get("postal_code", ""))
            elif level == "2":
                self._mark(self.country, lines, _country_code(tags))
            elif level in ("7", "8") or (level in levels and name in cities):
                self._mark(self.municipality, lines, name)
            elif level in ("9", "10", "11"):
                for row in self._inside(lines):
                    self.quarters[row].append(name)

    def _mark(self, column: list[str], lines: list[Line], value: str) -> None:
        for row in self._inside(lines) if value else ():
            column[row] = value

    def _inside(self, lines: list[Line]) -> list[int]:
        """By the even-odd rule, for which the lines need not be joined into rings."""
        if not lines:
            return []
        starts = np.array([point for line in lines for point in line[:-1]]).reshape(-1, 2)
        ends = np.array([point for line in lines for point in line[1:]]).reshape(-1, 2)
        lows = np.searchsorted(self._norths, np.minimum(starts[:, 1], ends[:, 1]))
        highs = np.searchsorted(self._norths, np.maximum(starts[:, 1], ends[:, 1]))
        inside = np.zeros(len(self._norths), dtype=bool)
        for edge in np.flatnonzero(highs > lows):
            (east, north), (across, up) = starts[edge], ends[edge] - starts[edge]
            rows = slice(lows[edge], highs[edge])
            inside[rows] ^= self._easts[rows] < east + (self._norths[rows] - north) * across / up
        return list(self._order[inside].tolist())


def _nearest(
    points: Floats, places: list[tuple[Tags, Point]], reaches: dict[str, int]
) -> list[list[tuple[float, int]]]:
    """For each point the places in reach, as their distance and index, the nearest first."""
    from scipy.spatial import KDTree

    near: list[list[tuple[float, int]]] = [[] for _ in points]
    for kind, reach in reaches.items():
        chosen = [index for index, (tags, _) in enumerate(places) if tags["place"] == kind]
        if chosen and len(points):
            tree = KDTree(_in_space(np.array([places[index][1] for index in chosen])) / reach)
            fars, indices = tree.query(_in_space(points) / reach, k=3, distance_upper_bound=_FARTHEST)
            for row, column in np.argwhere(np.isfinite(fars)).tolist():
                near[row].append((fars[row, column], chosen[indices[row, column]]))
    return [sorted(some) for some in near]


def _in_space(points: Floats) -> Floats:
    east, north = np.radians(points).T
    unit = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return np.asarray(unit * np.degrees(METRES_PER_DEGREE))
