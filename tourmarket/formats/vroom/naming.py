"""How VROOM's JSON names a problem's vehicles, tasks and places, whichever format the problem came from."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from tourmarket.formats.vroom.document import Entry, Id, shown
from tourmarket.model.origin import was_request
from tourmarket.model.problem import Problem
from tourmarket.model.route import Step
from tourmarket.model.tables import Tables
from tourmarket.model.vehicle import Vehicle

# Problem.output_hints
WHOLE = "whole"  # figures are rounded as VROOM rounds them
UNINDEXED = "unindexed"  # the matrices' rows are not the user's
GEOMETRY = "geometry"
UNDER_WAY = "under way"  # the request stated `now`, and the problem is what is left from then on

TASK_KINDS = ("job", "pickup", "delivery")
_STEP_KINDS = ("start", *TASK_KINDS, "break", "reload", "end")

Spot = tuple[Any, ...]  # matrix row and coordinates, each perhaps None


def step_kind(step: Entry) -> str:
    kind = step.text("type")
    if kind not in _STEP_KINDS:
        raise step.error(
            "type", f"must be one of {', '.join(_STEP_KINDS)}, not {shown(step.values.get('type'))}"
        )
    return kind


def reload_depot(step: Entry, depots: Mapping[int, Spot]) -> int:
    """The first of the depots that agrees with what a step says of its place."""
    stated = step.count("location_index"), step.point("location")
    for depot, spot in depots.items():
        if all(given is None or known in (None, given) for given, known in zip(stated, spot, strict=True)):
            return depot
    raise step.error("location", "is not among the places where the vehicle reloads")


def is_task_time(step: Step) -> bool:
    """VROOM prices a vehicle's fixed breaks as work. Driving breaks are not priced so."""
    return step.kind != "break" or step.break_index is not None


def is_driving_break(step: Entry, vehicle: Vehicle) -> bool:
    """Such a step has no id."""
    return vehicle.driving_break is not None and step_kind(step) == "break" and "id" not in step


def break_ids(vehicle: Vehicle) -> list[Id]:
    return [number if rest.id is None else rest.id for number, rest in enumerate(vehicle.breaks, 1)]


class Naming:
    """Where ids are missing or ambiguous, tasks and vehicles have the numbers of a .sol file."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tables = Tables(problem)
        ids = problem.ids or ()
        tasks = {
            (self.kind(stop), ids[stop]) for stop in problem.stops.tolist() if ids and ids[stop] is not None
        }
        self.ids = ids if ids and len(tasks) == len(problem.stops) else range(problem.size)
        named = [vehicle.id for vehicle in problem.vehicles if vehicle.count == 1 and vehicle.id is not None]
        # VROOM lets vehicles share an id.
        usable = len(named if was_request(problem) else set(named))
        self._vehicle_ids = named if usable == problem.fleet_size else []
        indexed = problem.profiles and UNINDEXED not in problem.output_hints
        self._rows = self.tables.locations if indexed else None

    def kind(self, stop: int) -> str:
        return self.tables.kinds.get(stop, "job")

    def vehicle_id(self, number: int) -> Id:
        return self._vehicle_ids[number] if number < len(self._vehicle_ids) else number + 1

    def vehicle_numbers(self, identity: Id) -> list[int]:
        if self._vehicle_ids:
            return self._vehicle_numbers.get(identity, [])
        return [identity - 1] if isinstance(identity, int) and identity > 0 else []

    @cached_property
    def _vehicle_numbers(self) -> dict[Id, list[int]]:
        numbers = defaultdict(list)
        for number, identity in enumerate(self._vehicle_ids):
            numbers[identity].append(number)
        return numbers

    @cached_property
    def stops(self) -> dict[tuple[str, Id], int]:
        return {(self.kind(stop), self.ids[stop]): stop for stop in self.problem.stops.tolist()}

    @cached_property
    def _points(self) -> list[tuple[float, ...] | None]:
        points = self.problem.coordinates
        if points is None:
            return [None] * self.problem.size
        unknown = np.isnan(points.sum(axis=1)).tolist()
        return [None if gap else tuple(row) for row, gap in zip(points[:, :2].tolist(), unknown, strict=True)]

    def spot(self, node: int) -> Spot:
        return self._rows[node] if self._rows else None, self._points[node]

    def place(self, node: int) -> dict[str, Any]:
        row, point = self.spot(node)
        keys: dict[str, Any] = {"location": list(point)} if point else {}
        if row is not None:
            keys["location_index"] = row
        return keys

    def task(self, stop: int) -> dict[str, Any]:
        keys = {"type": self.kind(stop), "id": self.ids[stop], **self.place(stop)}
        if self.problem.names and self.problem.names[stop]:
            keys["description"] = self.problem.names[stop]
        return keys
