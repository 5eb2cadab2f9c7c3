"""Coordinates, edge weight types and explicit matrices."""

from typing import Any

import numpy as np

from tourmarket.formats.blocks import Block
from tourmarket.formats.vrplib.document import Document
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError, notice

_PLANE_TYPES = {
    "EUC": ("euclidean", "round"),
    "CEIL": ("euclidean", "up"),
    "FLOOR": ("euclidean", "down"),
    "EXACT": ("euclidean", "none"),
    "MAN": ("manhattan", "round"),
    "MAX": ("maximum", "round"),
}
# Metric, rounding and number of coordinates.
_TYPES = {
    **{f"{name}_{axes}D": (*rule, axes) for name, rule in _PLANE_TYPES.items() for axes in (2, 3)},
    "ATT": ("att", "up", 2),
    "GEO": ("geo", "up", 2),
}
# Whether the numbers fill the lower triangle row by row, and whether they include the diagonal.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}


def read_travel(document: Document, rounding: str | None) -> dict[str, Any]:
    kind, kind_key = document.word("EDGE_WEIGHT_TYPE")
    layout, layout_key = document.word("EDGE_WEIGHT_FORMAT")
    scale = document.amount("SCALE")
    display = document.by_node("DISPLAY_DATA_SECTION", Block.require_points, 2)
    if kind in ("EXPLICIT", "") and (weights := document.take("EDGE_WEIGHT_SECTION")):
        if layout not in ("", "FULL_MATRIX", *_TRIANGLES):
            raise layout_key.error(f"{layout} is not one of FULL_MATRIX, {', '.join(_TRIANGLES)}")
        matrix = _matrix(weights, layout or "FULL_MATRIX", document.size)
        if rounding not in (None, "none") and (matrix != np.floor(matrix)).any():
            notice(f"{document.source}: the rounding is not used: a matrix is taken as it is written")
        points = document.by_node("NODE_COORD_SECTION", Block.require_points, 2, 3)
        return {"distances": matrix, "coordinates": display if points is None else points}
    if kind == "EXPLICIT":
        raise kind_key.error("EXPLICIT needs an EDGE_WEIGHT_SECTION; is the file cut short?")
    if kind and kind not in _TYPES:
        raise kind_key.error(f"{kind} is not supported; use EXPLICIT, {', '.join(_TYPES)}")
    metric, stated, axes = _TYPES[kind or "EXACT_2D"]
    points = document.by_node("NODE_COORD_SECTION", Block.require_points, axes)
    if points is None:
        raise InputError(f"{document.source}: NODE_COORD_SECTION is missing; is the file cut short?")
    if not kind and not rounding:
        notice(f"{document.source} has no EDGE_WEIGHT_TYPE: distances are Euclidean and not rounded")
    if metric in ("att", "geo"):
        if rounding:
            notice(f"{document.source}: the rounding is not used: {kind} defines its own")
        rounding = stated
    rounding = rounding or _scaled(stated, scale, document.source)
    return {"coordinates": points, "metric": metric, "rounding": rounding}


def _scaled(rounding: str, scale: float | None, source: str) -> str:
    """LKH-3 rounds after multiplying by SCALE, which thus sets the precision. The file's units are kept."""
    if scale in (None, 1) or rounding == "none":
        return rounding
    if (scale, rounding) == (10, "down"):
        return "dimacs"
    notice(f"{source}: distances are not rounded, where SCALE asks for steps of 1/{scale:g}")
    return "none"


def _matrix(block: Block, layout: str, size: int) -> Floats:
    values = block.numbers()
    lower, diagonal = _TRIANGLES.get(layout, (False, True))
    wanted = size * size if layout == "FULL_MATRIX" else size * (size + (1 if diagonal else -1)) // 2
    if len(values) != wanted:
        raise block.error(f"{layout} for {size} nodes takes {wanted} numbers, found {len(values)}")
    if layout == "FULL_MATRIX":
        matrix = values.reshape(size, size)
    else:
        cells = np.tri(size, k=0 if diagonal else -1, dtype=bool)
        cells = cells if lower else cells.T
        matrix = np.zeros((size, size))
        matrix[cells] = matrix.T[cells] = values
    np.fill_diagonal(matrix, 0)  # asymmetric files put a huge number there
    if matrix.min() < 0:
        block.require_each(values >= 0, "a distance is negative")
    matrix.flags.writeable = values.flags.writeable = False  # so that the problem needs no copy
    return matrix
