"""Draws a plan with Matplotlib."""

from typing import Any

import numpy as np

from tourmarket.model.plan import Plan
from tourmarket.outputs.layout import lay_out, path_of


def plot(plan: Plan, ax: Any = None) -> Any:
    """Draws on `ax`, or on a new figure, and returns the axes."""
    try:
        from matplotlib import collections, colormaps, pyplot
    except ImportError as error:
        raise ImportError("plan.plot() needs Matplotlib: install tourmarket[plot]") from error
    if ax is None:
        ax = pyplot.subplots(figsize=(7, 7), layout="constrained")[1]
    problem, layout = plan.problem, lay_out(plan.problem)
    points = layout.points if layout.centre is None else problem._points
    colours = colormaps["tab10"](np.arange(len(plan.routes)) % 10)
    size = min(16, max(0.5, 4000 / problem.size))

    paths = [points[path_of(problem, route)] for route in plan.routes]
    ax.add_collection(collections.LineCollection(paths, colors=colours, linewidths=min(1.3, 0.3 * size**0.5)))
    stops = [stop for route in plan.routes for stop in route.stops]
    stop_colours = np.repeat(colours, [len(route.stops) for route in plan.routes], axis=0)
    ax.scatter(*points[stops].T, s=size, color=stop_colours, linewidths=0, zorder=2)
    ax.scatter(*points[list(problem.depots)].T, s=60, marker="s", color="black", zorder=3, label="depot")
    if left_out := [left.stop for left in plan.unassigned]:
        ax.scatter(*points[left_out].T, s=2 * size, marker="x", color="crimson", zorder=3, label="unassigned")
        ax.legend(loc="upper right")

    title = f"{len(plan.routes)} routes, cost {round(plan.cost, 2):,.12g}"
    ax.set_title(f"{problem.name}: {title}" if problem.name else title, parse_math=False)
    ax.set_aspect(1 if layout.centre is None else 1 / np.cos(np.radians(layout.centre[1])), "datalim")
    if layout.centre is not None:
        ax.set(xlabel="longitude", ylabel="latitude")
    elif layout.estimated:
        ax.set(xticks=[], yticks=[], xlabel="positions estimated from the travel matrix")
    return ax
