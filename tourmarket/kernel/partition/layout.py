"""Positions in a plane for cutting plans into regions, also where a problem has only matrices."""

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.model.arrays import Floats, Ints


def _projected(instance: Instance) -> Floats:
    """Two axes, each between a pair of far-apart nodes (FastMap, by Faloutsos and Lin)."""
    nodes = np.arange(instance.problem.size)
    points = np.zeros((len(nodes), 2))

    def squares_from(node: int) -> Floats:
        lengths = np.minimum(instance.distances(node, nodes), instance.distances(nodes, node))
        finite = lengths[np.isfinite(lengths)]
        lengths = np.minimum(lengths, 10 * np.median(finite) if len(finite) else 0)
        return np.asarray(np.maximum(lengths**2 - ((points - points[node]) ** 2).sum(axis=1), 0))

    for axis in range(2):
        near = squares_from(int(squares_from(0).argmax()))
        far = squares_from(int(near.argmax()))
        points[:, axis] = (near + near.max() - far) / (2 * np.sqrt(near.max()) or 1)
    return points


def layout(instance: Instance) -> Floats:
    """Two coordinates for each node, with the middle of the depots at the origin."""
    if "layout" not in instance.derived:
        problem = instance.problem
        known = problem.coordinates is not None and np.isfinite(problem.coordinates).all()
        points = np.array(problem._points[:, :2]) if known else _projected(instance)
        if known and problem.metric == "great-circle":
            points[:, 0] = (points[:, 0] - points[0, 0] + 180) % 360 * np.cos(np.radians(points[0, 1]))
        instance.derived["layout"] = points - points[list(problem.depots) or slice(None)].mean(axis=0)
    result: Floats = instance.derived["layout"]
    return result


def centres(instance: Instance, plan: Tourplan) -> Floats:
    """Each tour's centre of gravity, without its depots."""
    if not len(plan.sizes):
        return np.zeros((0, 2))
    sums = np.add.reduceat(layout(instance)[plan.nodes], np.cumsum(plan.sizes) - plan.sizes)
    return np.asarray(sums / plan.sizes[:, None])


def hilbert_ranks(points: Floats) -> Ints:
    """Each point's number along a Hilbert curve, which stays in one area for as long as it can."""
    x, y = points.argsort(axis=0, kind="stable").argsort(axis=0).T
    bits = len(points).bit_length()
    x, y = (x << bits) // len(points), (y << bits) // len(points)
    along = np.zeros(len(points), np.int64)
    for bit in reversed(range(bits)):
        right, up = x >> bit & 1, y >> bit & 1
        along = 4 * along + (3 * right ^ up)
        x, y = np.where(up, (x, y), np.where(right, (~y, ~x), (y, x)))
    return ints(along.argsort(kind="stable").argsort())
