"""Streets and water as the pages draw them: whole metres, each point counted from the one before."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.outputs.layout import Layout

if TYPE_CHECKING:
    from tourmarket.roads.maps.scenery import Scenery


def scenery_view(scenery: "Scenery | None", layout: Layout) -> dict[str, Any] | None:
    if scenery is None or layout.centre is None:
        return None
    return {
        "streets": [_lines(lines, layout) for lines in scenery.streets],
        "rivers": _lines(scenery.water_lines, layout),
        "lakes": [_lines(rings, layout) for rings in scenery.water_areas],
    }


def _lines(lines: Sequence[Floats], layout: Layout) -> list[list[int]]:
    lines = [line for line in lines if len(line) > 1]
    if not lines or (projected := layout.shape(np.concatenate(lines))) is None:
        return []
    points, ends = projected.round().astype(int), np.cumsum([len(line) for line in lines])
    starts = np.concatenate(([0], ends[:-1]))
    steps = np.diff(points, axis=0, prepend=0)
    steps[starts] = points[starts]
    flat = steps.ravel().tolist()
    return [flat[2 * start : 2 * end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]
