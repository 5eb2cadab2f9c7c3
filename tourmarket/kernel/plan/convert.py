"""Between the model's routes by vehicle number and the kernel's tourplans."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.compile.items import Shape
from tourmarket.kernel.plan.appraisal import tour_costs
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.model.errors import InputError


def routes_of(instance: Instance, plan: Tourplan) -> dict[int, list[int]]:
    """Tours go to their kind's vehicles in order, but a vehicle keeps the tour that has its first step."""
    free = [chain(*kind.numbers) for kind in instance.kinds]
    starters = _starters(instance)
    routes: dict[int, list[int]] = {}
    others = []
    for kind, nodes in plan.tours():
        stops = nodes.tolist()
        keepers = (starters[kind, stop] for stop in stops if (kind, stop) in starters) if starters else ()
        number = next((keeper for keeper in keepers if keeper not in routes), None)
        if number is None:
            others.append((kind, stops))
        else:
            routes[number] = stops
    for kind, stops in others:
        routes[next(number for number in free[kind] if number not in routes)] = stops
    return dict(sorted(routes.items()))


def _starters(instance: Instance) -> dict[tuple[int, int], int]:
    steps = _steps(instance)
    return {(_kind_of(instance, number), stops[0]): number for number, stops in steps.items()}


def _steps(instance: Instance) -> dict[int, Sequence[int]]:
    steps = {}
    for number, vehicle in instance.problem._numbered():
        if vehicle.steps:
            steps[number] = vehicle.steps
    return steps


def _kind_of(instance: Instance, number: int) -> int:
    """-1 if there is no such vehicle."""
    owners = (
        index for index, kind in enumerate(instance.kinds) if any(number in run for run in kind.numbers)
    )
    return next(owners, -1)


def _is_feasible(instance: Instance, kind: int, stops: list[int]) -> bool:
    try:
        alone = Tourplan.of([(kind, stops)], (), np.zeros(len(instance.kinds)))
        return bool(tour_costs(instance, alone).sum() < math.inf)
    except ValueError:
        return False


def _repair(instance: Instance, kind: int, given: Sequence[int], taken: set[int]) -> list[int]:
    """The given route if it is feasible; else its items are taken in order, each if the route stays so."""
    item, locked = instance.tables.items.item, list(instance.kinds[kind].locked)
    depots, owed = set(instance.problem.depots), instance.tables.items.owed
    usable = (
        n for n in given if n in depots or (0 <= n < len(item) and item[n] >= 0 and item[n] not in taken)
    )
    rest = list(usable)[sum(node in depots for node in locked) :]
    rest += [stop for stop, anchor in owed.items() if anchor in locked and stop not in rest]

    def route(kept: set[int]) -> list[int]:
        stops, seen = list(locked), set()
        for node in rest:
            if node in depots:
                if instance.kinds[kind].vehicle.reload_depots and stops and stops[-1] not in depots:
                    stops.append(node)
            elif item[node] in kept:
                once = item[node] if instance.tables.items.shape[item[node]] == Shape.GROUP else node
                stops += [] if once in seen else [node]
                seen.add(once)
        return stops[:-1] if len(stops) > len(locked) and stops[-1] in depots else stops

    wanted = list(dict.fromkeys(int(item[node]) for node in rest if node not in depots))
    kept = set(wanted)
    if not _is_feasible(instance, kind, route(kept)):
        kept = {int(item[stop]) for stop, anchor in owed.items() if anchor in locked}
        if locked and not _is_feasible(instance, kind, route(kept)):
            vehicle = instance.kinds[kind]
            label = vehicle.numbers[0][0] if vehicle.vehicle.id is None else vehicle.vehicle.id
            raise InputError(
                f"the locked steps of vehicle {label}, with what they leave on state, break a rule"
            )
        for candidate in wanted:
            if _is_feasible(instance, kind, route(kept | {candidate})):
                kept.add(candidate)
    taken |= kept
    return route(kept)


def tourplan_of(instance: Instance, routes: Mapping[int, Sequence[int]] | None = None) -> Tourplan:
    """A feasible plan of as much of the routes, and of the vehicles' own steps, as keeps the rules."""
    spare = np.array([kind.count for kind in instance.kinds]).clip(max=instance.problem.size)
    taken: set[int] = set()
    tours = []
    for number, given in {**_steps(instance), **(routes or {})}.items():
        kind = _kind_of(instance, number)
        if kind >= 0 and spare[kind] and (stops := _repair(instance, kind, given, taken)):
            tours.append((kind, stops))
            spare[kind] -= 1
    absent = instance.tables.items.shape > 0
    absent[list(taken)] = False
    return Tourplan.of(tours, np.flatnonzero(absent), spare)
