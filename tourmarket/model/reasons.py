"""Why a stop is not in a plan.

A rule is named only where it bars the stop from every route of every vehicle, whatever else the route holds.
Stops that shipments or precedences link are judged together, as a unit.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourmarket.model import caps
from tourmarket.model.arrays import Floats
from tourmarket.model.drive import Drive, Legs
from tourmarket.model.evaluate import measure_legs
from tourmarket.model.problem import Problem
from tourmarket.model.route import Unassigned
from tourmarket.model.shortcuts import Shortcuts
from tourmarket.model.tables import Tables
from tourmarket.model.tolerance import TOLERANCE
from tourmarket.model.vehicle import Vehicle

Unit = tuple[int, ...]
Mask = NDArray[np.bool_]
Travel = Callable[[Vehicle, int | None, Any, bool], tuple[Floats, Floats]]

# In the order of testing. The reason is the rule that stops the vehicle which gets furthest.
_RULES = {
    "tied": "is not the one that it is tied to",
    "allowed": "is not allowed to serve it",
    "skills": "lacks a skill that it needs",
    "capacity": "is too small for its load",
    caps.STOPS.cause: caps.STOPS.excuse,
    "backhaul": "has no delivery to make before this backhaul",
    "unreachable": "has no road to it or back from it",
    "time_window": "cannot keep both its time windows and the working hours",
    **{cap.cause: cap.excuse for cap in caps.MEASURED},
    "break": "could not take its breaks",
}
_ORDER = list(_RULES)
_PASSED = len(_RULES)
_RULE_OF_CAUSE = {
    "load": "capacity",
    "no_road": "unreachable",
    "delay": "time_window",
    "missing_break": "break",
    "max_load": "break",
}
_IRRELEVANT = ("id", "name", "count", "steps", "locked", "breaks")
_SPARE_TRIALS = 5000  # routes driven in a pass, beyond two for each unit


def explain(problem: Problem, absent: Sequence[int]) -> tuple[Unassigned, ...]:
    inquiry = _Inquiry(problem, absent)
    inquiry.find_fitting()
    inquiry.find_barred()
    verdicts = {stop: inquiry.verdict(at) for at, unit in enumerate(inquiry.units) for stop in unit}
    name = inquiry.tables.node_name
    return tuple(Unassigned(stop, verdicts[stop][0], f"{name(stop)}: {verdicts[stop][1]}") for stop in absent)


def _units(tables: Tables, absent: Sequence[int]) -> Iterator[Unit]:
    """Each in an order that its precedences allow."""
    earlier, linked = defaultdict(list), defaultdict(list)
    for first, second in tables.pairs:
        earlier[second].append(first)
        linked[first].append(second)
        linked[second].append(first)
    seen = set()
    for stop in absent:
        if stop not in linked:
            yield (stop,)
        elif stop not in seen:
            members = [stop]
            seen.add(stop)
            for member in members:
                new = set(linked[member]) - seen
                seen |= new
                members += new
            yield tuple(TopologicalSorter({member: earlier[member] for member in members}).static_order())


def _kinds(problem: Problem) -> list[int]:
    """The number of one vehicle for each set of limits."""
    keys = [
        entry.name for entry in fields(Vehicle) if entry.name not in _IRRELEVANT and "cost" not in entry.name
    ]
    kinds: dict[tuple[Any, ...], int] = {}
    for number, vehicle in problem._numbered():
        if vehicle.count:
            breaks = [(rest.duration, rest.windows, rest.max_load) for rest in vehicle.breaks]
            kinds.setdefault((*(getattr(vehicle, key) for key in keys), *breaks), number)
    return list(kinds.values())


class _LeastSetup(Tables):
    """A stop that shares its place may follow a neighbour, and then needs no setup."""

    def columns(self, vehicle: Vehicle) -> tuple[Floats, Floats]:
        setup, service = super().columns(vehicle)
        places = self.problem.locations
        return np.where(np.bincount(places)[places] > 1, 0.0, setup), service


class _Inquiry:
    """Screens all units at once for each kind of vehicle; drives single routes only where that is unsure."""

    def __init__(self, problem: Problem, absent: Sequence[int]) -> None:
        self.problem = problem
        self.tables, self.lenient, self.shortcuts = Tables(problem), _LeastSetup(problem), Shortcuts(problem)
        self.units = list(_units(self.tables, absent))
        self.sizes = np.array([len(unit) for unit in self.units])
        self.members = np.array([stop for unit in self.units for stop in unit])
        self.unit_of = np.repeat(np.arange(len(self.units)), self.sizes)
        self.kinds = _kinds(problem)
        self.pending = np.ones(len(self.units), dtype=bool)
        self.fits = np.zeros(len(self.units), dtype=bool)
        self.barred = np.zeros((len(self.units), _PASSED + 1), dtype=bool)  # by which rules
        self.loads = np.array([problem.demands, problem.pickups]).max(axis=0)
        for pickup, delivery, amount in problem.shipments:
            self.loads[pickup] = np.maximum(problem.demands[pickup], problem.pickups[pickup] + amount)
            self.loads[delivery] = np.maximum(problem.pickups[delivery], problem.demands[delivery] + amount)
        self.is_tied, self.is_backhaul = np.zeros((2, problem.size), dtype=bool)
        self.is_tied[list(self.tables.owners)] = True
        self.is_backhaul[list(problem.backhauls)] = not problem.backhaul_only_routes
        self.skill_sets = {needs: at for at, needs in enumerate(set(problem.skills or ()))}
        self.skill_set_of = np.array([self.skill_sets[needs] for needs in problem.skills or ()])

    def _vehicles(self) -> Iterator[tuple[int, Vehicle]]:
        """One of each kind, for as long as a unit is pending."""
        for number in self.kinds:
            if not self.pending.any():
                return
            yield number, self.problem.vehicle(number)

    def find_fitting(self) -> None:
        """Settles the units that some vehicle can serve on a route of their own."""
        trials = _SPARE_TRIALS + 2 * len(self.units)
        for number, vehicle in self._vehicles():
            passed = np.flatnonzero(self._screen(vehicle, self.tables, self.shortcuts.direct) == _PASSED)
            plain = not (vehicle.breaks or vehicle.max_duration < np.inf or self.problem.backhauls)
            sure = (self.sizes[passed] == 1) & (plain and not self._may_reload_elsewhere(vehicle))
            unsure = passed[~sure][:trials]
            trials -= len(unsure)
            self.fits[passed[sure]] = True
            self.fits[unsure] = [rule == _PASSED for rule in self._drive_alone(number, unsure)]
            self.pending &= ~self.fits

    def find_barred(self) -> None:
        """Leaves pending the units that every vehicle would fail even on the shortest ways."""
        trials = _SPARE_TRIALS + 2 * len(self.units)
        for number, vehicle in self._vehicles():
            rules = self._screen(vehicle, self.lenient, self.shortcuts.least)
            for at in np.flatnonzero(rules == _PASSED)[:trials].tolist():
                trials -= 1
                rules[at] = self._drive_shortest(number, self.units[at])
            self.barred[self.pending, rules[self.pending]] = True
            self.pending &= rules < _PASSED

    def verdict(self, at: int) -> tuple[str, str]:
        unit = self.units[at]
        if self.pending[at]:
            rules = [_ORDER[rule] for rule in np.flatnonzero(self.barred[at])]
            text = f"each vehicle {', or '.join(_RULES[rule] for rule in rules)}"
            if not self.shortcuts.exact and _ORDER.index(rules[-1]) >= _ORDER.index("unreachable"):
                text = f"on the direct roads, {text}"
            return rules[-1], text if len(unit) == 1 else f"taken with the stops linked to it, {text}"
        if all(self.problem.prizes[stop] for stop in unit):
            return "prize", "it is optional, and no place was found for it that costs less than its prize"
        if self.fits[at]:
            return (
                "fleet",
                "a vehicle could serve it alone, but no room was found for it beside the other stops",
            )
        return "no_place", "no place was found for it, either on a route of its own or among other stops"

    def _may_reload_elsewhere(self, vehicle: Vehicle) -> bool:
        return bool(vehicle.reload_depots) and bool(self.problem.release.any())

    def _screen(self, vehicle: Vehicle, tables: Tables, travel: Travel) -> NDArray[np.int64]:
        """For each pending unit, the first rule that one of its stops breaks; -1 for the other units."""
        chosen = self.pending[self.unit_of]
        stops, units = self.members[chosen], self.unit_of[chosen]
        rules = np.where(self.pending, _PASSED, -1)
        for rule, broken in self._fixed_rules(vehicle, stops, units):
            np.minimum.at(rules, units[broken], _ORDER.index(rule))
        left = rules[units] == _PASSED
        stops, units = stops[left], units[left]
        for rule, broken in self._travel_rules(vehicle, stops, tables, travel) if len(stops) else ():
            np.minimum.at(rules, units[broken], _ORDER.index(rule))
        return rules

    def _fixed_rules(self, vehicle: Vehicle, stops: Any, units: Any) -> Iterator[tuple[str, Mask]]:
        problem = self.problem
        if self.tables.owners:
            yield "tied", self.is_tied[stops] & ~np.isin(stops, vehicle.tied)
        if vehicle.allowed is not None:
            yield "allowed", ~np.isin(stops, vehicle.allowed)
        if problem.skills:
            lacks = np.array([not needs.issubset(vehicle.skills) for needs in self.skill_sets])
            yield "skills", lacks[self.skill_set_of[stops]]
        if vehicle.capacity:
            yield "capacity", (self.loads[stops] > np.add(vehicle.capacity, TOLERANCE)).any(axis=1)
        if vehicle.max_stops is not None:
            yield "max_tasks", self.sizes[units] > vehicle.max_stops
        if len(self.tables.backhauls) == len(problem.stops):
            yield "backhaul", self.is_backhaul[stops]

    def _travel_rules(
        self, vehicle: Vehicle, stops: Any, tables: Tables, travel: Travel
    ) -> Iterator[tuple[str, Mask]]:
        problem = self.problem
        distance_out, out = travel(vehicle, vehicle.start, stops, False)
        distance_back, back = travel(vehicle, vehicle.end, stops, True)
        yield "unreachable", out + back + distance_out + distance_back == np.inf
        (opens, last_start), (first_end, closes) = (
            tables.hours(vehicle, end) for end in (vehicle.start, vehicle.end)
        )
        leaves = np.maximum(opens, problem.release[stops])
        arrival = leaves + out
        if self._may_reload_elsewhere(vehicle):
            arrival, leaves = np.maximum(opens + out, leaves), np.full(len(stops), opens)
        windows = problem.windows[stops]
        in_time = arrival[:, None] <= windows[..., 1] + TOLERANCE
        start = np.where(in_time, np.maximum(arrival[:, None], windows[..., 0]), np.inf).min(axis=1)
        missed = ~in_time.any(axis=1)
        setup, service = (column[stops] for column in tables.columns(vehicle))
        if vehicle.start is not None:
            setup = np.where(problem.locations[stops] == problem.locations[vehicle.start], 0.0, setup)
        end = np.maximum(first_end, np.where(missed, arrival, start) + setup + service + back)
        overdue = (leaves > last_start + TOLERANCE) | (end > closes + TOLERANCE)
        yield "time_window", overdue | (missed & (problem.late_costs[stops] == 0))
        least = {caps.TRAVEL: out + back, caps.DISTANCE: distance_out + distance_back}
        least[caps.DURATION] = out + back + setup + service
        yield from ((cap.cause, is_over) for cap, is_over in caps.passed(vehicle, least))

    def _drive_alone(self, number: int, chosen: Any) -> Iterator[int]:
        units = [self.units[at] for at in chosen]
        for unit, legs in zip(units, measure_legs(self.tables, number, units), strict=False):
            yield min(_broken_rules(Drive(self.tables, number, unit, legs, False)), default=_PASSED)

    def _drive_shortest(self, number: int, unit: Unit) -> int:
        """The first rule that a route of only this unit breaks, where more stops could not mend it."""
        vehicle = self.problem.vehicle(number)
        if len(unit) > 2 or vehicle.reload_depots:
            return _PASSED
        hops = [(vehicle.start, unit[0], False), *([(*unit, False)] if len(unit) == 2 else [])]
        hops.append((vehicle.end, unit[-1], True))
        figures = np.array([self.shortcuts.least(vehicle, node, [stop], back) for node, stop, back in hops])[
            ..., 0
        ]
        if not np.isfinite(figures).all():
            return _ORDER.index("unreachable")
        distances, times = figures.T.tolist()
        rules = _broken_rules(Drive(self.lenient, number, unit, Legs(distances, times, times, []), False))
        rules.discard(_ORDER.index("backhaul"))
        if self.problem.late_costs[list(unit)].any():
            # A stop that other stops make late lets the vehicle start later.
            rules.discard(_ORDER.index("max_duration"))
        return min(rules, default=_PASSED)


def _broken_rules(drive: Drive) -> set[int]:
    return {_ORDER.index(_RULE_OF_CAUSE.get(fault.cause, fault.cause)) for fault in drive.route().violations}
