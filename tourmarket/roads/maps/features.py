"""Reads a map's streets and water once, into arrays that can be searched without being loaded."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourmarket.model.errors import InputError
from tourmarket.roads.maps.map_file import MapFile
from tourmarket.roads.maps.store import built

UNITS = 10_000_000  # in a degree, as OpenStreetMap stores them
HIGHWAY, MAIN_ROAD, STREET, PATH, RIVER, STREAM, WATER_AREA = range(7)
_ROADS = {
    name: kind
    for kind, names in (
        (HIGHWAY, "motorway motorway_link trunk trunk_link"),
        (MAIN_ROAD, "primary primary_link secondary secondary_link tertiary tertiary_link"),
        (STREET, "residential unclassified living_street pedestrian road"),
        (PATH, "service track cycleway footway path"),
    )
    for name in names.split()
}
_WATERWAYS = {"river": RIVER, "canal": RIVER, "stream": STREAM}
_WATER = (("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir"))


@dataclass(frozen=True)
class Features:
    """All but `points` have a row for each line or ring."""

    points: NDArray[np.int32]
    ends: NDArray[np.int64]  # in `points`
    kinds: NDArray[np.int8]
    areas: NDArray[np.int64]  # equal for the rings of one area
    boxes: NDArray[np.int32]  # west, south, east, north


def features_of(source: MapFile) -> Features:
    def build(folder: Path, _: object) -> None:
        for name, values in vars(_read(source)).items():
            np.save(folder / f"{name}.npy", values)

    entry = built(source, "scenery-1", f"reading the streets and water of {source.name}", build)
    return Features(*(np.load(entry / f"{field.name}.npy", mmap_mode="r") for field in fields(Features)))


def _read(source: MapFile) -> Features:
    numbers, ends, kinds, areas = array("i"), array("q"), array("b"), array("q")
    try:
        for kind, area, nodes in _lines(source):
            for line in _located(nodes):
                numbers.extend(line)
                ends.append(len(numbers) // 2)
                kinds.append(kind)
                areas.append(area)
    except ImportError:
        raise InputError("reading a map needs the extra: pip install 'tourmarket[map]'") from None
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{source.name}: is damaged or incomplete ({error})") from None
    points = np.asarray(numbers).reshape(-1, 2)
    starts = np.append(0, ends)[:-1].astype(np.int64)
    boxes = np.hstack([extreme.reduceat(points, starts) for extreme in (np.minimum, np.maximum)])
    return Features(points, np.asarray(ends), np.asarray(kinds), np.asarray(areas), boxes)


def _lines(source: MapFile) -> Iterator[tuple[int, int, Any]]:
    import osmium
    from osmium.filter import EntityFilter, TagFilter

    tags = [("highway", name) for name in _ROADS] + [("waterway", name) for name in _WATERWAYS]
    reader = osmium.FileProcessor(osmium.io.File(str(source.path), source.format))
    reader.with_areas(TagFilter(*_WATER)).with_filter(EntityFilter(osmium.osm.WAY | osmium.osm.AREA))
    thing: Any
    for thing in reader.with_filter(TagFilter(*tags, *_WATER, ("natural", "coastline"))):
        tag = thing.tags.get
        if thing.is_area():
            if any(tag(key) == value for key, value in _WATER):
                for outer in thing.outer_rings():
                    yield WATER_AREA, thing.id, outer
                    for inner in thing.inner_rings(outer):
                        yield WATER_AREA, thing.id, inner
        elif tag("highway") in _ROADS:
            yield _ROADS[tag("highway")], 0, thing.nodes
        elif tag("waterway") in _WATERWAYS and tag("tunnel", "no") == "no":
            yield _WATERWAYS[tag("waterway")], 0, thing.nodes
        elif tag("natural") == "coastline":
            yield RIVER, 0, thing.nodes


def _located(nodes: Any) -> Iterator[list[int]]:
    """An extract may lack the nodes beyond its border, which cuts a way into pieces."""
    line: list[int] = []
    for node in nodes:
        if (location := node.location).valid():
            line += location.x, location.y
            continue
        if len(line) > 2:
            yield line
        line = []
    if len(line) > 2:
        yield line
