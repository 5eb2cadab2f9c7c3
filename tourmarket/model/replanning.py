"""A problem from a time of day on: what has happened stays, and nothing else begins before then.

It is stated with rules that every problem has, so that no search and no output needs to know of it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from tourmarket.model.arrays import floats
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.route import Route, Step
from tourmarket.model.sharing import holders, previous_routes
from tourmarket.model.tables import Tables
from tourmarket.model.vehicle import Vehicle


def from_now_on(problem: Problem, now: Any) -> Problem:
    """Done are the locked steps; without any, those that the earlier plan has set out for by then."""
    moment = floats(now, "now", times=True)
    if moment.ndim or not math.isfinite(moment):
        raise InputError(f"now must be a time, not {now!r}")
    return _Replanning(problem, float(moment)).restated()


def _departure(step: Step) -> float:
    return step.arrival + step.waiting + step.setup + step.service


class _Replanning:
    def __init__(self, problem: Problem, now: float) -> None:
        self.problem, self.now, self.previous = problem, now, previous_routes(problem)
        self.holders = holders(problem, self.previous)
        self.is_stated = any(vehicle.locked for vehicle in problem.vehicles)
        self.windows, self.late_costs = np.array(problem.windows), np.array(problem.late_costs)
        self.rides = None if problem.max_ride_times is None else np.array(problem.max_ride_times)
        self.release = np.where(
            problem.demands.any(axis=1), np.maximum(problem.release, now), problem.release
        )
        self.on_board: set[int] = set()

    def restated(self) -> Problem:
        routes = {route.vehicle: route for route in Plan(self.problem, self.previous).routes}
        vehicles = [
            self._vehicle(vehicle, routes.get(number)) for number, vehicle in self._singled_out(set(routes))
        ]
        for at, vehicle in enumerate(vehicles):
            if not vehicle.locked and self.on_board.intersection(vehicle.tied):
                vehicles[at] = replace(vehicle, tied=sorted(set(vehicle.tied) - self.on_board))
        return replace(
            self.problem,
            vehicles=vehicles,
            previous=self.previous,
            windows=self.windows,
            late_costs=self.late_costs,
            max_ride_times=self.rides,
            release=self.release,
        )

    def _singled_out(self, used: set[int]) -> Iterator[tuple[int, Vehicle]]:
        """Each vehicle in use gets an entry of its own, under the name that outputs gave it."""
        for first, vehicle in self.problem._numbered():
            end = first + (vehicle.count or 0)
            cuts = sorted({first, end, *(n + step for n in used if first <= n < end for step in (0, 1))})
            for number, following in pairwise(cuts):
                if vehicle.count != 1 and following == number + 1:
                    name = f"{vehicle.name} {number + 1}" if vehicle.name else ""
                    yield number, replace(vehicle, count=1, id=None, name=name)
                else:
                    yield number, replace(vehicle, count=following - number)

    def _vehicle(self, vehicle: Vehicle, route: Route | None) -> Vehicle:
        visits = [step for step in route.steps if step.kind != "break"] if route else []
        set_out_for = sum(_departure(step) < self.now for step in visits[:-1])
        done = vehicle.locked if self.is_stated else set_out_for
        if route is None or not done:
            return self._at_home(vehicle)
        is_over = done > len(route.stops) or self.now > vehicle.window[1]
        done = min(done, len(route.stops))
        for step in visits[1 : done + 1]:
            self._fix(step, step.arrival + step.waiting)
        if not is_over and _departure(last := visits[done]) < self.now:
            self._fix(last, self.now - last.setup - last.service)
        loaded = self._loaded(route.stops, done)
        return replace(
            vehicle,
            window=(visits[0].arrival, vehicle.window[1]),
            steps=route.stops,
            locked=done,
            tied=sorted({*vehicle.tied, *loaded}),
            allowed=route.stops if is_over else vehicle.allowed,
        )

    def _at_home(self, vehicle: Vehicle) -> Vehicle:
        opens, closes = vehicle.window
        if self.now > closes:
            return replace(vehicle, allowed=())
        ahead = [rest for rest in vehicle.breaks if rest.windows[-1][1] >= self.now]
        return replace(vehicle, window=(max(opens, self.now), closes), breaks=ahead)

    def _fix(self, step: Step, begin: float) -> None:
        if step.kind == "stop":
            self.windows[step.node], self.late_costs[step.node] = begin, 0
            if self.rides is not None:
                self.rides[step.node] = math.inf

    def _loaded(self, stops: Sequence[int], done: int) -> list[int]:
        """The stops whose goods have left the depot on this vehicle."""
        ahead = [at for at in range(done, len(stops)) if stops[at] in self.problem.depots]
        begun = list(stops[: min(ahead, default=len(stops))])
        for stop in begun:
            if len(self.holders.get(stop, ())) > 1:
                name = Tables(self.problem).node_name(stop)
                raise InputError(
                    f"{name} is split and under way; to plan from now on, state its parts as stops"
                )
        self.release[begun] = self.problem.release[begun]
        loaded = [stop for stop in begun if self.problem.demands[stop].any()]
        self.on_board.update(loaded)
        return loaded
