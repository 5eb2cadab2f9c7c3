"""A plan as the live page sends it after changes by hand: its routes, and what is locked."""

import json
from dataclasses import dataclass, field
from typing import Any

from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem


@dataclass(frozen=True)
class Locks:
    leading: dict[int, int] = field(default_factory=dict)  # by vehicle, how many first stops stay in place
    closed: list[int] = field(default_factory=list)  # vehicles whose whole route stays, and gains no stop
    pinned: list[int] = field(default_factory=list)  # stops that stay with their vehicle, in any order
    out: list[int] = field(default_factory=list)  # stops that stay unassigned


@dataclass(frozen=True)
class Edit:
    routes: dict[int, list[int]]
    locks: Locks


def read_edit(body: bytes, problem: Problem) -> Edit:
    """Refuses what names no vehicle or stop. The rules that the routes break are for `Plan` to find."""
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        raise InputError("an edited plan must be sent as JSON") from None
    document = _object(document, "an edited plan", {"routes", "locks"})
    routes = {
        vehicle: _numbers(stops, "a route", problem.size)
        for vehicle, stops in _by_vehicle(document.get("routes"), "routes", problem).items()
    }
    routes = {vehicle: stops for vehicle, stops in routes.items() if stops}
    given = _object(document.get("locks", {}), "locks", set(vars(Locks())))
    leading = _by_vehicle(given.get("leading", {}), "leading", problem)
    for vehicle, count in leading.items():
        _numbers([count], f"leading of vehicle {vehicle}", len(routes.get(vehicle, ())) + 1)
    locks = Locks(
        {vehicle: count for vehicle, count in leading.items() if count},
        _numbers(given.get("closed", []), "closed", problem.fleet_size),
        _numbers(given.get("pinned", []), "pinned", problem.size),
        _numbers(given.get("out", []), "out", problem.size),
    )
    served, depots = {stop for stops in routes.values() for stop in stops}, set(problem.depots)
    if not set(locks.pinned) <= served - depots:
        raise InputError("only a stop in a route can be pinned")
    if not (served | depots).isdisjoint(locks.out):
        raise InputError("only an unassigned stop can be kept out")
    return Edit(routes, locks)


def _object(value: Any, name: str, keys: set[str]) -> dict[str, Any]:
    if not isinstance(value, dict) or value.keys() - keys:
        raise InputError(f"{name} must be an object with no keys but {', '.join(sorted(keys))}")
    return value


def _by_vehicle(value: Any, name: str, problem: Problem) -> dict[int, Any]:
    if not isinstance(value, dict) or not all(key.isdecimal() and len(key) < 20 for key in value):
        raise InputError(f"{name} must be an object whose keys are vehicle numbers")
    vehicles = _numbers(list(map(int, value)), f"the keys of {name}", problem.fleet_size)
    return dict(zip(vehicles, value.values(), strict=True))


def _numbers(value: Any, name: str, end: int) -> list[int]:
    if not isinstance(value, list) or not all(type(one) is int and 0 <= one < end for one in value):
        raise InputError(f"{name} must hold whole numbers from 0 to {end - 1}")
    return value
