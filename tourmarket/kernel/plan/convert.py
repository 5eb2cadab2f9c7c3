"""Between the model's routes by vehicle number and the kernel's tourplans."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.compile.items import Shape
from tourmarket.kernel.plan.appraisal import tour_costs
from tourmarket.kernel.plan.numbering import kind_of, numbered
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.plan.visits import as_pieces, as_visits, part_served
from tourmarket.model.arrays import Ints
from tourmarket.model.errors import InputError
from tourmarket.model.sharing import Routes, previous_routes


def routes_of(instance: Instance, plan: Tourplan, previous: Routes | None = None) -> dict[int, list[int]]:
    """A split order that is served in part is left out."""
    if len(unfinished := part_served(instance, plan)):
        return routes_of(instance, without_orders(instance, plan, unfinished), previous)
    tours = list(plan.tours())

    def is_as_good(tour: int, kind: int) -> bool:
        own, stops = tours[tour]
        if instance.is_levelled or instance.kinds[own].locked:
            return kind == own
        return _cost_of(instance, kind, stops) <= _cost_of(instance, own, stops)

    visits = [(kind, as_visits(instance.pieces, nodes)) for kind, nodes in tours]
    numbers = numbered(instance, visits, previous or previous_routes(instance.whole), is_as_good)
    return dict(sorted(zip(numbers, (stops for _, stops in visits), strict=True)))


def without_orders(instance: Instance, plan: Tourplan, orders: Ints) -> Tourplan:
    """Their pieces are no longer in it, not even as absent. Stops that then fit no more become absent."""
    assert instance.pieces is not None
    is_gone, item = np.isin(instance.pieces.order_of, orders), instance.tables.items.item
    taken: set[int] = set()
    tours = [
        (kind, _repair(instance, kind, nodes[~is_gone[nodes]].tolist(), taken))
        for kind, nodes in plan.tours()
    ]
    absent = np.setdiff1d(np.append(plan.absent, item[plan.nodes]), [-1, *taken])
    freed = np.bincount([kind for kind, stops in tours if not stops], minlength=len(plan.spare))
    return Tourplan.of(tours, absent[~is_gone[absent]], plan.spare + freed)


def _steps(instance: Instance) -> dict[int, Sequence[int]]:
    steps = {}
    for number, vehicle in instance.whole._numbered():
        if vehicle.steps:
            steps[number] = vehicle.steps
    return steps


def _cost_of(instance: Instance, kind: int, stops: Sequence[int] | Ints) -> float:
    try:
        return float(
            tour_costs(instance, Tourplan.of([(kind, stops)], (), np.zeros(len(instance.kinds)))).sum()
        )
    except ValueError:
        return math.inf


def _is_feasible(instance: Instance, kind: int, stops: list[int]) -> bool:
    return _cost_of(instance, kind, stops) < math.inf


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
                f"the locked steps of vehicle {label}, with what they leave on board, break a rule"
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
    routes = instance.whole.previous if routes is None else routes
    locked = {number: () for number, vehicle in instance.whole._numbered() if vehicle.locked}
    for number, given in {**locked, **as_pieces(instance, {**_steps(instance), **(routes or {})})}.items():
        kind = kind_of(instance, number)
        if kind >= 0 and spare[kind] and (stops := _repair(instance, kind, given, taken)):
            tours.append((kind, stops))
            spare[kind] -= 1
    absent = instance.tables.items.shape > 0
    absent[list(taken)] = False
    return Tourplan.of(tours, np.flatnonzero(absent), spare)
