"""Says which town each spot lies in, by boundaries or else by the nearest place."""

import re
from collections import defaultdict
from functools import cache

import numpy as np
from numpy.typing import NDArray

from tourmarket.model.arrays import Floats
from tourmarket.roads.addresses.extraction import Extract, Line, Tags, names_in
from tourmarket.roads.addresses.gazetteer import Gazetteer, Setting, Spot, Surroundings
from tourmarket.roads.addresses.numbers import postcode_key
from tourmarket.roads.addresses.query import METRES_PER_DEGREE, Point

# The usual reach of a place in metres. Distances are measured in these.
_SETTLEMENTS = {"city": 5000, "town": 2500, "village": 1500}
_QUARTERS = {"borough": 2000, "suburb": 1200, "quarter": 700, "hamlet": 600, "neighbourhood": 400}
_FARTHEST = 3.0
_MOST_NEAR = 3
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
    names = [tags["name"] for tags, _ in places]
    municipalities = np.unique(areas.municipality, return_inverse=True)[1]
    nearby = [_nearest(points, places, municipalities, reaches) for reaches in (_SETTLEMENTS, _QUARTERS)]

    @cache
    def setting_of(
        tagged: tuple[str, ...], municipality: str, quarters: tuple[str, ...], near: tuple[int, ...]
    ) -> Setting:
        city, suburb, postcode, country = tagged
        nearest = [names[place] for place in near if place >= 0]
        if city and not municipality and city not in nearest:  # the nearest town is then a wrong guess
            nearest = [names[at] for at in near if at >= 0 and places[at][0]["place"] in _QUARTERS]
        town = city or municipality or next(iter(nearest), "")
        towns = {city, suburb, municipality, *quarters, *nearest} - {""}
        return Setting(town, municipality or town, tuple(sorted(towns)), postcode, country.lower())

    spots = []
    for row, (found, near) in enumerate(zip(extract.found, np.hstack(nearby), strict=False)):
        postcode, country = found.postcode or areas.postcode[row], areas.country[row] or found.country
        tagged, quarters = (found.city, found.suburb, postcode, country), tuple(areas.quarters.get(row, ()))
        setting = setting_of(tagged, areas.municipality[row], quarters, tuple(near.tolist()))
        spots.append(Spot(found.name, found.number, found.kind, found.point, setting))
    surroundings = _surroundings(extract, places, {spot.setting for spot in spots})
    return Gazetteer.of(spots, extract.other_names, surroundings)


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
    points: Floats,
    places: list[tuple[Tags, Point]],
    municipalities: NDArray[np.intp],
    reaches: dict[str, int],
) -> NDArray[np.intp]:
    """Each point's nearest place and those about as near, or -1. The places are the last of the points."""
    from scipy.spatial import KDTree

    space, first = _in_space(points), len(points) - len(places)
    fars, indices = [np.full((len(points), 1), np.inf)], [np.full((len(points), 1), -1)]
    for kind, reach in reaches.items():
        if chosen := [index for index, (tags, _) in enumerate(places) if tags["place"] == kind]:
            tree = KDTree(space[first:][chosen] / reach)
            far, found = tree.query(space / reach, k=_MOST_NEAR, distance_upper_bound=_FARTHEST)
            indices.append(np.array([*chosen, -1])[found])
            # A place beyond a boundary is not the point's town, however near.
            fars.append(np.where(municipalities[first:][indices[-1]] == municipalities[:, None], far, np.inf))
    order = np.argsort(np.hstack(fars), axis=1)[:, :_MOST_NEAR]
    far, index = (np.take_along_axis(np.hstack(columns), order, axis=1) for columns in (fars, indices))
    return np.where(np.isfinite(far) & (far <= far[:, :1] * _ABOUT_AS_NEAR), index, -1)


def _in_space(points: Floats) -> Floats:
    east, north = np.radians(points).T
    unit = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return np.asarray(unit * np.degrees(METRES_PER_DEGREE))
