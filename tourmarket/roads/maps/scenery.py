"""What is drawn behind the routes."""

from dataclasses import dataclass

from tourmarket.model.arrays import Floats

RANKS = ("highway", "main road", "street", "path")


@dataclass(frozen=True)
class Scenery:
    """Each line and ring is an array of (longitude, latitude) rows. They may reach beyond `bounds`."""

    bounds: tuple[float, float, float, float]  # west, south, east, north
    streets: list[list[Floats]]  # the lines of each of RANKS
    water_lines: list[Floats]
    water_areas: list[list[Floats]]  # each area's closed rings, islands included: fill them even-odd
