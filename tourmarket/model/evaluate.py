"""The plain evaluator: judges routes from the user's own numbers, and shares no code with the kernel."""

import operator
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from tourmarket.model.company import separations
from tourmarket.model.drive import Drive, Legs
from tourmarket.model.errors import InputError
from tourmarket.model.route import Violation
from tourmarket.model.splits import Parts, parts_of, split_stops
from tourmarket.model.tables import Tables

Routes = Mapping[int, tuple[int, ...]]
_OPEN = -1


def known_routes(tables: Tables, given: Any) -> tuple[Routes, list[Violation]]:
    """The non-empty routes by vehicle number, without vehicles and stops that the problem lacks."""
    problem = tables.problem
    try:
        rows = given.items() if isinstance(given, Mapping) else enumerate(given)
        numbered = sorted((operator.index(number), tuple(map(operator.index, row))) for number, row in rows)
    except TypeError as error:
        raise InputError(f"routes must be lists of node numbers, by vehicle number: {error}") from None
    routes, faults = {}, []
    for number, stops in numbered:
        if stops and not 0 <= number < problem.fleet_size:
            text = f"route #{number + 1} has no vehicle: the fleet has {problem.fleet_size}"
            # Among equal vehicles, one too many can still be priced.
            priced = number > 0 and len(problem.vehicles) == 1
            faults.append(Violation("too_many_routes" if priced else "unknown_vehicle", text, number))
            if not priced:
                continue
        if stops and not 0 <= min(stops) <= max(stops) < problem.size:
            for stop in stops:
                if not 0 <= stop < problem.size:
                    text = f"{tables.vehicle_name(number)}: there is no stop {stop}"
                    faults.append(Violation("unknown_stop", text, number))
            stops = tuple(stop for stop in stops if 0 <= stop < problem.size)
        if stops:
            routes[number] = stops
    return routes, faults


def drive_all(tables: Tables, routes: Routes, timed: bool) -> list[Drive]:
    """Measures the legs of equal vehicles in one batch."""
    batches = defaultdict(list)
    for number in routes:
        batches[id(tables.problem.vehicle(number))].append(number)
    legs: dict[int, Legs] = {}
    for numbers in batches.values():
        legs.update(zip(numbers, measure_legs(tables, numbers[0], [routes[n] for n in numbers]), strict=True))
    parts: Mapping[int, Parts] = {}
    if split := split_stops(tables, routes.values()):
        nothing = np.zeros((2, len(tables.dimensions)))
        emptied = [
            Drive(
                tables, n, stops, legs[n], timed, {at: nothing for at, s in enumerate(stops, 1) if s in split}
            )
            for n, stops in routes.items()
        ]
        parts = parts_of(tables, emptied, split)
    return [Drive(tables, n, stops, legs[n], timed, parts.get(n)) for n, stops in routes.items()]


def measure_legs(tables: Tables, number: int, routes: Sequence[tuple[int, ...]]) -> Iterator[Legs]:
    vehicle = tables.problem.vehicle(number)
    start, end = (_OPEN if depot is None else depot for depot in (vehicle.start, vehicle.end))
    origins = np.array([node for stops in routes for node in (start, *stops)])
    targets = np.array([node for stops in routes for node in (*stops, end)])
    periods = tables.problem._periods(vehicle)
    figures = np.array(tables.problem._legs(vehicle, origins, targets))
    if periods:
        figures = np.vstack((figures, tables.problem._times_in(periods, vehicle, origins, targets)))
    figures[:, (origins == _OPEN) | (targets == _OPEN)] = 0
    missing = ~np.isfinite(figures[2])
    figures[:, missing] = 0
    distances, times, costs, *in_periods = figures.tolist()
    starts, by_period = (
        [start for start, _ in periods],
        list(zip(times, *in_periods, strict=True) if periods else ()),
    )
    any_missing = missing.any()
    first = 0
    for stops in routes:
        span = slice(first, first + len(stops) + 1)
        gaps = np.flatnonzero(missing[span]).tolist() if any_missing else []
        yield Legs(distances[span], times[span], costs[span], gaps, starts, by_period[span])
        first = span.stop


def plan_faults(tables: Tables, routes: Routes) -> Iterator[Violation]:
    """The broken rules that show only with all routes in view."""
    problem, name = tables.problem, tables.node_name
    visits = Counter(stop for stops in routes.values() for stop in stops)
    for stop, count in visits.items():
        if count > 1 and stop not in tables.depots and stop not in tables.splittable:
            yield Violation("duplicate", f"{name(stop)} is served {count} times", None, stop, count - 1)
    for group in problem.groups:
        if len(served := [stop for stop in group if stop in visits]) > 1:
            text = f"only one of {', '.join(map(name, served))} may be served"
            yield Violation("group", text, None, served[1], len(served) - 1)
    if tables.pairs:
        yield from _order_faults(tables, routes)
    yield from separations(tables, routes)
    for number, vehicle in problem._numbered():
        locked = tuple(vehicle.steps[: vehicle.locked])
        if locked and routes.get(number, ())[: len(locked)] != locked:
            text = f"{tables.vehicle_name(number)}: it must begin with {', '.join(map(name, locked))}"
            yield Violation("locked", text, number)


def _order_faults(tables: Tables, routes: Routes) -> Iterator[Violation]:
    places = {stop: (number, at) for number, stops in routes.items() for at, stop in enumerate(stops)}
    for earlier, later in tables.pairs:
        first, second = places.get(earlier), places.get(later)
        if first and second and first[0] == second[0]:
            broken = [(later, earlier, "comes before")] if first > second else []
        else:
            ends = (earlier, later, "is not followed by"), (later, earlier, "does not follow")
            broken = [end for end in ends if end[0] in places]
        for stop, other, fault in broken:
            number = places[stop][0]
            text = (
                f"{tables.vehicle_name(number)}: {tables.node_name(stop)} {fault} {tables.node_name(other)}"
            )
            yield Violation("precedence", text, number, stop)
