"""Why a stop is not in a plan.

A rule is named only where it bars the stop from every route of every vehicle, whatever else the route holds.
Stops that shipments or precedences link are judged together, as a unit. `company_reasons` has the rest.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourmarket.model import caps
from tourmarket.model.arrays import Floats
from tourmarket.model.company import clashes
from tourmarket.model.company_reasons import Company, Unit, Verdict, linked_sets
from tourmarket.model.drive import Drive, Legs
from tourmarket.model.evaluate import measure_legs
from tourmarket.model.excuses import EXCUSES, RULE_OF_CAUSE, full_name, load_figures, route_figures
from tourmarket.model.problem import Problem
from tourmarket.model.route import Route, Unassigned
from tourmarket.model.shortcuts import Shortcuts
from tourmarket.model.tables import Tables
from tourmarket.model.tolerance import TOLERANCE
from tourmarket.model.vehicle import Vehicle

Travel = Callable[[Vehicle, int | None, Any, bool], tuple[Floats, Floats]]
Excesses = Iterator[tuple[str, Any]]  # for each rule, by how much each stop breaks it, or whether

_ORDER = list(EXCUSES)
_PASSED = len(_ORDER)
_IRRELEVANT = ("id", "name", "count", "steps", "locked", "breaks", "regular_duration")
_SPARE_TRIALS = 5000  # routes driven in a pass, beyond two for each unit
_FAR = 1e300  # stands for infinity where that is subtracted from
_MOST_TIMED = 1000  # messages whose figures need a route to be driven


def explain(problem: Problem, absent: Sequence[int], routes: Sequence[Route] = ()) -> tuple[Unassigned, ...]:
    inquiry = _Inquiry(problem, absent)
    inquiry.find_fitting()
    inquiry.find_barred()
    verdicts: dict[int, Verdict] = {}
    for at, unit in enumerate(inquiry.units):
        verdicts |= dict.fromkeys(unit, inquiry.verdict(at))
    verdicts = {stop: verdicts[stop] for stop in absent}
    tables = inquiry.tables
    Company(tables, {route.vehicle: route.stops for route in routes}, inquiry.kinds, verdicts).judge()
    return tuple(
        Unassigned(stop, reason, f"{full_name(tables, stop)}: {text}")
        for stop, (reason, text) in verdicts.items()
    )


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


def _freely_split(tables: Tables) -> list[int]:
    """An order that is bound to other stops stays whole."""
    problem = tables.problem
    bound = (
        {stop for pair in (*tables.pairs, *problem.successions) for stop in pair}
        if problem.splittable
        else ()
    )
    labels = problem.same_vehicle
    return [stop for stop in problem.splittable if stop not in bound and not (labels and labels[stop])]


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
        self.units = list(linked_sets(self.tables.pairs, absent))
        self.sizes = np.array([len(unit) for unit in self.units])
        self.members = np.array([stop for unit in self.units for stop in unit])
        self.unit_of = np.repeat(np.arange(len(self.units)), self.sizes)
        self.kinds = _kinds(problem)
        self.pending = np.ones(len(self.units), dtype=bool)
        self.fits = np.zeros(len(self.units), dtype=bool)
        self.barred = np.zeros((len(self.units), _PASSED + 1), dtype=bool)  # by which rules
        # Of the vehicle that comes nearest to serving each unit: its rule, its excess and its number.
        self.furthest, self.nearest = np.full((2, len(self.units)), -1)
        self.gaps, self.timed = np.zeros(len(self.units)), 0
        self.loads = np.array([problem.demands, problem.pickups]).max(axis=0)
        for pickup, delivery, amount in problem.shipments:
            self.loads[pickup] = np.maximum(problem.demands[pickup], problem.pickups[pickup] + amount)
            self.loads[delivery] = np.maximum(problem.pickups[delivery], problem.demands[delivery] + amount)
        self.is_tied, self.is_backhaul, self.is_split, self.is_mixed = np.zeros((4, problem.size), dtype=bool)
        self.is_split[_freely_split(self.tables)] = True
        for unit in self.units if problem.incompatible else ():
            self.is_mixed[list(unit)] = any(clashes(self.tables, 0, unit))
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
            passed = np.flatnonzero(self._screen(vehicle, self.tables, self.shortcuts.direct)[0] == _PASSED)
            plain = not (vehicle.breaks or vehicle.max_duration < np.inf or self.problem.backhauls)
            plain &= not self._is_journey(vehicle)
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
            rules, gaps = self._screen(vehicle, self.lenient, self.shortcuts.least)
            for at in np.flatnonzero(rules == _PASSED)[:trials].tolist():
                trials -= 1
                rules[at] = self._drive_shortest(number, self.units[at])
            self.barred[self.pending, rules[self.pending]] = True
            nearer = self.pending & (
                (rules > self.furthest) | ((rules == self.furthest) & (gaps < self.gaps))
            )
            self.furthest[nearer], self.gaps[nearer], self.nearest[nearer] = (
                rules[nearer],
                gaps[nearer],
                number,
            )
            self.pending &= rules < _PASSED

    def verdict(self, at: int) -> Verdict:
        unit = self.units[at]
        if self.pending[at]:
            rules = [_ORDER[rule] for rule in np.flatnonzero(self.barred[at])]
            text = f"each vehicle {', or '.join(EXCUSES[rule].fault for rule in rules)}"
            if not self.shortcuts.exact and _ORDER.index(rules[-1]) >= _ORDER.index("unreachable"):
                text = f"on the direct roads, {text}"
            text = text if len(unit) == 1 else f"taken with the stops linked to it, {text}"
            figures = self._figures(int(self.nearest[at]), unit, rules[-1])
            return rules[-1], f"{text}{figures and ': '}{figures}; {EXCUSES[rules[-1]].remedy} would help"
        if self.is_split[unit[0]] and (self.loads[unit[0]] > self._fleet_room + TOLERANCE).any():
            figures = load_figures(self.problem, self.loads[unit[0]], self._fleet_room)
            text = f"all vehicles together are too small for its load: {figures}"
            return "capacity", f"{text}; more vehicles or further trips would help"
        if all(self.problem.prizes[stop] for stop in unit):
            prize = f"{self.problem.prizes[list(unit)].sum():.10g}"
            return (
                "prize",
                f"it is optional, and no place was found for it that costs less than its prize of {prize}",
            )
        if self.fits[at] and self.problem.release[list(unit)].max() > self._last_loading + TOLERANCE:
            text = "its goods are at the depot, and each vehicle that could take them has left"
            return "fleet", f"{text}; a reload or one more vehicle would help"
        if self.fits[at]:
            if self.is_split[unit[0]]:
                text = "it may be split, but no room was found for all of it"
            else:
                text = "a vehicle could serve it alone, but no room was found for it beside the other stops"
            return "fleet", f"{text}{self._shortage}; one more vehicle would help"
        text = "no place was found for it, either on a route of its own or among other stops"
        figures = self._figures(int(self.nearest[at]), unit, None)
        return "no_place", f"{text}; alone: {figures}" if figures else text

    @cached_property
    def _last_loading(self) -> float:
        """No trip begins later. A vehicle without reloads leaves in time for its locked steps."""
        problem, times = self.problem, []
        for vehicle in filter(lambda vehicle: vehicle.count and vehicle.allowed != (), problem.vehicles):
            locked = () if vehicle.reload_depots else vehicle.steps[: vehicle.locked]
            closes = [problem.windows[stop, -1, 1] for stop in locked if not problem.late_costs[stop]]
            times.append(min(closes, default=np.inf))
        return float(max(times, default=np.inf))

    @cached_property
    def _fleet_room(self) -> Floats:
        """What all vehicles can bring from the depots, in all their trips."""
        room = np.zeros(self.problem.demands.shape[1])
        for vehicle in filter(lambda vehicle: vehicle.count, self.problem.vehicles):
            trips = 1 + (caps.RELOADS.of(vehicle) if vehicle.reload_depots else 0)
            capacity = np.array(vehicle.capacity or np.full(len(room), np.inf))
            room += capacity * np.where(capacity > 0, trips * (vehicle.count or 0), 0)
        return room

    @cached_property
    def _shortage(self) -> str:
        problem = self.problem
        load = np.maximum(problem.demands.sum(axis=0), problem.pickups.sum(axis=0))
        if problem.groups or not (load > self._fleet_room + TOLERANCE).any():
            return ""
        return f": in all, {load_figures(problem, load, self._fleet_room)}"

    def _figures(self, number: int, unit: Unit, rule: str | None) -> str:
        problem, vehicle, stops = self.problem, self.problem.vehicle(number), list(unit)
        if rule == "capacity" and ((load := self.loads[stops].max(axis=0)) > vehicle.capacity).any():
            word = "demand" if (problem.demands[stops].max(axis=0) == load).all() else "load"
            return load_figures(problem, load, np.array(vehicle.capacity), word)
        if rule == "skills" and (skills := problem.skills):
            return ", ".join(sorted({skill for stop in unit for skill in skills[stop]} - vehicle.skills))
        if rule in ("tied", "allowed", "backhaul", "unreachable") or self.timed >= _MOST_TIMED:
            return ""
        self.timed += 1
        return route_figures(
            self._alone(self.tables, number, unit, next(measure_legs(self.tables, number, [unit]))), rule
        )

    def _is_journey(self, vehicle: Vehicle) -> bool:
        problem = self.problem
        return bool(vehicle.driving_break or problem._periods(vehicle) or problem.max_ride_times is not None)

    def _may_reload_elsewhere(self, vehicle: Vehicle) -> bool:
        return bool(vehicle.reload_depots) and bool(self.problem.release.any())

    def _screen(self, vehicle: Vehicle, tables: Tables, travel: Travel) -> tuple[NDArray[np.int64], Floats]:
        """For each pending unit, the first rule that one of its stops breaks and by how much; else -1."""
        chosen = self.pending[self.unit_of]
        stops, units = self.members[chosen], self.unit_of[chosen]
        rules, gaps = np.where(self.pending, _PASSED, -1), np.zeros(len(self.units))

        def mark(excesses: Excesses, units: Any) -> None:
            for rule, excess in excesses:
                broken = (excess > TOLERANCE) & (rules[units] >= _ORDER.index(rule))
                rules[units[broken]], gaps[units[broken]] = _ORDER.index(rule), excess[broken]

        mark(self._fixed_rules(vehicle, stops, units), units)
        if (left := rules[units] == _PASSED).any():
            mark(self._travel_rules(vehicle, stops[left], tables, travel), units[left])
        return rules, gaps

    def _fixed_rules(self, vehicle: Vehicle, stops: Any, units: Any) -> Excesses:
        problem = self.problem
        if self.tables.owners:
            yield "tied", self.is_tied[stops] & ~np.isin(stops, vehicle.tied)
        if vehicle.allowed is not None:
            yield "allowed", ~np.isin(stops, vehicle.allowed)
        if problem.skills:
            lacks = np.array([len(needs - vehicle.skills) for needs in self.skill_sets])
            yield "skills", lacks[self.skill_set_of[stops]]
        if problem.incompatible:
            yield "incompatible", self.is_mixed[stops]
        if vehicle.capacity:
            excess = self.loads[stops] - vehicle.capacity
            if problem.splittable:
                excess[self.is_split[stops] & any(vehicle.capacity)] = 0
            yield "capacity", excess.max(axis=1)
        if vehicle.max_stops is not None:
            yield "max_tasks", self.sizes[units] - vehicle.max_stops
        if len(self.tables.backhauls) == len(problem.stops):
            yield "backhaul", self.is_backhaul[stops]

    def _travel_rules(self, vehicle: Vehicle, stops: Any, tables: Tables, travel: Travel) -> Excesses:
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
        lateness = np.maximum(np.minimum(arrival, _FAR) - windows[:, -1, 1], np.minimum(end, _FAR) - closes)
        broken = overdue | (missed & (problem.late_costs[stops] == 0))
        yield "time_window", np.where(broken, 1 + np.maximum(lateness, 0), 0)
        least = {caps.TRAVEL: out + back, caps.DISTANCE: distance_out + distance_back}
        least[caps.DURATION] = out + back + setup + service
        yield from ((cap.cause, np.minimum(figure, _FAR) - cap.of(vehicle)) for cap, figure in least.items())
        if problem.max_ride_times is not None and set(vehicle.reload_depots) <= {vehicle.start}:
            from_depot = ~np.isin(stops, list(tables.pickup_of))
            yield (
                "max_ride_time",
                np.where(from_depot, np.minimum(out, _FAR) - problem.max_ride_times[stops], 0),
            )

    def _alone(self, tables: Tables, number: int, unit: Unit, legs: Legs) -> Drive:
        """Of an order that may be split, the vehicle takes next to nothing."""
        parts = {1: np.zeros((2, self.loads.shape[1]))} if self.is_split[unit[0]] else None
        return Drive(tables, number, unit, legs, False, parts)

    def _drive_alone(self, number: int, chosen: Any) -> Iterator[int]:
        units = [self.units[at] for at in chosen]
        for unit, legs in zip(units, measure_legs(self.tables, number, units), strict=False):
            yield min(_broken_rules(self._alone(self.tables, number, unit, legs)), default=_PASSED)

    def _drive_shortest(self, number: int, unit: Unit) -> int:
        """The first rule that a route of only this unit breaks, where more stops could not mend it."""
        vehicle, limits = self.problem.vehicle(number), self.problem.max_ride_times
        if len(unit) > 2 or (vehicle.reload_depots and limits is None):
            return _PASSED
        hops = [(vehicle.start, unit[0], False), *([(*unit, False)] if len(unit) == 2 else [])]
        hops.append((vehicle.end, unit[-1], True))
        found = [self.shortcuts.least_by_period(vehicle, node, [stop], back) for node, stop, back in hops]
        figures = np.array([[distance, *times] for distance, times in found])[..., 0]
        if vehicle.reload_depots:
            is_ride = limits is not None and unit[-1] in self.tables.pickup_of
            too_long = limits is not None and is_ride and figures[1, 1:].min() > limits[unit[-1]] + TOLERANCE
            return _ORDER.index("max_ride_time") if too_long else _PASSED
        if not np.isfinite(figures).all():
            return _ORDER.index("unreachable")
        distances, times = figures.T[:2].tolist()
        steady = legs = Legs(distances, times, times, [])
        if periods := self.problem._periods(vehicle):
            legs = Legs(distances, times, times, [], [start for start, _ in periods], figures[:, 1:].tolist())
        rules = self._lasting_faults(self.lenient, number, unit, legs)
        if not rules or not self._is_journey(vehicle):
            return min(rules, default=_PASSED)
        # The rule to name is the first whose coming makes the route fail.
        if bare := self._lasting_faults(self._bare, number, unit, legs):
            return min(
                bare & self._lasting_faults(self._bare, number, unit, steady), default=_ORDER.index("traffic")
            )
        is_ride = _ORDER.index("max_ride_time") in rules or not vehicle.driving_break
        return _ORDER.index("max_ride_time" if is_ride else "driving_break")

    @cached_property
    def _bare(self) -> Tables:
        vehicles = [replace(vehicle, driving_break=None) for vehicle in self.problem.vehicles]
        return _LeastSetup(replace(self.problem, vehicles=vehicles, max_ride_times=None))

    def _lasting_faults(self, tables: Tables, number: int, unit: Unit, legs: Legs) -> set[int]:
        rules = _broken_rules(self._alone(tables, number, unit, legs))
        rules.discard(_ORDER.index("backhaul"))
        if self.problem.late_costs[list(unit)].any():
            # A stop that other stops make late lets the vehicle start later.
            rules.discard(_ORDER.index("max_duration"))
        if (
            legs.period_starts
            and sum(map(min, legs.by_period)) <= tables.problem.vehicle(number).max_travel_time
        ):
            # Other stops may put it off until a quieter hour.
            rules.discard(_ORDER.index("max_travel_time"))
        return rules


def _broken_rules(drive: Drive) -> set[int]:
    rules = {RULE_OF_CAUSE.get(fault.cause, fault.cause) for fault in drive.route().violations}
    return {_ORDER.index(rule) for rule in rules if rule in EXCUSES}
