"""Between the visits of split orders and their pieces."""

from collections.abc import Mapping, Sequence

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.compile.pieces import Pieces
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.model.arrays import Floats, Ints
from tourmarket.model.plan import Plan


def as_visits(pieces: Pieces | None, nodes: Ints) -> list[int]:
    if pieces is None:
        return list(nodes.tolist())
    return list(pieces.order_of[nodes[nodes < pieces.followers[0]]].tolist())


def as_pieces(instance: Instance, routes: Mapping[int, Sequence[int]]) -> Mapping[int, Sequence[int]]:
    """Each visit takes the largest pieces that fit into its part. Those left over are absent."""
    pieces, whole = instance.pieces, instance.whole
    if pieces is None:
        return routes
    expanded: dict[int, list[int]] = {}
    taken: set[int] = set()
    for route in Plan(whole, routes).routes:
        nodes = expanded[route.vehicle] = []
        for at, stop in enumerate(route.stops):
            own, room = range(len(pieces.leads))[pieces.of(stop)], 1.0
            if at in route.parts:
                room = np.sum(route.parts[at]) / max(
                    whole.demands[stop].sum() + whole.pickups[stop].sum(), 1e-300
                )
            nodes += [] if own else [stop]
            kinds = pieces.leads
            for piece in own:
                if piece not in taken and pieces.shares[piece] <= room + 1e-9:
                    nodes.append(int(kinds[piece]))
                    kinds, room = pieces.followers, room - pieces.shares[piece]
                    taken.add(piece)
    return expanded


def served_shares(instance: Instance, plan: Tourplan) -> Floats:
    """Per order that is cut into pieces, by its number. 0 for any other node."""
    pieces = instance.pieces
    assert pieces is not None
    served = np.isin(pieces.leads, instance.tables.items.item[plan.nodes])
    return np.bincount(pieces.order_of[pieces.leads], pieces.shares * served, instance.problem.size).astype(
        float
    )


def part_served(instance: Instance, plan: Tourplan) -> Ints:
    """The orders of which some pieces are served and others are not; those with least served first."""
    if instance.pieces is None or not len(plan.absent):
        return np.zeros(0, np.int32)
    shares, lacking = served_shares(instance, plan), np.unique(instance.pieces.order_of[plan.absent])
    orders = lacking[shares[lacking] > 0]
    return orders[np.argsort(shares[orders], kind="stable")]
