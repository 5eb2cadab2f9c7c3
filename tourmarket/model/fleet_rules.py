"""Checks and keeps the arguments of a Problem that say how stops are shared among vehicles."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from tourmarket.model.arrays import amounts, floats, indices, require
from tourmarket.model.errors import InputError
from tourmarket.model.foreign import label, rows_of, sized, text, words
from tourmarket.model.options import choose
from tourmarket.model.periods import kept_periods

Fields = dict[str, Any]

BALANCES = ("stops", "duration", "distance", "load")


def normalise_fleet_rules(fields: Fields, size: int) -> None:
    """After the other arguments, on which these depend."""
    if fields["balance"] is not None:
        choose(fields["balance"], "balance", BALANCES)
        if fields["balance"] == "load" and not fields["demands"].shape[1]:
            raise InputError("the load is to be balanced, but the stops have none")
    for name in ("balance_tolerance", "change_cost"):
        number = amounts(fields[name], name)
        if number.ndim:
            raise InputError(f"{name} must be one number")
        fields[name] = float(number)
    fields["periods"] = kept_periods(fields["periods"], None)
    _previous(fields, size)
    _ride_times(fields, size)
    _company(fields, size)
    _successions(fields)
    _splittable(fields)


def by_node(given: Any, name: str, size: int) -> Any:
    if not sized(given) or len(given) != size:
        raise InputError(f"{name} must have one entry for each of the {size} nodes")
    return rows_of(given)


def _previous(fields: Fields, size: int) -> None:
    given = fields["previous"]
    if given is None:
        return
    if not hasattr(given, "__iter__"):
        raise InputError("previous must be lists of nodes, by vehicle number")
    routes = dict(given if isinstance(given, Mapping) else enumerate(given))
    numbers = indices(list(routes), "previous", sum(vehicle.count for vehicle in fields["vehicles"]))
    stops = [indices(route, "previous", size) for route in routes.values()]
    fields["previous"] = MappingProxyType(dict(zip(numbers, stops, strict=True)))


def _ride_times(fields: Fields, size: int) -> None:
    if fields["max_ride_times"] is None:
        return
    limits = np.array(floats(fields["max_ride_times"], "max_ride_times", times=True))
    riderless = [*fields["depots"], *(shipment[0] for shipment in fields["shipments"])]
    if not limits.ndim:
        limits = np.full(size, limits)
        limits[riderless] = np.inf
    if limits.shape != (size,):
        raise InputError(f"max_ride_times must have one number for each of the {size} nodes")
    limits[np.isnan(limits)] = np.inf
    require(limits >= 0, "max_ride_times", "is negative")
    in_place = np.ones(size, dtype=bool)
    in_place[riderless] = (limits[riderless] == 0) | (limits[riderless] == np.inf)
    require(in_place, "max_ride_times", "is at a depot or a pickup; a shipment's stands at its delivery")
    limits[riderless] = np.inf
    fields["max_ride_times"] = floats(limits, "max_ride_times") if np.isfinite(limits).any() else None


def _company(fields: Fields, size: int) -> None:
    for name, kept in (("same_vehicle", lambda given: text(given) or None), ("goods", words)):
        if fields[name] is not None:
            entries = tuple(map(kept, by_node(fields[name], name, size)))
            if any(entries[depot] for depot in fields["depots"]):
                raise InputError(f"{name} must be blank at a depot")
            fields[name] = entries if any(entries) else None
    pairs = rows_of(fields["incompatible"])
    if not sized(pairs) or not all(sized(pair) and len(pair) == 2 and all(map(text, pair)) for pair in pairs):
        raise InputError("incompatible must be a list of pairs of goods")
    fields["incompatible"] = tuple((text(first), text(second)) for first, second in pairs)
    for first, second in fields["incompatible"]:
        if first == second:
            raise InputError(f"incompatible pairs the goods {first!r} with themselves")


def _successions(fields: Fields) -> None:
    for side, fault in (
        (0, "two stops are to come directly after"),
        (1, "two stops are to come directly before"),
    ):
        stops = [pair[side] for pair in fields["successions"]]
        if len(set(stops)) < len(stops):
            raise InputError(f"{fault} {_stop_name(fields, int(np.bincount(stops).argmax()))}")


def _splittable(fields: Fields) -> None:
    if not (stops := fields["splittable"]):
        return
    bound = {
        "a depot": fields["depots"],
        "in a shipment": [stop for shipment in fields["shipments"] for stop in shipment[:2]],
        "in a group": [stop for group in fields["groups"] for stop in group],
    }
    for what, nodes in bound.items():
        if both := set(stops).intersection(nodes):
            raise InputError(f"{_stop_name(fields, min(both))} is {what}, and cannot be splittable")


def _stop_name(fields: Fields, stop: int) -> str:
    ids = fields["ids"]
    return f"stop {stop if ids is None or label(ids[stop]) is None else ids[stop]}"
