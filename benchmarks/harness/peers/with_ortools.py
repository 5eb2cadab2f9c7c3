"""OR-Tools' routing library with guided local search, on matrices that it holds itself. It has no seed."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.harness.peers.instances import PlainInstance, vehicle_price


def prepare(task: SimpleNamespace) -> Callable[[], dict[int, list[int]]]:
    instance = PlainInstance(task)
    manager = pywrapcp.RoutingIndexManager(instance.size, instance.vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    matrix = instance.matrix()
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(matrix.tolist()))
    model.SetFixedCostOfAllVehicles(vehicle_price(task, matrix))
    model.AddDimension(model.RegisterUnaryTransitVector(instance.demands), 0, instance.capacity, True, "load")
    if instance.timed:
        _add_times(instance, matrix, manager, model)

    starts = routing_enums_pb2.FirstSolutionStrategy
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = (
        starts.PARALLEL_CHEAPEST_INSERTION if instance.timed else starts.SAVINGS
    )
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(1000 * task.time_limit))

    def search() -> dict[int, list[int]]:
        solution = model.SolveWithParameters(parameters)
        routes: dict[int, list[int]] = {}
        for vehicle in range(instance.vehicles if solution else 0):
            index = model.Start(vehicle)
            while not model.IsEnd(index := solution.Value(model.NextVar(index))):
                routes.setdefault(vehicle, []).append(manager.IndexToNode(index))
        return routes

    return search


def _add_times(instance: PlainInstance, matrix: Any, manager: Any, model: Any) -> None:
    legs = model.RegisterTransitMatrix((matrix + np.array(instance.service)[:, None]).tolist())
    model.AddDimension(legs, instance.closes[0], instance.closes[0], False, "time")
    clock = model.GetDimensionOrDie("time").CumulVar
    for node in range(1, instance.size):
        clock(manager.NodeToIndex(node)).SetRange(instance.opens[node], instance.closes[node])
    for vehicle in range(instance.vehicles):
        clock(model.Start(vehicle)).SetMin(instance.opens[0])
    for pair in instance.pairs:
        pickup, delivery = map(manager.NodeToIndex, pair)
        model.AddPickupAndDelivery(pickup, delivery)
        model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(delivery))
        model.solver().Add(clock(pickup) <= clock(delivery))
