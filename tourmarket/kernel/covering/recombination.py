"""A better plan from a pool of tours, by set covering (Schulze and Fahle, 3.3)."""

import math
from collections.abc import Sequence

import numpy as np

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.covering.columns import Columns
from tourmarket.kernel.covering.lagrangian import Covering
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.kernel.starts.completion import complete
from tourmarket.model.arrays import Floats, Ints

EFFORT = 200_000_000  # visits to entries of the covering matrix


def recombine(
    instance: Instance, pools: Sequence[Tourplan], incumbent: Tourplan, budget: Budget, effort: int = EFFORT
) -> Tourplan:
    """A plan of pooled tours that beats the feasible incumbent, or else the incumbent itself.

    Only the tours of the pools count; they may overlap and repeat. The incumbent may be a region: tours
    with items from outside it are passed over, as are those that break a limit.
    """
    if instance.vehicle_price and len(incumbent.kinds) > 1:
        incumbent = _with_fewer_vehicles(Columns(instance, pools, incumbent), budget, effort // 2)
    table = Columns(instance, pools, incumbent)
    return _covered(table, table.prices(), table.limits(), budget, effort, math.inf)


def _with_fewer_vehicles(table: Columns, budget: Budget, effort: int) -> Tourplan:
    """Each tour costs 1, and its real cost only breaks ties; so the bound soon shows if none can go."""
    scale, used = 0.1 / (table.score.cost or 1), len(table.incumbent.kinds)
    costs = np.append(1 + scale * table.costs, scale * table.prizes + used * table.required)
    limits = table.limits(table.vehicles.sum())
    return _covered(table, costs, limits, budget, effort, costs[table.first].sum() - 0.8)


def _covered(
    table: Columns, costs: Floats, limits: Ints, budget: Budget, effort: int, ceiling: float
) -> Tourplan:
    if not len(table.costs):
        return table.incumbent
    covering = Covering(costs, table.starts, table.rows, table.row_count, limits, ints(table.first))
    columns = ints(covering.solve(budget, effort, ceiling))
    if np.array_equal(columns, table.first):
        return table.incumbent
    plan = complete(table.instance, table.assembled(columns))
    return plan if appraise(table.instance, plan).beats(table.score) else table.incumbent
