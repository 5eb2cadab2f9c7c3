"""Pairs the orders' kinds of load with the fleet's capacities."""

import math
from typing import Any

from tourmarket.formats.sheets import cells, looks
from tourmarket.formats.sheets.meanings import LOADS
from tourmarket.formats.sheets.table import Table, is_blank
from tourmarket.formats.sheets.words import wording
from tourmarket.model.errors import InputError, note, notice

_SIZES = ({"g": 0.001, "kg": 1, "t": 1000, "lb": 0.45359237}, {"l": 1, "m3": 1000, "ft3": 28.316846592})
_COLLECTED = {"pickup": "demand", **{f"pickup {kind}": f"demand {kind}" for kind in LOADS}}


def demand_columns(orders: Table) -> list[str]:
    """The load dimensions, in the order of their columns."""
    demands = [meaning for meaning in orders.columns if meaning.startswith("demand")]
    for meaning in orders.columns:
        if meaning in _COLLECTED and not (demands and meaning == "pickup") and demands != ["demand"]:
            demands.append(_COLLECTED[meaning])
    return list(dict.fromkeys(demands))


def pickup_columns(orders: Table) -> dict[str, str]:
    """For a load dimension, the column of what is collected."""
    demands = demand_columns(orders)
    given = [meaning for meaning in orders.columns if meaning in _COLLECTED]
    if len(given) == len(demands) == 1:
        return {demands[0]: given[0]}
    if unclear := [meaning for meaning in given if _COLLECTED[meaning] not in demands or meaning == "pickup"]:
        raise InputError(
            f"{orders.source}: with several kinds of load, it is not clear which is picked up in "
            f"{orders.columns[unclear[0]].heading!r}; head it as in 'Pickup weight'"
        )
    return {_COLLECTED[meaning]: meaning for meaning in given}


def drop_guessed_loads(orders: Table, fleet: Table | None, capacities: tuple[float, ...] | None) -> None:
    """Beside a clear column of loads, one that is only guessed counts where it has a limit of its own."""
    loads = {name: one for name, one in orders.columns.items() if name.startswith("demand")}
    if not all(column.guessed for column in loads.values()) and len(capacities or ()) != len(loads):
        for name, column in loads.items():
            if column.guessed and not (fleet and name != "demand" and _limit_of(name) in fleet.columns):
                del orders.columns[name]
    if len(demand_columns(orders)) > 1 and "pickup" in orders.columns and orders.columns["pickup"].guessed:
        del orders.columns["pickup"]


def amounts(table: Table, meaning: str, signed: bool = False) -> list[float | None]:
    """A cell may repeat the column's unit."""
    read, units = table.amount_reader(meaning), [table.unit(meaning)]

    def amount(cell: Any) -> float:
        number, unit = cells.without_unit(cell)
        units[0] = units[0] or unit
        if unit not in ("", units[0]):
            raise ValueError(f"is not in {units[0]}, as the column is")
        return -read(str(number)[1:]) if signed and str(number).startswith("-") else read(number)

    values = table.values(meaning, amount)
    if meaning in table.columns:
        table.columns[meaning] = table.columns[meaning]._replace(unit=units[0])
    return values


def load_names(orders: Table) -> list[str]:
    """The unit, else the kind, else the heading."""
    names = []
    for demand in demand_columns(orders):
        column = orders.columns[_own(orders, demand)]
        names.append(column.unit.replace("3", "³") or demand.partition(" ")[2] or column.heading)
    return names


def _limit_of(demand: str) -> str:
    return demand.replace("demand", "capacity")


def _own(orders: Table, demand: str) -> str:
    return demand if demand in orders.columns else pickup_columns(orders)[demand]


def _headings(orders: Table, demands: list[str]) -> str:
    return ", ".join(repr(orders.columns[_own(orders, name)].heading) for name in demands)


def _money_columns(orders: Table) -> list[str]:
    """Those that would be loads but for their currency."""
    return [
        heading
        for at, heading in enumerate(orders.header)
        if (notions := wording(heading[:80]).notions) & {"quantity", "amount"}
        and ("money" in notions or any(map(looks.is_money, orders.sample(at))))
    ]


def option_capacity(orders: Table, capacities: tuple[float, ...] | None) -> tuple[float, ...]:
    demands = demand_columns(orders)
    if capacities is None:
        if demands:
            note(f"no --capacity is given, so {_headings(orders, demands)} sets no limit")
        return ()
    if not demands and (money := _money_columns(orders)):
        notice(f"{orders.source}: {money[0]!r} holds money, not a load, so --capacity limits nothing")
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
    pairs = {demand: limit for demand in demands if (limit := _limit_of(demand)) in limits}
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
    given = {demand: amounts(fleet, limit) for demand, limit in pairs.items()}
    for demand, limit in pairs.items():
        units = orders.unit(demand), fleet.unit(limit)
        if all(units) and units[0] != units[1]:
            sizes = next((sizes for sizes in _SIZES if sizes.keys() >= set(units)), None)
            mismatch = (
                f"{fleet.source}: {fleet.columns[limit].heading!r} is in {units[1]}, "
                f"but {_headings(orders, [demand])} is in {units[0]}"
            )
            if not sizes or set(units) == {"t", "lb"}:  # beside pounds, a ton may be a short one
                raise InputError(f"{mismatch}; use one unit")
            factor = sizes[units[1]] / sizes[units[0]]
            given[demand] = [amount and round(amount * factor, 6) for amount in given[demand]]
            note(f"{mismatch}; 1 {units[1]} is taken as {factor:g} {units[0]}")
    if unlimited := [demand for demand in demands if demand not in pairs]:
        notice(f"{fleet.source} has no capacity for {_headings(orders, unlimited)}, which thus sets no limit")
    for demand, limit in pairs.items():
        for row, cell in enumerate(fleet.cells(limit)):
            if given[demand][row] is None and is_blank(cell):
                fleet.fault(row, limit, "the capacity is missing")
    columns = [given.get(demand) or [math.inf] * len(fleet.rows) for demand in demands]
    return [tuple(column[row] for column in columns) for row in range(len(fleet.rows))]
