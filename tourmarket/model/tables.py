"""A problem's columns as plain lists, which loops read faster than arrays, and its names for messages."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.model.problem import Problem
from tourmarket.model.schedule import Windows
from tourmarket.model.vehicle import Vehicle
from tourmarket.model.windows import own_windows


class Dimension(NamedTuple):
    """One load dimension, by node."""

    demands: list[float]
    changes: list[float]
    shipped: list[float]  # the shipments' share of the change


class Tables:
    """Each column is made when it is first needed."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.depots = frozenset(problem.depots)
        self.backhauls = frozenset(problem.backhauls)
        self.splittable = frozenset(problem.splittable)
        self.pairs: list[tuple[int, int]] = [*(row[:2] for row in problem.shipments), *problem.precedences]
        self.has_windows = bool(
            problem.windows[..., 0].any()
            or np.isfinite(problem.windows[..., 1]).any()
            or problem.release.any()
        )
        self._task_times: dict[str, tuple[list[float], list[float]]] = {}

    @cached_property
    def windows(self) -> Sequence[Windows]:
        """Without the repeats that fill the problem's rows."""
        table = self.problem.windows
        if table.shape[1] == 1:
            return list(table.tolist())
        own = own_windows(table)
        pairs = table[own].tolist()
        return [pairs[start:end] for start, end in pairwise([0, *np.cumsum(own.sum(axis=1)).tolist()])]

    @cached_property
    def late_costs(self) -> list[float]:
        return list(self.problem.late_costs.tolist())

    @cached_property
    def release(self) -> list[float]:
        return list(self.problem.release.tolist())

    @cached_property
    def locations(self) -> list[int]:
        return list(self.problem.locations.tolist())

    @cached_property
    def dimensions(self) -> list[Dimension]:
        problem = self.problem
        shipped = np.zeros_like(problem.demands)
        for pickup, delivery, amount in problem.shipments:
            shipped[pickup], shipped[delivery] = amount, np.negative(amount)
        tables = problem.demands, problem.pickups - problem.demands + shipped, shipped
        return [Dimension(*columns) for columns in zip(*(table.T.tolist() for table in tables), strict=True)]

    @cached_property
    def kinds(self) -> dict[int, str]:
        """The word for each end of a shipment."""
        shipments = self.problem.shipments
        return {row[0]: "pickup" for row in shipments} | {row[1]: "delivery" for row in shipments}

    @cached_property
    def pickup_of(self) -> dict[int, int]:
        return {delivery: pickup for pickup, delivery, _ in self.problem.shipments}

    @cached_property
    def owners(self) -> dict[int, Vehicle]:
        return {stop: vehicle for vehicle in self.problem.vehicles for stop in vehicle.tied}

    def columns(self, vehicle: Vehicle) -> tuple[Floats, Floats]:
        """Setup and service by node."""
        setup = self.problem.setup_per_type.get(vehicle.type, self.problem.setup)
        return setup, self.problem.service_per_type.get(vehicle.type, self.problem.service)

    def task_times(self, vehicle: Vehicle) -> tuple[list[float], list[float]]:
        if vehicle.type not in self._task_times:
            setup, service = self.columns(vehicle)
            self._task_times[vehicle.type] = setup.tolist(), service.tolist()
        return self._task_times[vehicle.type]

    def hours(self, vehicle: Vehicle, depot: int | None) -> tuple[float, float]:
        """When a vehicle may be at a depot, or at an open end."""
        opens, closes = vehicle.window
        if depot is None:
            return opens, closes
        windows = self.windows[depot]
        return max(opens, windows[0][0]), min(closes, windows[-1][1])

    def node_name(self, node: int) -> str:
        ids = self.problem.ids
        kind = "depot" if node in self.depots else self.kinds.get(node, "stop")
        return f"{kind} {node if ids is None or ids[node] is None else ids[node]}"

    def vehicle_name(self, number: int) -> str:
        """Without an id, a vehicle is named as its route is in a .sol file."""
        vehicle = self.problem.vehicle(number)
        return f"route #{number + 1}" if vehicle.id is None or vehicle.count != 1 else f"vehicle {vehicle.id}"
