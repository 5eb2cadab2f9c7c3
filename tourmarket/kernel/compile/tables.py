"""The arrays behind an Instance. `Data` in data.pxd says what each holds."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tourmarket.kernel.compile.bonds import Bonds
from tourmarket.kernel.compile.items import Items
from tourmarket.model.arrays import Floats

_BLOCK = 256


class Tables(NamedTuple):
    nodes: NDArray[Any]
    points: Floats | None
    delivery: Floats
    pickup: Floats
    returned: Floats
    windows: Floats
    late_cost: Floats
    release: Floats
    origin: float
    items: Items
    bonds: Bonds


def is_symmetric(matrix: Floats) -> bool:
    """Block by block: the first difference ends it, and a transposed block stays in the cache."""
    starts = range(0, len(matrix), _BLOCK)
    return all(
        np.array_equal(matrix[i : i + _BLOCK, j : j + _BLOCK], matrix[j : j + _BLOCK, i : i + _BLOCK].T)
        for i in starts
        for j in starts[: i // _BLOCK + 1]
    )
