"""Reads routes back from a solution, or from the steps of a request's vehicles."""

from collections import defaultdict
from typing import Any

from tourmarket.formats.vroom.document import Entry, Id, Notes, shown
from tourmarket.formats.vroom.naming import TASK_KINDS, Naming, reload_depot, step_kind
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem


def read_routes(document: dict[str, Any], problem: Problem) -> dict[int, list[int]]:
    """Only the order of tasks and reloads counts: a Plan places the breaks and finds the times anew."""
    naming = Naming(problem)
    routes = {}
    for number, steps in stated_routes(document, naming).items():
        nodes = []
        for step in steps:
            kind = step_kind(step)
            if kind in TASK_KINDS:
                identity = step.id("job" if "job" in step and "id" not in step else "id")
                if (kind, identity) not in naming.stops:
                    raise step.error("id", f"names {kind} {identity}, which the problem does not have")
                nodes.append(naming.stops[kind, identity])
            elif kind == "reload":
                depots = (*problem.vehicle(number).reload_depots, *problem.depots)
                nodes.append(reload_depot(step, {depot: naming.spot(depot) for depot in depots}))
        if nodes:
            routes[number] = nodes
    return routes


def stated_routes(document: dict[str, Any], naming: Naming) -> dict[int, list[Entry]]:
    plan = Entry(document, "the plan", Notes())
    if "routes" not in plan and "vehicles" not in plan:
        error = f", but the error {shown(plan.values['error'])}" if "error" in plan else ""
        raise InputError(f"the plan has neither routes nor vehicles with steps{error}")
    listing, key = ("routes", "vehicle") if "routes" in plan else ("vehicles", "id")
    listed: dict[Id, list[Entry]] = defaultdict(list)
    for route in plan.children(listing):
        listed[route.id(key)].append(route)
    routes = {}
    for identity, entries in listed.items():
        numbers = naming.vehicle_numbers(identity)
        if not numbers:
            raise entries[0].error(key, f"names vehicle {identity}, which the problem does not have")
        if len(entries) > len(numbers):
            raise entries[-1].error(key, f"names vehicle {identity}, which has a route already")
        # Vehicles that share an id take its routes in order, unless that would be a guess.
        first, *twins = map(naming.problem.vehicle, numbers)
        if len(entries) < len(numbers) and any(twin != first for twin in twins):
            raise entries[0].error(key, f"names vehicle {identity}, but {len(numbers)} vehicles have that id")
        for number, route in zip(numbers, entries, strict=False):
            routes[number] = route.children("steps", f"vehicle {identity}: ")
    return routes
