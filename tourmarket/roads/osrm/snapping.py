"""OSRM moves each place to the nearest road, however far that is. This judges how far is too far."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import notice

FAR_FROM_ROAD = 1000.0  # metres; a farm or a hut may well lie so far
OFF_THE_MAP = 5000.0
_LISTED = 5


def off_the_map(offsets: Floats, label: Callable[[int], str], map_name: str) -> NDArray[np.bool_]:
    """Which places no road leads to, by their distances from one. Warns of them, and of doubtful ones."""
    outside = offsets > OFF_THE_MAP
    if outside.any():
        hint = "; is it the right map, and are latitude and longitude in order?" if outside.all() else "."
        notice(
            f"{outside.sum()} of the {len(offsets)} places lie outside {map_name}, over "
            f"{OFF_THE_MAP / 1000:g} km from any road, so that no route leads to them or from them{hint}"
            + _listing(outside, offsets, label)
        )
    if (far := (offsets > FAR_FROM_ROAD) & ~outside).any():
        notice(
            f"{far.sum()} of the places lie over {FAR_FROM_ROAD / 1000:g} km from any road, and are served "
            f"at the nearest; check them, and that {map_name} covers them." + _listing(far, offsets, label)
        )
    return outside


def _listing(chosen: NDArray[np.bool_], offsets: Floats, label: Callable[[int], str]) -> str:
    places = np.flatnonzero(chosen).tolist()
    lines = [f"{label(place)}: {offsets[place] / 1000:.1f} km" for place in places[:_LISTED]]
    if len(places) > _LISTED:
        lines.append(f"and {len(places) - _LISTED} more")
    return "".join(f"\n  {line}" for line in lines)
