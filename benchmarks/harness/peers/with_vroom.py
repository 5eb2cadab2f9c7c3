"""VROOM, through pyvroom. It has no seed."""

import time
from collections.abc import Callable
from datetime import timedelta
from types import SimpleNamespace
from typing import Any

import vroom

from benchmarks.harness.peers.instances import PlainInstance, vehicle_price

# VROOM divides its time among more searches at a higher level, so the deepest pays only where time is left.
LEVELS = (1, 5)


def prepare(task: SimpleNamespace) -> Callable[[], dict[int, list[int]]]:
    instance = PlainInstance(task)
    requests = [_request(task, instance) for _ in LEVELS]

    def search() -> dict[int, list[int]]:
        deadline = time.perf_counter() + task.time_limit
        found = []
        for level, request in zip(LEVELS, requests, strict=True):
            if (left := deadline - time.perf_counter()) > 0.2 * task.time_limit:
                found.append(request.solve(level, task.workers, timedelta(seconds=left)))
        steps = min(found, key=lambda plan: (plan.summary.unassigned, plan.summary.cost)).routes
        tours = steps[steps["location_index"] > 0].groupby("vehicle_id")["location_index"]
        return dict(enumerate(nodes.tolist() for _, nodes in tours))

    return search


def _request(task: SimpleNamespace, instance: PlainInstance) -> Any:
    def windows(node: int) -> list[Any]:
        return [vroom.TimeWindow(instance.opens[node], instance.closes[node])] if instance.timed else []

    def visit(node: int) -> dict[str, Any]:
        timing = {"default_service": instance.service[node], "time_windows": windows(node)}
        return {"id": node, "location": node, **timing}

    request = vroom.Input()
    matrix = instance.matrix()
    request.set_durations_matrix("car", matrix)
    costs = vroom.VehicleCosts(fixed=vehicle_price(task, matrix))
    shift = windows(0)[0] if instance.timed else None
    for number in range(instance.vehicles):
        vehicle = vroom.Vehicle(number, 0, 0, capacity=[instance.capacity], time_window=shift, costs=costs)
        request.add_vehicle(vehicle)
    for pair in instance.pairs:
        steps = (vroom.ShipmentStep(**visit(node)) for node in pair)
        request.add_shipment(*steps, amount=vroom.Amount([instance.demands[pair[0]]]))
    if not instance.pairs:
        for node in range(1, instance.size):
            request.add_job(vroom.Job(**visit(node), delivery=[instance.demands[node]]))
    return request
