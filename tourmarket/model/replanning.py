"""A problem from a time of day on: what has happened stays, and nothing else begins before then.

It is stated with rules that every problem has, so that no search and no output needs to know of it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tourmarket.model.errors import InputError, notice
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.route import Route, Step
from tourmarket.model.sharing import Routes, all_share, holders, previous_routes
from tourmarket.model.tables import Tables
from tourmarket.model.vehicle import Vehicle


def from_now_on(
    problem: Problem, now: float, *, done: Sequence[int] | None = None, objective: str = "cost"
) -> Problem:
    """`done` counts each vehicle's steps that are over.

    By default those are the locked ones; without any, the ones that the earlier plan has set out for by then.
    """
    if all(now > vehicle.window[1] for vehicle in problem.vehicles):
        notice("now is after the hours of every vehicle, so none is allowed to serve anything more")
    locked = {number: vehicle.locked for number, vehicle in problem._numbered() if vehicle.locked}
    stated = locked or None if done is None else dict(enumerate(done))
    return _Replanning(problem, now, stated, objective).restated()


def _begin(step: Step) -> float:
    return step.arrival + step.waiting


def _departure(step: Step) -> float:
    return _begin(step) + step.setup + step.service


def _visits(route: Route) -> list[Step]:
    return [step for step in route.steps if step.kind != "break"]


def _earlier_routes(problem: Problem) -> Routes:
    """Locked steps hold also where the earlier plan differs."""
    routes = {number: tuple(stops) for number, stops in previous_routes(problem).items()}
    for number, vehicle in problem._numbered():
        if routes.get(number, ())[: vehicle.locked] != (locked := tuple(vehicle.steps[: vehicle.locked])):
            taken = set(locked).difference(problem.depots)
            routes = {other: tuple(s for s in stops if s not in taken) for other, stops in routes.items()}
            routes[number] = locked + routes.get(number, ())
    return routes


class _Replanning:
    def __init__(self, problem: Problem, now: float, stated: dict[int, int] | None, objective: str) -> None:
        self.problem, self.now, self.stated, self.objective = problem, now, stated, objective
        self.earlier = _earlier_routes(problem)
        self.holders = holders(problem, self.earlier)
        self.windows, self.late_costs = np.array(problem.windows), np.array(problem.late_costs)
        self.rides = None if problem.max_ride_times is None else np.array(problem.max_ride_times)
        self.release = np.where(
            problem.demands.any(axis=1), np.maximum(problem.release, now), problem.release
        )
        self.on_board: dict[int, int] = {}  # the vehicle of each stop whose goods have left the depot
        self.unheld: dict[int, Step] = {}  # by vehicle, the last step done, where it is drawn out until now

    def restated(self) -> Problem:
        routes = {route.vehicle: route for route in self._plan(self.earlier).routes}
        fleet = {n: self._vehicle(n, vehicle, routes.get(n)) for n, vehicle in self._singled_out(set(routes))}
        for number, vehicle in fleet.items():
            tied = {stop for stop in vehicle.tied if stop not in self.on_board}
            tied.update(stop for stop in vehicle.steps if self.on_board.get(stop) == number)
            if tied != set(vehicle.tied):
                fleet[number] = replace(vehicle, tied=sorted(tied))
        problem = self._with(fleet)
        if overdue := self._overdue(problem):
            for number in overdue:
                self._fix(self.unheld[number], _begin(self.unheld[number]))
                fleet[number] = replace(fleet[number], allowed=fleet[number].steps[: fleet[number].locked])
            problem = self._with(fleet)
        return problem

    def _plan(self, routes: Routes) -> Plan:
        return Plan(self.problem, routes, objective=self.objective)

    def _with(self, fleet: dict[int, Vehicle]) -> Problem:
        problem, vehicles = self.problem, list(fleet.values())
        if problem.balance and not all_share(problem, "cost") and len(vehicles) > len(problem.vehicles):
            # An unlimited fleet must stay one, or its idle vehicles would count towards the mean.
            vehicles.append(self._at_home(max(problem.vehicles, key=lambda vehicle: vehicle.count or 0)))
        return replace(
            problem,
            vehicles=vehicles,
            previous=previous_routes(problem),
            windows=self.windows,
            late_costs=self.late_costs,
            max_ride_times=self.rides,
            release=self.release,
        )

    def _overdue(self, problem: Problem) -> set[int]:
        """The vehicles that could not even go home in time, if they were still at their last stop."""
        done = {
            number: problem.vehicle(number).steps[: problem.vehicle(number).locked] for number in self.unheld
        }
        routes = Plan(problem, done).routes if done else ()
        return {route.vehicle for route in routes if route.violations}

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

    def _vehicle(self, number: int, vehicle: Vehicle, route: Route | None) -> Vehicle:
        if route is None:
            return self._at_home(replace(vehicle, steps=()))
        vehicle, visits = replace(vehicle, steps=route.stops), _visits(route)
        set_out_for = sum(_departure(step) < self.now for step in visits[:-1])
        done = set_out_for if self.stated is None else self.stated.get(number, 0)
        if not done:
            return self._at_home(vehicle)
        is_over = done > len(route.stops) or self.now > vehicle.window[1]
        done = min(done, len(route.stops))
        if self.stated is not None and _departure(visits[done]) > self.now:
            # It is ahead of the plan, whose start was put off for the sake of later stops.
            visits = _visits(self._plan({number: route.stops[:done]}).routes[0])
        for step in visits[1 : done + 1]:
            self._fix(step, _begin(step))
        ahead = self._load(number, route.stops, done)
        if not is_over and _departure(last := visits[done]) < self.now:
            self._fix(last, self.now - last.setup - last.service)
            if last.kind == "stop":
                self.unheld[number] = last
            else:
                self.release[ahead] = np.maximum(self.release[ahead], self.now)
        return replace(
            vehicle,
            window=(min(visits[0].arrival, vehicle.window[1]), vehicle.window[1]),
            locked=max(done, vehicle.locked),
            allowed=route.stops[: max(done, vehicle.locked)] if is_over else vehicle.allowed,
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

    def _load(self, number: int, stops: Sequence[int], done: int) -> list[int]:
        """Notes whose goods have left the depot on this vehicle. Gives the rest of the trip under way."""
        reloads = [at for at in range(done, len(stops)) if stops[at] in self.problem.depots]
        begun = list(stops[: min(reloads, default=len(stops))])
        for stop in begun:
            if len(self.holders.get(stop, ())) > 1:
                name = Tables(self.problem).node_name(stop)
                raise InputError(
                    f"{name} is split and under way; to plan from now on, state its parts as stops"
                )
        self.release[begun] = self.problem.release[begun]
        self.on_board |= {stop: number for stop in begun if self.problem.demands[stop].any()}
        return begun[done:]
