"""The arrays behind an Instance. `Data` in data.pxd says what each holds."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from tourmarket.kernel.compile.items import Items
from tourmarket.model.arrays import Floats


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
