"""A plan: routes for a problem, evaluated."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from tourmarket.model.evaluate import drive_all, known_routes, plan_faults
from tourmarket.model.options import OBJECTIVES, choose
from tourmarket.model.problem import Problem
from tourmarket.model.reasons import explain
from tourmarket.model.route import Move, Route, Unassigned, Violation, Workload
from tourmarket.model.sharing import imbalance, moves, previous_routes, workload_of
from tourmarket.model.tables import Tables

TIMED_OBJECTIVES = ("duration", "fleet-duration", "longest")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Plan:
    """Routes for a problem, evaluated by code that shares nothing with the search.

    A plan that leaves stops out breaks no rule by that: it lists them in `unassigned`.

    Args:
        problem: What the routes are for.
        routes: Lists of nodes without start and end, in a list or a mapping by vehicle number. A depot among
            them is a reload.
        objective: Decides what `value` is.
        history: Seconds, value and vehicles of each new best plan of the search that found it.
        statistics: That search's counters.
        previous: The routes that `moved` compares it with; by default the problem's.
    """

    problem: Problem
    objective: str
    routes: tuple[Route, ...]  # of the vehicles in use
    violations: tuple[Violation, ...]
    cost: float  # of the routes, the lost prizes and the moved stops, whatever the objective
    distance: float
    duration: float
    value: float  # the objective's figure
    moved: tuple[Move, ...]
    workload: Workload | None  # where the problem asks for balance
    history: tuple[tuple[float, float, int], ...]  # seconds, value and vehicles of each new best plan
    statistics: dict[str, Any]

    def __init__(
        self,
        problem: Problem,
        routes: Mapping[int, Iterable[int]] | Iterable[Iterable[int]],
        *,
        objective: str = "cost",
        history: Iterable[Sequence[float]] = (),
        statistics: Mapping[str, Any] | None = None,
        previous: Mapping[int, Sequence[int]] | None = None,
    ) -> None:
        choose(objective, "objective", OBJECTIVES)
        timed = objective in TIMED_OBJECTIVES
        tables = Tables(problem)
        known, faults = known_routes(tables, routes)
        drives = drive_all(tables, known, timed)
        driven = tuple(drive.route() for drive in drives)
        faults += [fault for route in driven for fault in route.violations]
        absent = np.ones(problem.size, dtype=bool)
        absent[[*problem.depots, *(stop for stops in known.values() for stop in stops)]] = False
        lost = float(problem.prizes[absent].sum())
        previous = previous_routes(problem) if previous is None else previous
        moved, workload = moves(problem, previous, known), workload_of(problem, objective, drives)
        lost += problem.change_cost * len(moved)
        value = cost = lost + sum(route.cost for route in driven)
        if objective == "longest":
            value = max((route.duration for route in driven), default=0.0)
        elif timed or objective == "completion":
            value = lost + sum(d.late_cost + (d.duration if timed else d.completion) for d in drives)
        vars(self).update(
            problem=problem,
            objective=objective,
            routes=driven,
            violations=(*faults, *plan_faults(tables, known), *imbalance(tables, workload)),
            cost=cost,
            distance=sum((route.distance for route in driven), 0.0),
            duration=sum((route.duration for route in driven), 0.0),
            value=value,
            moved=moved,
            workload=workload,
            _previous=dict(previous),
            history=tuple(map(tuple, history)),
            statistics=dict(statistics or {}),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is evaluated anew. Stops and vehicles that the problem lacks are not in it."""
        given = {"history": self.history, "statistics": self.statistics, "previous": vars(self)["_previous"]}
        kept = partial(Plan, objective=self.objective, **given)
        return kept, (self.problem, {route.vehicle: route.stops for route in self.routes})

    def __repr__(self) -> str:
        broken = f", {len(self.violations)} broken rules" if self.violations else ""
        counts = f"{len(self.routes)} routes, {len(self.unassigned)} unassigned{broken}"
        return f"<Plan: cost {self.cost:.10g}, {counts}>"

    @property
    def feasible(self) -> bool:
        """Whether it breaks no rule."""
        return not self.violations

    @cached_property
    def unassigned(self) -> tuple[Unassigned, ...]:
        """The stops left out, each with its reason. A served group's other members do not count."""
        served = {stop for route in self.routes for stop in route.stops}
        served.update(
            [stop for group in self.problem.groups if not served.isdisjoint(group) for stop in group]
        )
        absent = [stop for stop in self.problem.stops.tolist() if stop not in served]
        return explain(self.problem, absent, self.routes) if absent else ()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the plan, replacing the file in one step.

        Args:
            path: Its suffix gives the format: .sol, .json, .csv, .xlsx, .geojson, .html, .gpx or .zip.
        """
        from tourmarket.outputs import of_plan

        of_plan.write(self, path)

    def plot(self, ax: Any = None) -> Any:
        """Draws the routes with Matplotlib, and returns the axes.

        Args:
            ax: The axes to draw on. By default, those of a new figure.
        """
        from tourmarket.outputs import of_plan

        return of_plan.plot(self, ax)

    def _repr_html_(self) -> str:
        from tourmarket.outputs import of_plan

        return of_plan.notebook(self)
