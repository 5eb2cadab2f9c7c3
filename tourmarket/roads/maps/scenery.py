"""What is drawn behind the routes."""

import math
from dataclasses import dataclass

import numpy as np

from tourmarket.files import FilePath
from tourmarket.model.arrays import Floats
from tourmarket.roads.maps import features as kinds
from tourmarket.roads.maps.features import UNITS, Features, features_of
from tourmarket.roads.maps.map_file import open_map

RANKS = ("highway", "main road", "street", "path")
MOST_POINTS = 150_000  # beyond which lesser features are left out, so that a report stays small
_BY_IMPORTANCE = (
    kinds.HIGHWAY,
    kinds.MAIN_ROAD,
    kinds.WATER_AREA,
    kinds.RIVER,
    kinds.STREET,
    kinds.STREAM,
    kinds.PATH,
)
_LEAST_REACH = 0.01  # degrees of latitude
_DETAIL = 4000  # steps from the middle to the edge; closer points merge

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Scenery:
    """Each line and ring is an array of (longitude, latitude) rows. They may reach beyond `bounds`."""

    bounds: Bounds  # west, south, east, north
    streets: list[list[Floats]]  # the lines of each of RANKS
    water_lines: list[Floats]
    water_areas: list[list[Floats]]  # each area's closed rings, islands included: fill them even-odd


def scenery_around(path: FilePath, places: Floats) -> Scenery | None:
    """None if none of the places is on the map. One that is far off does not coarsen the rest."""
    features = features_of(open_map(path))
    if not len(features.boxes):
        return None
    low, high = features.boxes[:, :2].min(axis=0) / UNITS, features.boxes[:, 2:].max(axis=0) / UNITS
    places = places[((places > low - _LEAST_REACH) & (places < high + _LEAST_REACH)).all(axis=1)]
    if not len(places):
        return None
    bounds = _frame(places)
    found: dict[int, dict[int, Floats]] = {kind: {} for kind in _BY_IMPORTANCE}
    room = MOST_POINTS
    for kind in _BY_IMPORTANCE:
        lines = _lines(features, kind, bounds)
        room -= sum(map(len, lines.values()))
        if room < 0 and any(found.values()):
            break
        found[kind] = lines
    areas: dict[int, list[Floats]] = {}
    for row, ring in found[kinds.WATER_AREA].items():
        areas.setdefault(int(features.areas[row]), []).append(ring)
    streets = [list(found[rank].values()) for rank in range(len(RANKS))]
    rivers = [*found[kinds.RIVER].values(), *found[kinds.STREAM].values()]
    return Scenery(bounds, streets, rivers, list(areas.values()))


def _frame(places: Floats) -> Bounds:
    """A square with a margin, since a window may have any shape."""
    (west, south), (east, north) = places.min(axis=0).tolist(), places.max(axis=0).tolist()
    x, y = (west + east) / 2, (south + north) / 2
    narrowing = max(math.cos(math.radians(y)), 0.05)
    reach = max(0.8 * (north - south), 0.8 * (east - west) * narrowing, _LEAST_REACH)
    return x - reach / narrowing, y - reach, x + reach / narrowing, y + reach


def _lines(features: Features, kind: int, bounds: Bounds) -> dict[int, Floats]:
    """By row, those of a kind that touch the bounds and are large enough to be seen."""
    low, high = np.array(bounds).reshape(2, 2) * UNITS
    step = (high - low) / (2 * _DETAIL)
    rows = np.flatnonzero(features.kinds == kind)
    boxes = features.boxes[rows].astype(np.float64)
    least = 4 * step if kind == kinds.WATER_AREA else 0
    touches = ((boxes[:, :2] <= high) & (boxes[:, 2:] >= low)).all(axis=1)
    rows = rows[touches & (boxes[:, 2:] - boxes[:, :2] >= least).any(axis=1)]
    if not len(rows):
        return {}
    sizes = features.ends[rows] - np.where(rows > 0, features.ends[rows - 1], 0)
    ends = np.cumsum(sizes)
    points = np.asarray(features.points[np.arange(ends[-1]) + np.repeat(features.ends[rows] - ends, sizes)])
    kept = np.append(True, np.diff(points // step, axis=0).any(axis=1))
    kept[ends - 1] = kept[ends - sizes] = True
    lines = np.split(points[kept] / UNITS, np.cumsum(kept)[ends[:-1] - 1])
    return dict(zip(rows.tolist(), lines, strict=True))
