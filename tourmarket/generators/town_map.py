"""The made-up town as an OpenStreetMap file."""

import tempfile
from itertools import groupby, pairwise
from pathlib import Path

from tourmarket.generators import streets
from tourmarket.generators.streets import Spot
from tourmarket.generators.town import degrees
from tourmarket.model.errors import InputError
from tourmarket.roads.maps.map_file import MADE_UP

Tags = dict[str, str]
_BENDS = 3  # pieces of a street between two crossings


def town_map() -> bytes:
    """The content of an .osm.pbf file."""
    try:
        import osmium
        from osmium.osm.mutable import Node, Way
    except ImportError:
        raise InputError("writing a map needs the extra: pip install 'tourmarket[map]'") from None
    marks, ways = _features()
    spots = dict.fromkeys([*marks, *(spot for line, _ in ways for spot in line)])
    numbers = {spot: number for number, spot in enumerate(spots, 1)}
    header = osmium.io.Header()
    header.set("generator", MADE_UP)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "town.osm.pbf")
        with osmium.SimpleWriter(path, header=header) as writer:
            for spot, number in numbers.items():
                location = degrees(*streets.kilometres(spot))
                writer.add_node(Node(id=number, location=location, tags=marks.get(spot, {})))
            for number, (line, tags) in enumerate(ways, 1):
                writer.add_way(Way(id=number, nodes=[numbers[spot] for spot in line], tags=tags))
        return path.read_bytes()


def _features() -> tuple[dict[Spot, Tags], list[tuple[list[Spot], Tags]]]:
    marks: dict[Spot, Tags] = {
        (x + 0.5, y + 0.4): {"place": "town" if name == streets.TOWN else "village", "name": name}
        for name, (x, y) in streets.places().items()
    }
    ways = []
    for street in streets.streets():
        for is_bridge, run in groupby(
            pairwise(street.crossings), lambda block: streets.crosses_river(*block)
        ):
            tags = {"highway": street.rank, "name": street.name}
            ways.append(
                (_bent(list(run)), tags | ({"bridge": "yes", **street.bridge_signs} if is_bridge else {}))
            )
        for house in streets.houses(street):
            marks[house.spot] = {
                "addr:housenumber": str(house.number),
                "addr:street": house.street,
                "addr:postcode": house.postcode,
                "addr:city": house.city,
            }
    banks = streets.river(1) + streets.river(-1)[::-1]
    for name, shore in [("River Tour", banks), *streets.lakes()]:
        ways.append(([*shore, shore[0]], {"natural": "water", "name": name}))
    ways.append((streets.river(), {"waterway": "river", "name": "River Tour"}))
    ways.append((streets.brook(), {"waterway": "stream"}))
    return marks, ways


def _bent(blocks: list[tuple[Spot, Spot]]) -> list[Spot]:
    shares = [piece / _BENDS for piece in range(_BENDS)]
    line = [(x + (to_x - x) * far, y + (to_y - y) * far) for (x, y), (to_x, to_y) in blocks for far in shares]
    return [*line, blocks[-1][1]]
