"""The streets, water and houses of a made-up town: a lattice, thinned out and bent.

The town is always the same, so that every generated sheet of addresses fits every generated map.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise, product

Spot = tuple[float, float]  # in blocks, east and north of the centre
BLOCK_KM = 0.14
TOWN = "Tourmouth"
DEPOT = (-9, 7)
_EAST, _NORTH = 34, 21
# Town or village, postcode, centre, radius.
_QUARTERS = (
    (TOWN, "1010", (0, 1), 12.5),
    (TOWN, "1020", (-14, 5), 7),
    (TOWN, "1030", (13, -7), 7.5),
    (TOWN, "1040", (9, 12), 6),
    ("Oakhill", "1110", (-27, -10), 5),
    ("Millbrook", "1120", (28, -10), 4.5),
    ("Lakeside", "1130", (27, 8), 4.5),
    ("Northgate", "1140", (-22, 16), 4),
    ("Southfield", "1150", (-8, -16), 4.5),
)
# Name, rank, corners, and signs on its bridges. Between corners it runs straight or diagonally.
_MAIN_ROADS: tuple[tuple[str, str, tuple[tuple[int, int], ...], dict[str, str]], ...] = (
    ("High Street", "primary", ((-34, 7), (-7, 7), (-3, 3), (16, 3), (21, 8), (34, 8)), {}),
    ("Bridge Road", "primary", ((9, 21), (9, 10), (2, 3), (2, -6), (-8, -16), (-8, -21)), {}),
    ("Valley Road", "secondary", ((-34, -10), (-16, -10), (-13, -7), (18, -7), (21, -10), (34, -10)), {}),
    ("Northgate Road", "secondary", ((-27, 21), (-14, 8), (-14, -8)), {"maxweight": "7.5"}),
    ("Ferry Road", "secondary", ((13, -21), (13, 13), (-3, 13), (-9, 7)), {"maxheight": "3.2"}),
    ("Mill Road", "tertiary", ((28, -17), (28, 14)), {}),
    ("Hill Road", "tertiary", ((-27, 7), (-27, -13), (-24, -16), (4, -16), (13, -7)), {}),
    ("Church Road", "tertiary", ((-6, -14), (-6, 10)), {}),
)
_STEMS = """Acorn Alder Anchor Apple Aspen Badger Barley Beacon Birch Bramble Brewery Canal Castle Cedar
Chapel Cherry Chestnut Clover College Copper Cypress Dove Falcon Fern Forge Foundry Fountain Garden Granary
Harvest Hawthorn Hazel Heather Heron Holly Ivy Juniper Kestrel Lantern Larch Laurel Lavender Linden Magpie
Maple Market Meadow Mulberry Orchard Otter Pine Poplar Pottery Primrose Quarry Robin Rose Rowan Saffron
School Spruce Station Swallow Sycamore Tannery Thistle Tower Tulip Vine Violet Walnut Weaver Willow Windmill
Wren Yew"""
_ENDINGS = ("Street", "Lane", "Avenue", "Way", "Crescent", "Terrace", "Close", "Drive")
_LAKES = (("Long Lake", (20.5, 14.5), 4.6, 2.9), ("Mill Pond", (-17, -13), 2.6, 1.6))
_RIVER_WIDTH = 0.6


@dataclass(frozen=True)
class Street:
    name: str
    rank: str  # OpenStreetMap's `highway`
    crossings: list[tuple[int, int]]
    bridge_signs: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class House:
    number: int
    street: str
    postcode: str
    city: str
    spot: Spot


def kilometres(spot: Spot) -> Spot:
    x, y = spot
    east = x + 0.16 * y + 1.5 * math.sin(y / 6.5 + 0.6) + 0.55 * math.sin(x / 3.7 + y / 4.3)
    north = y - 0.07 * x + 1.4 * math.sin(x / 8 - 0.9) + 0.5 * math.sin(y / 3.1 - x / 4.1)
    return east * BLOCK_KM, north * BLOCK_KM


def _river_at(x: float) -> float:
    return -1.5 + 2.1 * math.sin(x / 4.6 + 2.4) + 0.6 * math.sin(x / 2.1)


def river(side: float = 0.0) -> list[Spot]:
    """Its middle, or with a `side` of 1 or -1 a bank."""
    easts = [step / 4 for step in range(-4 * _EAST - 16, 4 * _EAST + 17)]
    return [(x, _river_at(x) + side * _RIVER_WIDTH * (0.5 + x / 150)) for x in easts]


def brook() -> list[Spot]:
    """From the larger lake to the river."""
    south, north = _river_at(22), _LAKES[0][1][1]
    return [
        (22 + 0.7 * math.sin(step / 4), south + (north - south) * step / 50) for step in range(50, -1, -1)
    ]


def lakes() -> Iterator[tuple[str, list[Spot]]]:
    for name, (x, y), wide, high in _LAKES:
        turns = [step * math.tau / 48 for step in range(48)]
        bulges = [(turn, 0.9 + 0.1 * math.sin(3 * turn + x)) for turn in turns]
        yield (
            name,
            [(x + wide * far * math.cos(turn), y + high * far * math.sin(turn)) for turn, far in bulges],
        )


def places() -> dict[str, Spot]:
    return {city: centre for city, _, centre, _ in reversed(_QUARTERS)}


def crosses_river(one: Spot, other: Spot) -> bool:
    return (one[1] > _river_at(one[0])) != (other[1] > _river_at(other[0]))


def _quarter(spot: Spot) -> tuple[str, str] | None:
    """The city and postcode, where the land is dry and built on."""
    x, y = spot
    if abs(y - _river_at(x)) < _RIVER_WIDTH:
        return None
    if any(math.hypot((x - at[0]) / wide, (y - at[1]) / high) < 1.2 for _, at, wide, high in _LAKES):
        return None
    for city, postcode, centre, radius in _QUARTERS:
        if math.dist(spot, centre) < radius + 0.9 * math.sin(1.1 * x) * math.cos(0.8 * y):
            return city, postcode
    return None


def _through(corners: tuple[tuple[int, int], ...]) -> list[tuple[int, int]]:
    crossings = [corners[0]]
    for (x, y), (to_x, to_y) in pairwise(corners):
        steps = max(abs(to_x - x), abs(to_y - y))
        crossings += [(x + (to_x - x) * k // steps, y + (to_y - y) * k // steps) for k in range(1, steps + 1)]
    return crossings


def streets() -> list[Street]:
    """All of them connected."""
    chance = random.Random(1)
    found = [Street(name, rank, _through(corners), signs) for name, rank, corners, signs in _MAIN_ROADS]
    taken = {frozenset(block) for street in found for block in pairwise(street.crossings)}
    names = sorted(
        (" ".join(pair) for pair in product(_STEMS.split(), _ENDINGS)), key=lambda _: chance.random()
    )

    def is_built(block: tuple[Spot, Spot]) -> bool:
        free = frozenset(block) not in taken and not crosses_river(*block)
        return free and all(map(_quarter, block)) and chance.random() > 0.17

    easts, norths = range(-_EAST, _EAST + 1), range(-_NORTH, _NORTH + 1)
    lines = [[(x, y) for x in easts] for y in norths] + [[(x, y) for y in norths] for x in easts]
    loose = []
    for line in lines:
        for built, run in groupby(pairwise(line), is_built):
            if built:
                blocks = list(run)
                loose.append(Street(names.pop(), "residential", [blocks[0][0], *(end for _, end in blocks)]))
    reached = {crossing for street in found for crossing in street.crossings}
    while joining := [street for street in loose if not reached.isdisjoint(street.crossings)]:
        loose = [street for street in loose if reached.isdisjoint(street.crossings)]
        reached.update(crossing for street in joining for crossing in street.crossings)
        found += joining
    return found


def houses(street: Street) -> Iterator[House]:
    """Odd numbers on the left."""
    number = 0
    for (x, y), (to_x, to_y) in pairwise(street.crossings):
        east, north = to_x - x, to_y - y
        for along in (0.3, 0.7):
            middle = (x + along * east, y + along * north)
            if (quarter := _quarter(middle)) and not crosses_river((x, y), (to_x, to_y)):
                for side in (0.1, -0.1):
                    number += 1
                    spot = (middle[0] - side * north, middle[1] + side * east)
                    yield House(number, street.name, quarter[1], quarter[0], spot)
