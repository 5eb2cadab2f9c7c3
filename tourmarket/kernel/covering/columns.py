"""A pool of tours as the matrix from which set covering and set partitioning choose."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.compile.items import Shape
from tourmarket.kernel.covering.overlaps import pool_costs, without_overlaps
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.model.arrays import Floats, Ints


class Columns:
    """Rows: the items, the vehicles with locked steps, a limit for each kind, and one for all vehicles.

    Columns: the incumbent's tours, the other tours, and one for leaving out each item that may be absent.
    """

    def __init__(self, instance: Instance, pools: Sequence[Tourplan], incumbent: Tourplan) -> None:
        self.instance, self.incumbent, self.score = instance, incumbent, appraise(instance, incumbent)
        self.vehicles = incumbent.spare + np.bincount(incumbent.kinds, minlength=len(incumbent.spare))
        table = instance.tables.items
        held = np.zeros(len(table.item), bool)
        held[table.item[incumbent.nodes]] = held[incumbent.absent] = True
        self.items = np.flatnonzero(held[:-1])
        self.tours, self.costs = self._distinct(pools, ~held[table.item] & (table.item >= 0))
        absent = np.isin(self.items, incumbent.absent)
        optional = np.flatnonzero(absent | (table.weight[self.items] == 0))
        self.required = table.weight[self.items[optional]] > 0
        self.prizes = table.prize[self.items[optional]]
        self.first = np.append(
            np.arange(len(incumbent.kinds)), len(self.costs) + np.flatnonzero(absent[optional])
        )
        self._tabulate(ints(optional))

    def _distinct(self, pools: Sequence[Tourplan], foreign: NDArray[np.bool_]) -> tuple[Tourplan, Floats]:
        """Of tours with equal kind and stops, the cheapest."""
        pool, own = Tourplan.pooled([self.incumbent, *pools]), len(self.incumbent.kinds)
        costs = pool_costs(self.instance, pool)
        if not len(costs):
            return pool, costs
        starts = np.cumsum(pool.sizes) - pool.sizes
        codes = np.random.default_rng(0).integers(2**63, size=len(foreign), dtype=np.uint64)
        keys = np.add.reduceat(codes[pool.nodes], starts) + pool.kinds.astype(np.uint64)
        order = np.lexsort((costs, keys))
        kept = np.zeros(len(costs), bool)
        kept[order] = np.append(True, keys[order][1:] != keys[order][:-1])
        kept &= np.isfinite(costs) & (self.vehicles[pool.kinds] > 0)
        kept &= ~np.logical_or.reduceat(foreign[pool.nodes], starts)
        kept[:own] = True
        return pool.picked(np.flatnonzero(kept)), costs[kept].clip(min=0)

    def _tabulate(self, optional: Ints) -> None:
        table, tours = self.instance.tables.items, self.tours
        bound = np.array([bool(kind.locked) for kind in self.instance.kinds]) & (self.vehicles > 0)
        self.row_count = len(self.items) + int(bound.sum())
        numbers = np.arange(len(tours.kinds))
        named = table.item[tours.nodes]
        counts = (named == tours.nodes) | ((named >= 0) & (table.shape[named] == Shape.GROUP))
        row_of = np.zeros(len(table.item), np.int32)
        row_of[self.items] = np.arange(len(self.items))
        locked = bound[tours.kinds]
        entries = [
            (np.repeat(numbers, tours.sizes)[counts], row_of[named[counts]]),
            (numbers[locked], len(self.items) - 1 + np.cumsum(bound)[tours.kinds[locked]]),
            (numbers, self.row_count + tours.kinds),
            (numbers, np.full(len(numbers), self.row_count + len(bound))),
            (len(numbers) + np.arange(len(optional)), optional),
        ]
        columns, rows = map(np.concatenate, zip(*entries, strict=True))
        self.rows = ints(rows[np.argsort(columns, kind="stable")])
        self.starts = ints(np.append(0, np.cumsum(np.bincount(columns))))

    def prices(self) -> Floats:
        """Of the columns. A limit stands in for the vehicle price, which would drown small gains."""
        return np.append(self.costs, self.prizes + (self.score.cost + 1) * self.required)

    def limits(self, most: int | None = None) -> Ints:
        """By default, no more vehicles than the incumbent's where they count."""
        most = most or self.score.ranked_vehicles or self.vehicles.sum()
        return ints(np.append(self.vehicles, most).clip(max=len(self.starts) - 1))

    def assembled(self, columns: Ints) -> Tourplan:
        """The plan of these columns, with the items that they leave out; the incumbent if it is unsound."""
        chosen = self.tours.picked(columns[columns < len(self.costs)])
        plan = Tourplan.of(without_overlaps(self.instance, chosen), (), ())
        plan = plan._replace(
            absent=ints(np.setdiff1d(self.items, self.instance.tables.items.item[plan.nodes])),
            spare=ints(self.vehicles - np.bincount(plan.kinds, minlength=len(self.vehicles))),
        )
        try:
            appraise(self.instance, plan)
            check_same_stock(self.instance, self.incumbent, plan)
        except ValueError:  # a pooled tour was unsound, say half a shipment
            return self.incumbent
        return plan
