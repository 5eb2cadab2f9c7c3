"""Pairs the orders' kinds of load with the fleet's capacities."""

import math
from typing import Any

from tourmarket.formats.sheets.table import Table
from tourmarket.model.errors import InputError, notice


def demand_columns(orders: Table) -> list[str]:
    """The load dimensions, in the order of their columns."""
    demands = [meaning for meaning in orders.columns if meaning.startswith("demand")]
    return demands or (["demand"] if "pickup" in orders.columns else [])


def _headings(orders: Table, demands: list[str]) -> str:
    return ", ".join(
        repr(orders.columns[name if name in orders.columns else "pickup"].heading) for name in demands
    )


def option_capacity(orders: Table, capacities: tuple[float, ...] | None) -> tuple[float, ...]:
    demands = demand_columns(orders)
    if capacities is None:
        if demands:
            notice(f"no --capacity is given, so {_headings(orders, demands)} sets no limit")
        return ()
    if not demands:
        raise InputError(
            f"{orders.source}: --capacity is given, but no column holds the demand; "
            "name it with --columns 'demand=HEADING'"
        )
    if len(capacities) != len(demands):
        raise InputError(
            f"{orders.source}: --capacity needs one number for each of {_headings(orders, demands)}, "
            "with commas between them; --columns 'ignore=HEADING' leaves a column out"
        )
    return capacities


def fleet_capacities(orders: Table, fleet: Table) -> list[tuple[Any, ...]]:
    """For each row of the fleet."""
    demands = demand_columns(orders)
    limits = [meaning for meaning in fleet.columns if meaning.startswith("capacity")]
    pairs = {demand: limit for demand in demands if (limit := demand.replace("demand", "capacity")) in limits}
    spare = [limit for limit in limits if limit not in pairs.values()]
    for limit in spare:
        free = [demand for demand in demands if demand not in pairs]
        if len(free) == len(spare) == 1 and (limit == "capacity" or free == ["demand"]):
            pairs[free[0]] = limit
        elif free:
            raise InputError(
                f"{fleet.source}: it is not clear whether {fleet.columns[limit].heading!r} limits "
                f"{_headings(orders, free)}; name both alike, such as 'Weight' and 'Max weight'"
            )
    for demand, limit in pairs.items():
        units = orders.unit(demand), fleet.unit(limit)
        if all(units) and units[0] != units[1]:
            raise InputError(
                f"{fleet.source}: {fleet.columns[limit].heading!r} is in {units[1]}, "
                f"but {_headings(orders, [demand])} is in {units[0]}; use one unit"
            )
    if unlimited := [demand for demand in demands if demand not in pairs]:
        notice(f"{fleet.source} has no capacity for {_headings(orders, unlimited)}, which thus sets no limit")
    columns = []
    for demand in demands:
        amounts: list[Any] = fleet.amounts(pairs[demand]) if demand in pairs else [math.inf] * len(fleet.rows)
        if None in amounts:
            raise fleet.error(amounts.index(None), pairs[demand], "the capacity is missing")
        columns.append(amounts)
    return [tuple(column[row] for column in columns) for row in range(len(fleet.rows))]
