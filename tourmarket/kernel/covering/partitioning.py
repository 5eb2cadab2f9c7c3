"""A plan of pooled tours that serves each item at most once: set partitioning, by a dive with HiGHS.

The relaxation sees at once how the loads of all tours can be packed, which no local move does. Branching
until every item is served would take minutes, so an item may stay out at a little more than it is worth.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.covering.columns import Columns
from tourmarket.kernel.covering.volume import priced_rows
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.model.arrays import Floats, Ints

_OPTIONS: dict[str, Any] = {"output_flag": False, "presolve": "off", "solver": "simplex", "parallel": "off"}
_WIDTH = 6  # columns for each row
_STEPS = 600
_EXEMPTION_SHARE, _EXEMPTION_LEGS = 0.05, 0.7  # what leaving an item out costs beyond its worth
_SURE = 0.8  # tours that the relaxation uses so much are fixed together
_PIVOTS = 500  # between looks at the budget
_ENTRIES_PER_ROUND, _PIVOT_ROWS_PER_ROUND = 2500, 40  # that take about as long as a round of string trading


class Partition(NamedTuple):
    plan: Tourplan  # its absent items are still to be inserted
    promising: Tourplan  # the tours that are worth keeping in the pool
    rounds: int  # that would have taken about as long


class _Dive:
    def __init__(
        self, table: Columns, columns: Ints, exemptions: Floats, budget: Budget, rounds: int
    ) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.budget, self.rounds = budget, rounds
        self.count, self.rows = len(columns), table.row_count
        for name, value in (_OPTIONS | {"simplex_iteration_limit": _PIVOTS}).items():
            self.highs.setOptionValue(name, value)
        limits, own = table.limits(), np.arange(self.rows)
        low = np.append(np.ones(self.rows), np.full(len(limits), -np.inf))
        high = np.append(np.ones(self.rows), limits).astype(np.float64)
        self.highs.addRows(len(low), low, high, 0, np.zeros(len(low), np.int32), ints([]), np.zeros(0))
        sizes = np.diff(table.starts)[columns]
        starts = np.cumsum(sizes) - sizes
        rows = table.rows[np.arange(sizes.sum()) + np.repeat(table.starts[columns] - starts, sizes)]
        costs = np.append(table.prices()[columns], exemptions)
        starts, rows = ints(np.append(starts, len(rows) + own)), ints(np.append(rows, own))
        bounds = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self.highs.addCols(len(costs), costs, *bounds, len(rows), starts, rows, np.ones(len(rows)))

    def relaxed(self) -> Floats | None:
        """None if the budget ends first."""
        while not self.budget.is_over(self.rounds):
            self.highs.run()
            self.rounds += (
                50 + self.highs.getInfo().simplex_iteration_count * self.rows // _PIVOT_ROWS_PER_ROUND
            )
            if (status := self.highs.getModelStatus()) != highspy.HighsModelStatus.kIterationLimit:
                solved = status == highspy.HighsModelStatus.kOptimal
                return np.array(self.highs.getSolution().col_value[: self.count]) if solved else None
        return None

    def chosen(self) -> Ints | None:
        last = None
        while (shares := self.relaxed()) is not None:
            last, open_shares = shares, np.where(shares < 1 - 1e-6, shares, 0)
            if open_shares.max() < 1e-6:
                break
            fixed = ints(np.union1d(np.flatnonzero(open_shares >= _SURE), [open_shares.argmax()]))
            self.highs.changeColsBounds(len(fixed), fixed, np.ones(len(fixed)), np.ones(len(fixed)))
        # Two tours that share an item cannot both be used more than half.
        return None if last is None else ints(np.flatnonzero(last > 0.501))


def partitioned(
    instance: Instance, pools: Sequence[Tourplan], incumbent: Tourplan, budget: Budget
) -> Partition:
    """The incumbent stands in if the budget is too small."""
    table = Columns(instance, pools, incumbent)
    prices, width = table.prices(), _WIDTH * table.row_count
    goal, visits = prices[table.first].sum(), _STEPS * len(table.rows)
    worth, reduced = priced_rows(
        prices, table.starts, table.rows, table.row_count, table.limits(), goal, _STEPS, budget
    )
    reduced[table.first] = -np.inf
    order = np.argsort(reduced, kind="stable")
    exemptions = worth + _EXEMPTION_SHARE * np.abs(worth)
    exemptions += _EXEMPTION_LEGS * catalogue_of(instance).scale
    exemptions[len(table.items) :] = np.abs(prices[table.first]).sum()  # locked steps must be driven
    dive = _Dive(table, ints(order[:width]), exemptions, budget, visits // _ENTRIES_PER_ROUND)
    chosen = dive.chosen()
    plan = incumbent if chosen is None else table.assembled(ints(order[chosen]))
    return Partition(plan, table.tours.picked(order[order < len(table.costs)][:width]), dive.rounds)
