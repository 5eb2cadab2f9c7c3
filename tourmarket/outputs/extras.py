"""What an output shows besides the plan, and in which units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from tourmarket.model.errors import InputError
from tourmarket.roads.source import CREDIT

if TYPE_CHECKING:
    from tourmarket.roads.maps.scenery import Scenery

Shapes = Mapping[int, Sequence[tuple[float, float]]]

COPYRIGHT_PAGE = "https://www.openstreetmap.org/copyright"
_TILES = re.compile(r"(?i)(https?://[a-z0-9.-]+(?::\d{1,5})?)/[^\s{}]*(?:\{[xyz]\}[^\s{}]*)+")


@dataclass(frozen=True)
class Extras:
    shapes: Shapes = field(default_factory=dict)  # each vehicle's way along the roads
    scenery: "Scenery | None" = None
    tiles: str | None = None
    units: str = "km"
    source_credit: str | None = None  # of the roads and addresses; None where their source is unknown

    @property
    def credit(self) -> str:
        if self.source_credit is None:
            return CREDIT if self.shapes or self.scenery else ""
        return self.source_credit


def tile_origin(url: str) -> str:
    """The one host from which the page may load pictures."""
    found = _TILES.fullmatch(url)
    if not found or not all(f"{{{axis}}}" in url for axis in "zxy"):
        raise InputError(
            f"--tiles must be like https://HOST/{{z}}/{{x}}/{{y}}.png, braces included, not {url!r}"
        )
    return found[1]
