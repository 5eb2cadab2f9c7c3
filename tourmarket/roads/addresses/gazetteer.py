"""Everything that has an address or a name, arranged for looking it up."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.roads.addresses.names import Keys, keys_of
from tourmarket.roads.addresses.query import Point
from tourmarket.roads.addresses.words import spelling


class Kind(IntEnum):
    HOUSE = 0
    INTERPOLATED = 1  # on a line between two houses
    ROUGH = 2  # the same, where they are far apart
    STREET = 3
    LANDMARK = 4  # known by its own name


class Setting(NamedTuple):
    """What neighbouring spots share. Any part may be empty."""

    town: str  # as an address would name it
    municipality: str
    towns: tuple[str, ...]  # every town, village and quarter that it may be said to lie in
    postcode: str
    country: str  # an ISO code in small letters


class Spot(NamedTuple):
    name: str  # of the street, or of the landmark
    number: str
    kind: Kind
    point: Point
    setting: Setting


@dataclass
class Surroundings:
    """The names that an address may have besides its street."""

    towns: list[tuple[str, str]]  # a way to write it, and the town
    centres: list[tuple[str, float, float]]
    postcodes: dict[str, list[str]]  # their keys, by town
    regions: list[str]
    countries: dict[str, str]  # ISO codes by name


@dataclass
class Gazetteer:
    """Flat columns, so that a large map loads quickly. The spots of a street are rows in sequence."""

    streets: list[str]
    starts: list[int]
    names: list[str]  # of the streets, with those in other languages
    named: list[int]  # the street of each name
    keys: Keys
    numbers: list[str]
    table: Floats  # longitude, latitude, kind and setting
    settings: list[Setting]
    surroundings: Surroundings

    @classmethod
    def of(
        cls, spots: Iterable[Spot], other_names: dict[str, set[str]], surroundings: Surroundings
    ) -> "Gazetteer":
        by_name: dict[str, list[Spot]] = defaultdict(list)
        for spot in spots:
            by_name[spot.name].append(spot)
        by_spelling: dict[str, list[Spot]] = defaultdict(list)
        for name, some in by_name.items():
            by_spelling[spelling(name)] += some
        streets, starts, names, named = [], [0], [], []
        for street, some in enumerate(by_spelling.values()):
            written = Counter(spot.name for spot in some)
            streets.append(written.most_common(1)[0][0])
            starts.append(starts[-1] + len(some))
            for name in sorted(set(written).union(*(other_names.get(name, ()) for name in written))):
                names.append(name)
                named.append(street)
        rows = [spot for some in by_spelling.values() for spot in some]
        settings = {setting: at for at, setting in enumerate(dict.fromkeys(spot.setting for spot in rows))}
        table = np.array([(*spot.point, spot.kind, settings[spot.setting]) for spot in rows], dtype=float)
        numbers = [spot.number for spot in rows]
        return cls(streets, starts, names, named, keys_of(names), numbers, table, [*settings], surroundings)

    def spots(self, street: int) -> list[Spot]:
        rows = slice(self.starts[street], self.starts[street + 1])
        return [
            Spot(self.streets[street], number, Kind(int(kind)), (east, north), self.settings[int(setting)])
            for number, (east, north, kind, setting) in zip(
                self.numbers[rows], self.table[rows].tolist(), strict=True
            )
        ]
