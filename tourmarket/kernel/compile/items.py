"""Bundles stops into items, the units that change hands between tours."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from graphlib import TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from tourmarket.kernel.compile.pieces import Pieces
from tourmarket.kernel.plan.tourplan import ints
from tourmarket.model.arrays import Floats, Ints
from tourmarket.model.problem import Problem

Links = tuple[Ints, Ints]  # the nodes of node v are nodes[starts[v]:starts[v + 1]]
_SHARES = 64  # in a stop's weight; floats add such fractions exactly


class Shape(IntEnum):
    NO_ITEM = 0
    SINGLE = 1
    PAIR = 2
    CHAIN = 3
    GROUP = 4


@dataclass(frozen=True)
class Items:
    """Arrays by node, with one more entry for the open end of a route. See `Node` in data.pxd."""

    item: Ints
    shape: Ints
    weight: Floats
    prize: Floats
    toll: Floats
    members: Links
    predecessors: Links
    loose: NDArray[np.uint8] | None
    owed: dict[int, int]  # stop -> locked stop of the same shipment or chain
    forgone: float  # prizes in groups that a locked stop has decided


def links_of(size: int, owners: Ints, nodes: Ints) -> Links:
    starts = np.concatenate(([0], np.cumsum(np.bincount(owners, minlength=size))))
    return ints(starts), ints(nodes[np.argsort(owners, kind="stable")])


def _chains(arcs: list[tuple[int, int]], labels: Sequence[str | None]) -> list[list[int]]:
    """The connected sets of stops, each with predecessors first."""
    order: TopologicalSorter[int] = TopologicalSorter()
    root: dict[int, int] = {}

    def find(stop: int) -> int:
        while root.setdefault(stop, stop) != stop:
            root[stop] = root[root[stop]]
            stop = root[stop]
        return stop

    for earlier, later in arcs:
        order.add(later, earlier)
        root[find(later)] = find(earlier)
    firsts: dict[str, int] = {}
    for stop, label in enumerate(labels):
        if label:
            order.add(stop)
            root[find(stop)] = find(firsts.setdefault(label, stop))
    chains = defaultdict(list)
    for stop in order.static_order():
        chains[find(stop)].append(stop)
    return list(chains.values())


def bundle(problem: Problem, pieces: Pieces | None, settled: list[int]) -> Items:
    """Leaving out one of the `settled` stops costs what moving it does."""
    size = problem.size + 1
    prizes, priorities = np.append(problem.prizes, 0), np.append(problem.priorities, 0)
    item, shape = np.full(size, -1, np.int32), np.zeros(size, np.int32)
    item[problem.stops], shape[problem.stops] = problem.stops, Shape.SINGLE
    # One step of priority outweighs any number of stops.
    weight, prize, toll = priorities * size + (prizes == 0), prizes.copy(), np.zeros(size)
    prizes[settled] += problem.change_cost
    rank, loose, prize[settled] = np.zeros(size, np.int32), np.zeros(size, np.uint8), prizes[settled]
    locked = {stop for vehicle in problem.vehicles for stop in vehicle.steps[: vehicle.locked]}
    arcs = [(a, b) for a, b, _ in problem.shipments] + [*problem.precedences, *problem.successions]
    arcs, ordered = list(dict.fromkeys(arcs)), {stop for arc in arcs for stop in arc}
    owed, forgone = {}, 0.0

    def merge(stops: list[int], form: Shape) -> None:
        item[stops], shape[stops], rank[stops] = stops[0], Shape.NO_ITEM, range(len(stops))
        shape[stops[0]] = form if len(stops) > 1 else Shape.SINGLE
        prize[stops[0]] = prizes[stops].sum()

    for chain in _chains(arcs, problem.same_vehicle or ()):
        if ordered.isdisjoint(chain):
            chain.sort(key=lambda stop: problem.windows[stop, -1, 1])
        if free := [stop for stop in chain if stop not in locked]:
            merge(free, Shape.PAIR if len(chain) == 2 and chain[0] in ordered else Shape.CHAIN)
            if len(free) > 1:
                unordered = [stop for stop in free if stop not in ordered]
                loose[unordered] = 1 + (len(unordered) == len(free))
            weight[free[0]] = weight[free].sum()
            if len(free) < len(chain):
                owed.update(dict.fromkeys(free, next(stop for stop in chain if stop in locked)))
    for group in map(list, problem.groups):
        if locked.intersection(group):
            forgone += sum(prizes[stop] for stop in group if stop not in locked)
            item[group], shape[group] = -1, Shape.NO_ITEM
        else:
            merge(group, Shape.GROUP)
            weight[group[0]] = priorities[group].max() * size + 1
            toll[group] = prizes[group].sum() - prizes[group]
    if pieces:
        leads, followers, orders = pieces.leads, pieces.followers, pieces.order_of[pieces.leads]
        item[followers], rank[followers], shape[leads], shape[followers] = (
            leads,
            1,
            Shape.GROUP,
            Shape.NO_ITEM,
        )
        weight[leads] *= np.ceil(_SHARES * pieces.shares) / _SHARES
        prize[leads] = problem.prizes[leads] + problem.change_cost * np.isin(orders, settled) * pieces.shares
    item[list(locked)], shape[list(locked)] = -1, Shape.NO_ITEM
    # What is already on board outweighs everything else.
    weight[item[list(owed)]] = weight[shape > 0].sum() + 1
    free_stops = ints(np.flatnonzero(item >= 0))
    free_stops = ints(free_stops[np.argsort(rank[free_stops], kind="stable")])
    pairs = ints(arcs).reshape(-1, 2)
    members, predecessors = (
        links_of(size, item[free_stops], free_stops),
        links_of(size, pairs[:, 1], pairs[:, 0]),
    )
    return Items(
        item, shape, weight, prize, toll, members, predecessors, loose if loose.any() else None, owed, forgone
    )
