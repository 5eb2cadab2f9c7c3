"""Dabia et al.'s instances with speeds by time of day, as Lera-Romero et al. publish them in JSON."""

from typing import Any

import numpy as np

from tourmarket.model.arrays import Floats, amounts, floats, require
from tourmarket.model.errors import InputError, notice
from tourmarket.model.problem import Problem
from tourmarket.model.travel import Profile
from tourmarket.model.vehicle import Vehicle

Json = dict[str, Any]

_SIGNS = ("speed_zones", "cluster_speeds", "clusters")
_KEYS = {
    *_SIGNS,
    *("capacity", "cluster_count", "dataset_name", "demands", "digraph", "distances", "end_depot", "horizon"),
    *("instance_name", "service_times", "speed_zone_count", "start_depot", "time_windows", "vehicle_count"),
}


def matches(document: Json) -> bool:
    return "vehicles" not in document and not document.keys().isdisjoint(_SIGNS)


def parse(document: Json, name: str, rounding: str | None) -> Problem:
    """The last vertex is the depot as the end of routes. It becomes one node with the first."""
    if unknown := sorted(document.keys() - _KEYS):
        notice(f"{name}: the unknown key {unknown[0]!r} is ignored")
    if rounding not in (None, "none"):
        notice(f"{name}: --rounding is not used: the file gives its distances")
    demands = _table(document, "demands", None)
    size = len(demands)
    if size < 2 or (document.get("start_depot", 0), document.get("end_depot", size - 1)) != (0, size - 1):
        raise InputError("start_depot must be the first vertex, and end_depot the last")
    graph = document.get("digraph", {})
    if not isinstance(graph, dict):
        raise InputError("digraph must be an object")
    service, windows = _table(document, "service_times", size), _table(document, "time_windows", size, 2)
    if demands[-1] or service[-1]:
        raise InputError("the end depot cannot have a demand or a service time")
    return Problem(
        name=str(document.get("instance_name") or name),
        vehicles=_fleet(document, windows[0], windows[-1]),
        profiles={"default": _profile(document, graph, size)},
        coordinates=_coordinates(graph, size),
        demands=demands[:-1],
        service=service[:-1],
        windows=windows[:-1],
    )


def _table(owner: Json, key: str, *shape: int | None) -> Floats:
    """None in the shape stands for any length."""
    if owner.get(key) is None:
        raise InputError(f"{key} is missing")
    table = amounts(owner[key], key)
    if table.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, table.shape, strict=True)):
        wanted = " by ".join("some" if length is None else str(length) for length in shape)
        raise InputError(f"{key} must be {f'{wanted} numbers' if shape else 'a number'}")
    return table


def _coordinates(graph: Json, size: int) -> Floats | None:
    points = floats(graph.get("coordinates"), "coordinates")
    return points[:-1] if points.shape == (size, 2) else None


def _fleet(document: Json, leaving: Floats, returning: Floats) -> Vehicle:
    if returning[0] > leaving[0] or leaving[1] < returning[1]:
        raise InputError("time_windows: the end depot cannot open or close later than the start depot")
    opens, closes = _table(document, "horizon", 2) if "horizon" in document else leaving
    count = float(_table(document, "vehicle_count")) if "vehicle_count" in document else None
    if count and count % 1:
        raise InputError(f"vehicle_count must be a whole number, not {count:g}")
    return Vehicle(
        count=None if count is None else int(count),
        capacity=_table(document, "capacity"),
        window=(max(opens, leaving[0]), min(closes, returning[1])),
    )


def _profile(document: Json, graph: Json, size: int) -> Profile:
    zones = _table(document, "speed_zones", None, 2)
    require(zones[:, 0] < zones[:, 1], "speed_zones", "ends before it begins")
    require(zones[:-1, 1] == zones[1:, 0], "speed_zones", "does not end where the next begins")
    speeds = _table(document, "cluster_speeds", None, len(zones))
    require(speeds > 0, "cluster_speeds", "must be above 0")
    roads = _table(graph, "arcs", size, size) > 0 if "arcs" in graph else ~np.eye(size, dtype=bool)
    clusters = floats(document.get("clusters"), "clusters")
    if clusters.shape != roads.shape:
        raise InputError(f"clusters must be {size} by {size} numbers")
    require(~roads | np.isin(clusters, range(len(speeds))), "clusters", "is no row of cluster_speeds")
    legs = np.ix_(range(size - 1), [size - 1, *range(1, size - 1)])
    lengths = np.where(roads, _table(document, "distances", size, size), np.inf)[legs]
    np.fill_diagonal(lengths, 0)
    classes = np.where(roads, clusters, 0).astype(int)[legs]
    times = [lengths / speeds[classes, zone] for zone in range(len(zones))]
    return Profile(
        distances=lengths, durations=times[0], periods=[*zip(zones[1:, 0], times[1:], strict=True)]
    )
