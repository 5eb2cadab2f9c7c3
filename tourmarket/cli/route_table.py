"""The routes of a plan as a table for the terminal."""

import unicodedata

from tourmarket.cli.progress import printable
from tourmarket.formats.plan_labels import VehicleLabels
from tourmarket.model.plan import Plan
from tourmarket.model.route import Route
from tourmarket.outputs.names import node_label
from tourmarket.outputs.units import Units, counted, number

_MOST_ROUTES, _LONGEST_NAME = 25, 22
_TEXTS = ("Vehicle", "First and last stop")  # flush left


def route_table(plan: Plan, distances: str) -> list[str]:
    """Columns that would be empty are left out."""
    units, vehicles = Units(plan.problem, distances), VehicleLabels(plan.problem)
    rows = [_row(plan, route, vehicles[route.vehicle], units) for route in plan.routes[:_MOST_ROUTES]]
    columns = []
    for heading in rows[0] if rows else ():
        cells = [heading, *(printable(row[heading]).replace("\n", " ") for row in rows)]
        if any(cells[1:]):
            width = max(map(_width, cells))
            pad = str.ljust if heading in _TEXTS else str.rjust
            columns.append([pad(cell, width + len(cell) - _width(cell)) for cell in cells])
    lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    if (more := len(plan.routes) - len(rows)) > 0:
        lines.append(f"and {counted(more, 'more route')}")
    return lines


def _row(plan: Plan, route: Route, label: str, units: Units) -> dict[str, str]:
    problem = plan.problem
    stops = [stop for stop in route.stops if stop not in problem.depots]
    ends = [_short(node_label(problem, stop)) for stop in dict.fromkeys(stops[:1] + stops[-1:])]
    peaks = [max(loads) for loads in zip(*(step.load for step in route.steps), strict=True)]
    limits = [f"/{number(limit)}" for limit in problem.vehicle(route.vehicle).capacity] or [""] * len(peaks)
    loads = zip(peaks, limits, units.load_names, strict=False)
    return {
        "Vehicle": _short(label),
        "Stops": f"{len(stops):,}",
        "Start": units.moment(route.steps[0].arrival) if units.clock else "",
        "End": units.moment(route.steps[-1].arrival) if units.clock else "",
        "Time": units.span(route.duration) if units.clock or route.duration != route.distance else "",
        "Overtime": units.span(route.overtime) if route.overtime > 1e-6 else "",
        "Distance": units.length(route.distance),
        "Peak load": ", ".join(f"{number(peak)}{limit} {name}".rstrip() for peak, limit, name in loads),
        "Cost": f"{route.cost:,.2f}" if route.cost != route.distance else "",
        "First and last stop": " ... ".join(ends) if problem.names else "",
    }


def _short(text: str) -> str:
    """The end stays, as it often holds the number that tells names apart."""
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 6]}…{text[-5:]}"


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
