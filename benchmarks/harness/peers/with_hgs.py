"""HGS-CVRP, through hygese."""

from collections.abc import Callable
from types import SimpleNamespace

import hygese

from benchmarks.harness.peers import UnsupportedError
from benchmarks.harness.peers.instances import PlainInstance


def prepare(task: SimpleNamespace) -> Callable[[], dict[int, list[int]]]:
    instance = PlainInstance(task)
    fields = instance.fields
    if instance.pairs or "time_window" in fields or "edge_weight" in fields:
        raise UnsupportedError("windows, pairs or a matrix")
    if task.objective != "cost" or task.rounding == "dimacs":
        raise UnsupportedError(f"objective {task.objective} with rounding {task.rounding}")
    # It measures in doubles itself, and needs the coordinates for SWAP*.
    x, y = (fields["node_coord"] - fields["node_coord"].min(axis=0)).T
    data = {
        "x_coordinates": x,
        "y_coordinates": y,
        "demands": instance.demands,
        "vehicle_capacity": instance.capacity,
        "service_times": [time / instance.scale.factor for time in instance.service],
        "duration_limit": fields.get("distance"),
    }
    if "vehicles" in fields:
        data["num_vehicles"] = fields["vehicles"]
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=task.time_limit, seed=task.seed), False)
    return lambda: dict(enumerate(solver.solve_cvrp(data, rounding=task.rounding == "round").routes))
