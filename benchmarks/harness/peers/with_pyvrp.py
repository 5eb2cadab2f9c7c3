"""PyVRP, through its own VRPLIB reader and with its default parameters."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pyvrp
import vrplib
from pyvrp.stop import FirstFeasible, MaxRuntime, MultipleCriteria

from benchmarks.harness.peers.instances import Scale, is_vrplib, read_fields

FLEET_SHARE = 0.6  # of the time, at most, goes into dropping vehicles


def prepare(task: SimpleNamespace) -> Callable[[], dict[int, list[int]]]:
    data = _read(task)

    def search() -> dict[int, list[int]]:
        began = time.perf_counter()
        fleet, start = data, None
        if task.objective == "fleet" and data.num_vehicle_types == 1:
            fleet, start = _smallest_fleet(data, task.seed, began + FLEET_SHARE * task.time_limit)
        stop = _until(began + task.time_limit)
        found = pyvrp.solve(fleet, stop, task.seed, collect_stats=False, initial_solution=start)
        return _routes(data, found.best)

    return search


def _until(deadline: float) -> Any:
    return MaxRuntime(max(0.0, deadline - time.perf_counter()))


def _with_vehicles(data: Any, **changes: Any) -> Any:
    return data.replace(vehicle_types=[kind.replace(**changes) for kind in data.vehicle_types()])


def _read(task: SimpleNamespace) -> Any:
    fields = read_fields(task.path)
    scale = Scale(fields, task.rounding)
    if is_vrplib(task.path):
        data = pyvrp.read(task.path, scale)
    else:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "instance.vrp")
            named = {
                key.upper() + "_SECTION" * hasattr(value, "shape"): value for key, value in fields.items()
            }
            vrplib.write_instance(path, named)
            data = pyvrp.read(path, scale)
    if "distance" in fields:  # a limit on the duration, which its reader passes over
        data = _with_vehicles(data, shift_duration=int(scale(fields["distance"])))
    return data


def _smallest_fleet(data: Any, seed: int, deadline: float) -> tuple[Any, Any]:
    """Like pyvrp.minimise_fleet, but it keeps the plan, which the search could fail to find again."""
    load = sum(client.delivery[0] for client in data.clients())
    capacity = data.vehicle_type(0).capacity[0]
    best, vehicles = None, data.num_vehicles
    while vehicles and vehicles * capacity >= load and time.perf_counter() < deadline:
        stop = MultipleCriteria([FirstFeasible(), _until(deadline)])
        found = pyvrp.solve(_with_vehicles(data, num_available=vehicles), stop, seed, collect_stats=False)
        if not found.is_feasible():
            break
        best, vehicles = found.best, found.best.num_routes() - 1
    if best is None:
        return data, None
    fleet = _with_vehicles(data, num_available=best.num_routes())
    visits = ([pyvrp.Activity(visit.type, visit.idx) for visit in route] for route in best.routes())
    return fleet, pyvrp.Solution(fleet, [pyvrp.Route(fleet, route[1:-1], 0) for route in visits])


def _routes(data: Any, solution: Any) -> dict[int, list[int]]:
    def node(visit: Any) -> int:
        if visit.is_shipment():
            shipment = data.shipment(visit.idx)
            return int((shipment.pickup if visit.is_pickup() else shipment.delivery).location)
        return int((data.depot(visit.idx) if visit.is_depot() else data.client(visit.idx)).location)

    # Its reader names each vehicle type by the numbers of its vehicles.
    free = [map(int, kind.name.split(",")) for kind in data.vehicle_types()]
    return {next(free[route.vehicle_type()]): list(map(node, route))[1:-1] for route in solution.routes()}
