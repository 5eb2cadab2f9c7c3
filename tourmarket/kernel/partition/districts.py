"""The tours around one stop. Unlike regions, districts overlap."""

import numpy as np
from numpy.typing import NDArray

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan

_FEWEST_TOURS = 3
_NOISE = 0.2
_FAR = 1e30  # where there is no road


def district_around(
    instance: Instance, plan: Tourplan, stops: float, chance: np.random.Generator
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Marks the tours and absent items nearest to a random stop, about so many stops in all."""
    nodes, tours = np.append(plan.nodes, plan.absent), len(plan.sizes)
    sizes = np.append(plan.sizes, np.ones(len(plan.absent), int))
    lengths = np.fmin(instance.distances(nodes[chance.integers(len(nodes))], nodes), _FAR)
    starts = np.cumsum(sizes) - sizes
    remoteness = np.minimum.reduceat(lengths, starts) + np.add.reduceat(lengths, starts) / sizes
    order = np.argsort(remoteness * (1 + _NOISE * chance.random(len(sizes))), kind="stable")
    count = max(
        np.searchsorted(np.cumsum(sizes[order]), stops),
        np.searchsorted(np.cumsum(order < tours), min(_FEWEST_TOURS, tours)),
    )
    inside = np.zeros(len(sizes), bool)
    inside[order[: count + 1]] = True
    return inside[:tours], inside[tours:]
