"""Instances for the peers, read with the vrplib package and scaled to whole numbers."""

import math
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import vrplib

from benchmarks.harness.peers import UnsupportedError

FINE_SCALE = 1000
NEVER = 2**30
PLAIN_FIELDS = {
    *("name", "comment", "type", "dimension", "vehicles", "capacity", "distance", "depot", "node_coord"),
    *("edge_weight", "edge_weight_type", "edge_weight_format", "demand", "service_time", "time_window"),
    "pickup_and_delivery",
}


def is_vrplib(path: str) -> bool:
    return "_SECTION" in Path(path).read_text()


def read_fields(path: str) -> dict[str, Any]:
    """The fields that vrplib gives, for Solomon and Li & Lim files too."""
    if is_vrplib(path):
        return dict(vrplib.read_instance(path, compute_edge_weights=False))
    lines = map(str.split, Path(path).read_text().splitlines())
    fleet, *rows = [words for words in lines if words and words[0].isdigit()]
    table = np.array(rows, dtype=int)
    fields = {"dimension": len(table), "vehicles": int(fleet[0]), "capacity": int(fleet[1])}
    fields = {**fields, "edge_weight_type": "EUC_2D", "node_coord": table[:, 1:3]}
    if table.shape[1] == 7:
        return {**fields, "demand": table[:, 3], "time_window": table[:, 4:6], "service_time": table[:, 6]}
    table[:, 7:] += table[:, 7:] > 0  # VRPLIB counts nodes from 1
    return {**fields, "pickup_and_delivery": table[:, 3:]}


class Scale:
    """Whole numbers for a rounding. Unrounded lengths go up, so a peer's plan is valid in the true ones."""

    def __init__(self, fields: dict[str, Any], rounding: str) -> None:
        matrix = fields.get("edge_weight")
        self.rounding = "round" if matrix is not None and (matrix % 1 == 0).all() else rounding
        self.factor = {"round": 1, "dimacs": 10, "none": FINE_SCALE}[self.rounding]

    def __call__(self, values: Any) -> Any:
        scaled = np.asarray(values, dtype=float) * self.factor
        if self.rounding == "none":
            return np.ceil(scaled - 1e-7).astype(np.int64)
        return np.floor(scaled + (0.5 if self.rounding == "round" else 0)).astype(np.int64)


class PlainInstance:
    """One depot and equal vehicles, with capacity, windows, a duration limit or pairs."""

    def __init__(self, task: SimpleNamespace) -> None:
        self.fields = fields = read_fields(task.path)
        if other := sorted(set(fields) - PLAIN_FIELDS):
            raise UnsupportedError(", ".join(other))
        if list(fields.get("depot", [0])) != [0] or np.ndim(fields.get("capacity")):
            raise UnsupportedError("several depots or a mixed fleet")
        self.scale = Scale(fields, task.rounding)
        self.size = int(fields["dimension"])
        self.pairs: list[tuple[int, int]] = []
        if (rows := fields.get("pickup_and_delivery")) is not None:
            fields |= {"demand": rows[:, 0], "time_window": rows[:, 1:3], "service_time": rows[:, 3]}
            self.pairs = [(node, int(row[5]) - 1) for node, row in enumerate(rows) if row[5]]
        self.capacity = int(fields["capacity"])
        self.demands = fields["demand"].tolist()
        self.service = self.scale(np.broadcast_to(fields.get("service_time", 0), self.size)).tolist()
        self.service[0] = 0
        self.timed = "time_window" in fields or "distance" in fields
        # Without windows nobody waits, so a duration limit is the same as a closing time.
        horizon = self.scale(fields["distance"]) if "distance" in fields else NEVER
        if "time_window" in fields and "distance" in fields:
            raise UnsupportedError("a duration limit together with windows")
        windows = self.scale(fields["time_window"]) if "time_window" in fields else [[0, horizon]] * self.size
        self.opens, self.closes = np.transpose(windows).tolist()

    @property
    def vehicles(self) -> int:
        """The fleet; where it is unlimited, ample for solvers that slow down with every idle vehicle."""
        needed = math.ceil(sum(self.demands) / self.capacity)
        return int(self.fields.get("vehicles", (2 if self.timed else 1.2) * needed + 5))

    def matrix(self) -> Any:
        if "edge_weight" in self.fields:
            return self.scale(self.fields["edge_weight"]).astype(np.uint32)
        points = self.fields["node_coord"].astype(float)
        matrix = np.empty((self.size, self.size), dtype=np.uint32)
        for node, point in enumerate(points):
            matrix[node] = self.scale(np.sqrt(((points - point) ** 2).sum(axis=1)))
        return matrix


def vehicle_price(task: SimpleNamespace, matrix: Any) -> int:
    """A fixed cost that puts the number of vehicles before the distance, under the fleet objective."""
    return 100 * int(matrix.max()) if task.objective == "fleet" else 0
