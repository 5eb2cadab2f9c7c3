"""Turns a Problem and an objective into the kernel's Instance."""

import math

import numpy as np

from tourmarket.kernel.compile.bonds import bonds_of
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.compile.items import bundle
from tourmarket.kernel.compile.kinds import kinds_of
from tourmarket.kernel.compile.pieces import pieces_of
from tourmarket.kernel.compile.tables import Tables
from tourmarket.kernel.rules.table import rules_of
from tourmarket.model.arrays import Floats
from tourmarket.model.problem import Problem
from tourmarket.model.sharing import holders, previous_routes
from tourmarket.model.travel import tsplib_radians

_NODE = np.dtype(
    [(name, np.float64) for name in ("x", "y", "z", "opens", "closes", "toll", "weight", "prize")]
    + [(name, np.int32) for name in ("place", "role", "item", "shape")]
)


def _points(problem: Problem) -> Floats | None:
    if problem.profiles:
        return None
    if problem.metric == "great-circle":
        east, north = np.radians(problem._points).T
        return np.column_stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))
    points = tsplib_radians(problem._points) if problem.metric == "geo" else problem._points
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def _origin(problem: Problem) -> float:
    """The first deadline: times near it matter, whatever clock the user counts by."""
    closes = min(problem.windows[..., 1].min(), *(vehicle.window[1] for vehicle in problem.vehicles))
    return math.floor(closes) if math.isfinite(closes) else 0.0


def _loads(problem: Problem) -> tuple[Floats, Floats, Floats]:
    delivery, returned = (np.pad(table, ((0, 1), (0, 0))) for table in (problem.demands, problem.pickups))
    pickup = returned.copy()
    for source, target, amount in problem.shipments:
        pickup[source] += amount
        pickup[target] -= amount
    return delivery, pickup, returned


def compile_problem(whole: Problem, objective: str = "cost") -> Instance:
    pieces = pieces_of(whole)
    problem, previous = (
        pieces.problem if pieces else whole,
        previous_routes(whole) if whole.change_cost else {},
    )
    items = bundle(problem, pieces, list(holders(whole, previous)))
    origin, points = _origin(problem), _points(problem)
    kinds = kinds_of(problem, objective, items.owed, previous, pieces is not None)
    for kind, rules in zip(kinds, rules_of(problem, kinds), strict=True):
        kind.rules = rules
    windows = np.empty((problem.size + 1, *problem.windows.shape[1:]))
    np.subtract(problem.windows, origin, out=windows[:-1])
    windows[-1] = (-math.inf, math.inf)
    late_cost = np.append(problem.late_costs, 0)
    nodes = np.zeros(problem.size + 1, _NODE)
    if points is not None:
        nodes["x"][:-1], nodes["y"][:-1], nodes["z"][:-1] = points.T
    nodes["opens"], nodes["closes"] = windows[:, 0, 0], np.where(late_cost > 0, math.inf, windows[:, -1, 1])
    nodes["place"] = np.append(problem.locations, -1)
    nodes["role"][problem.stops] = 1
    nodes["role"][list(problem.backhauls)] = 2
    for name in ("toll", "weight", "prize", "item", "shape"):
        nodes[name] = getattr(items, name)
    release = np.append(np.where(problem.release > 0, problem.release - origin, -math.inf), -math.inf)
    bonds = bonds_of(whole, pieces, kinds)
    tables = Tables(nodes, points, *_loads(problem), windows, late_cost, release, origin, items, bonds)
    return Instance(whole, pieces, objective, kinds, tables)
