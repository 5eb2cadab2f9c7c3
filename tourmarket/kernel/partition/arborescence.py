"""Taillard's arborescences over the nodes, and their decomposition (his section 4)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.partition.layout import layout
from tourmarket.model.arrays import Floats

Nodes = NDArray[np.intp]

_ROADS = 6  # a matrix's shortest paths lead over the arcs to this many nearest stops
_CANDIDATES = (8, 64, 512)  # ever more neighbours are tried as a node's parent, and always the root


class Arborescence(NamedTuple):
    """The root stands for the depots. Its number is one above the last node's."""

    parents: list[int]
    upward: list[int]  # every node before its parent, and without the root

    def components(self, weights: Floats, limit: float) -> Nodes:
        """For each node, the top of its component, after the fewest cuts that leave none above the limit."""
        root = len(self.parents)
        totals = [*weights.tolist(), 0.0]
        loaded: dict[int, list[int]] = {}
        tops = [-1] * root + [root]
        for node in (*self.upward, root):
            if totals[node] > limit:
                for child in sorted(loaded.get(node, ()), key=totals.__getitem__, reverse=True):
                    tops[child] = child
                    totals[node] -= totals[child]
                    if totals[node] <= limit:
                        break
            if totals[node] > 0 and node != root:
                totals[self.parents[node]] += totals[node]
                loaded.setdefault(self.parents[node], []).append(node)
        for node in reversed(self.upward):
            if tops[node] < 0:
                tops[node] = tops[self.parents[node]]
        return np.array(tops[:root])


def weighted_tree(points: Floats, mu: float) -> Arborescence:
    """Each node's lightest arc to one nearer the origin; `mu` weighs arcs by how far they turn from it."""
    from scipy.spatial import KDTree

    size, radii = len(points), np.hypot(*points.T)
    outward = np.argsort(radii, kind="stable")
    ranks = np.argsort(outward)
    parents, unsure, index = np.full(size, size), np.arange(size), KDTree(points)
    for count in _CANDIDATES:
        lengths, near = (a.reshape(len(unsure), -1) for a in index.query(points[unsure], min(count, size)))
        homeward = -points[unsure] / np.maximum(radii[unsure, None], 1e-300)
        progress = np.einsum("ijk,ik->ij", points[near] - points[unsure, None], homeward)
        weights = np.where(ranks[near] < ranks[unsure, None], lengths + mu * (lengths - progress), np.inf)
        lightest = weights.min(axis=1)
        chosen = near[np.arange(len(unsure)), weights.argmin(axis=1)]
        parents[unsure] = np.where(lightest < radii[unsure], chosen, size)
        # No arc is lighter than it is long.
        unsure = unsure[(np.minimum(lightest, radii[unsure]) > lengths[:, -1]) & (lengths[:, -1] > 0)]
        if not len(unsure):
            break
    return Arborescence(parents.tolist(), outward[::-1].tolist())


def shortest_path_tree(instance: Instance) -> Arborescence:
    """A matrix holds direct trips, whose tree is a star, so paths here go from neighbour to neighbour."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import breadth_first_order, dijkstra

    size, stops = instance.problem.size, instance.problem.stops
    nodes = np.arange(size)
    near = np.array([instance.neighbours(stop)[:_ROADS] for stop in stops.tolist()], np.intp)
    ends = np.array((np.repeat(stops, near.shape[1]), near.ravel()))
    sources, targets = np.unique(np.hstack((ends, ends[::-1])), axis=1)
    depots = instance.problem.depots or (0,)
    reach = np.min([instance.distances(depot, nodes) for depot in depots], axis=0)
    lengths = instance.distances(sources, targets)
    # The direct trip is a last resort, for the first stop of each cluster.
    lengths = np.concatenate((lengths, 4 * np.minimum(reach, 1e100)))
    arcs = np.concatenate((sources, np.full(size, size))), np.concatenate((targets, nodes))
    graph = csr_matrix((np.clip(lengths, 1e-100, 1e200), arcs), (size + 1, size + 1))
    parents = dijkstra(graph, indices=size, return_predecessors=True)[1][:size]
    tree = csr_matrix((np.ones(size), (parents, nodes)), graph.shape)
    return Arborescence(parents.tolist(), breadth_first_order(tree, size)[0][:0:-1].tolist())


def arborescence_of(instance: Instance, mu: float) -> Arborescence:
    key = f"arborescence {mu}"
    if key not in instance.derived:
        instance.derived[key] = (
            shortest_path_tree(instance) if instance.problem.profiles else weighted_tree(layout(instance), mu)
        )
    tree: Arborescence = instance.derived[key]
    return tree
