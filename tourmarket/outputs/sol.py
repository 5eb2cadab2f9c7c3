"""A plan as a CVRPLIB solution file."""

from collections.abc import Sequence

from tourmarket.formats.sol import has_equal_vehicles
from tourmarket.model.plan import Plan

_EMPTY_LINES, _EMPTY_LINES_PER_NODE = 1000, 10


def render(plan: Plan) -> str:
    routes = {route.vehicle: route.stops for route in plan.routes}
    if has_equal_vehicles(plan.problem):
        routes = dict(enumerate(routes.values()))
    # Other readers go by a line's position, so a vehicle that stays at home keeps its line, within reason.
    numbers: Sequence[int] = range(max(routes, default=-1) + 1)
    if len(numbers) - len(routes) > _EMPTY_LINES + _EMPTY_LINES_PER_NODE * plan.problem.size:
        numbers = sorted(routes)
    lines = [" ".join([f"Route #{number + 1}:", *map(str, routes.get(number, ()))]) for number in numbers]
    return "\n".join([*lines, f"Cost {round(plan.cost, 6):.15g}", ""])
