"""Merges equal vehicles into kinds, and works out what the objective makes each of them cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourmarket.kernel.compile.traffic import Traffic, traffic_of
from tourmarket.model.arrays import Floats
from tourmarket.model.drive import duration_counts
from tourmarket.model.plan import TIMED_OBJECTIVES
from tourmarket.model.problem import Problem
from tourmarket.model.sharing import Routes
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
    service: Floats
    allowed: NDArray[np.uint8] | None
    traffic: Traffic | None
    levelled: bool  # its duration is to be like the others', or the shortest
    shortens: bool  # the evaluator looks for the start that makes its day shortest
    shortest_longest: bool
    splits: bool  # some orders are in pieces
    had: tuple[int, ...] = ()  # the stops of its one vehicle, where moving them costs
    rules: frozenset[Any] = frozenset()  # of rules.table.Rule

    @property
    def counts_duration(self) -> bool:
        """Duration has a cap or a price, or is levelled."""
        vehicle = self.vehicle
        limited = min(vehicle.max_duration, vehicle.regular_duration) < math.inf
        return limited or self.levelled or vehicle.duration_cost + self.completion_cost > 0

    @property
    def count(self) -> int:
        return sum(map(len, self.numbers))

    @property
    def locked(self) -> tuple[int, ...]:
        return tuple(self.vehicle.steps[: self.vehicle.locked])


def _priced(vehicle: Vehicle, objective: str) -> Vehicle:
    if objective in ("cost", "fleet", "longest"):
        return vehicle
    prices: dict[str, Any] = dict.fromkeys(
        ("fixed_cost", "distance_cost", "travel_time_cost", "task_time_cost", "overtime_cost"), 0
    )
    return replace(vehicle, **prices, duration_cost=float(objective != "completion"))


def _times(problem: Problem, vehicle_type: str) -> tuple[Floats, Floats, Floats]:
    """Work, setup and service by node. A stop with a place of its own always needs its setup."""
    service = problem.service_per_type.get(vehicle_type, problem.service)
    setup = problem.setup_per_type.get(vehicle_type, problem.setup)
    alone = np.bincount(problem.locations)[problem.locations] == 1
    return np.append(service + setup * alone, 0), np.append(setup * ~alone, 0), np.append(service, 0)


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


def _singled_out(kind: Kind, previous: Routes, depots: set[int]) -> Iterator[Kind]:
    """A vehicle that had stops is like no other, where moving them costs."""
    rest = []
    for run in kind.numbers:
        for number in sorted(number for number in previous if number in run and previous[number]):
            had = tuple(dict.fromkeys(stop for stop in previous[number] if stop not in depots))
            yield replace(kind, numbers=[range(number, number + 1)], had=had)
            rest.append(range(run.start, number))
            run = range(number + 1, run.stop)
        rest.append(run)
    if any(rest):
        yield replace(kind, numbers=[run for run in rest if run])


def kinds_of(
    problem: Problem, objective: str, owed: dict[int, int], previous: Routes, splits: bool
) -> list[Kind]:
    names = [entry.name for entry in fields(Vehicle) if entry.name not in _NOT_OF_THE_KIND]
    permissions, longest = _Permissions(problem, owed), objective == "longest"
    typed = {*problem.service_per_type, *problem.setup_per_type}
    times = {name: _times(problem, name) for name in (None, *typed)}  # type: ignore[arg-type]
    profiled = {vehicle.profile: vehicle for vehicle in problem.vehicles}
    traffic = {name: traffic_of(problem, vehicle) for name, vehicle in profiled.items()}
    kinds: dict[tuple[Any, ...], Kind] = {}
    for first, vehicle in problem._numbered():
        key = (*(getattr(vehicle, name) for name in names), vehicle.steps[: vehicle.locked])
        if vehicle.count and key not in kinds:
            profile = problem.profiles.get(vehicle.profile)
            priced = _priced(vehicle, objective)
            kinds[key] = Kind(
                priced,
                [],
                float(objective == "completion"),
                priced is vehicle and profile is not None and profile.costs is not None,
                *times[vehicle.type if vehicle.type in typed else None],
                allowed=permissions.of(vehicle),
                traffic=traffic[vehicle.profile],
                levelled=longest or problem.balance == "duration",
                shortens=duration_counts(problem, vehicle, objective in TIMED_OBJECTIVES),
                shortest_longest=longest,
                splits=splits,
            )
        if vehicle.count:
            kinds[key].numbers.append(range(first, first + vehicle.count))
    if not previous:
        return list(kinds.values())
    return [own for kind in kinds.values() for own in _singled_out(kind, previous, set(problem.depots))]
