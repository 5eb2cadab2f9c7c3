"""Merges equal vehicles into kinds, and works out what the objective makes each of them cost."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourmarket.model.arrays import Floats
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

_NOT_OF_THE_KIND = ("count", "id", "name", "steps")


@dataclass
class Kind:
    vehicle: Vehicle  # with the objective's prices in place of the user's
    numbers: list[range]  # of the problem's vehicles
    completion_cost: float
    by_cost_matrix: bool
    work: Floats
    setup: Floats
    allowed: NDArray[np.uint8] | None
    rules: frozenset[Any] = frozenset()  # of rules.table.Rule

    @property
    def counts_duration(self) -> bool:
        """Duration has a cap or a price."""
        return self.vehicle.max_duration < math.inf or self.vehicle.duration_cost + self.completion_cost > 0

    @property
    def count(self) -> int:
        return sum(map(len, self.numbers))

    @property
    def locked(self) -> tuple[int, ...]:
        return tuple(self.vehicle.steps[: self.vehicle.locked])


def _priced(vehicle: Vehicle, objective: str) -> Vehicle:
    if objective in ("cost", "fleet"):
        return vehicle
    prices: dict[str, Any] = dict.fromkeys(
        ("fixed_cost", "distance_cost", "travel_time_cost", "task_time_cost"), 0
    )
    return replace(vehicle, **prices, duration_cost=float(objective != "completion"))


def _times(problem: Problem, vehicle_type: str) -> tuple[Floats, Floats]:
    """Work and setup by node. A stop with a place of its own always needs its setup: that is work too."""
    service = problem.service_per_type.get(vehicle_type, problem.service)
    setup = problem.setup_per_type.get(vehicle_type, problem.setup)
    alone = np.bincount(problem.locations)[problem.locations] == 1
    return np.append(service + setup * alone, 0), np.append(setup * ~alone, 0)


class _Permissions:
    def __init__(self, problem: Problem, owed: dict[int, int]) -> None:
        self._problem, self._owed = problem, owed
        self._reserved = [*owed, *(stop for vehicle in problem.vehicles for stop in vehicle.tied)]
        self._needs: dict[frozenset[str], list[int]] = {}
        for node, skills in enumerate(problem.skills or ()):
            self._needs.setdefault(skills, []).append(node)

    def of(self, vehicle: Vehicle) -> NDArray[np.uint8] | None:
        if vehicle.allowed is None and not self._reserved and not self._needs:
            return None
        allowed = np.full(self._problem.size + 1, vehicle.allowed is None, np.uint8)
        allowed[list(vehicle.allowed or ())] = True
        locked = set(vehicle.steps[: vehicle.locked])
        own = set(vehicle.tied)
        allowed[[stop for stop in self._reserved if stop not in own and stop not in self._owed]] = False
        for stop, anchor in self._owed.items():
            allowed[stop] &= anchor in locked
        for skills, nodes in self._needs.items():
            if not skills.issubset(vehicle.skills):
                allowed[nodes] = False
        allowed[[*self._problem.depots, -1]] = True
        return None if allowed.all() else allowed


def kinds_of(problem: Problem, objective: str, owed: dict[int, int]) -> list[Kind]:
    names = [entry.name for entry in fields(Vehicle) if entry.name not in _NOT_OF_THE_KIND]
    permissions = _Permissions(problem, owed)
    typed = {*problem.service_per_type, *problem.setup_per_type}
    times = {name: _times(problem, name) for name in (None, *typed)}  # type: ignore[arg-type]
    kinds: dict[tuple[Any, ...], Kind] = {}
    for first, vehicle in problem._numbered():
        key = (*(getattr(vehicle, name) for name in names), vehicle.steps[: vehicle.locked])
        if vehicle.count and key not in kinds:
            profile = problem.profiles.get(vehicle.profile)
            priced = _priced(vehicle, objective)
            by_matrix = priced is vehicle and profile is not None and profile.costs is not None
            work, setup = times[vehicle.type if vehicle.type in typed else None]
            completion = float(objective == "completion")
            kinds[key] = Kind(priced, [], completion, by_matrix, work, setup, permissions.of(vehicle))
        if vehicle.count:
            kinds[key].numbers.append(range(first, first + vehicle.count))
    return list(kinds.values())
