"""Warns where rounding changes short legs so much that the plan suffers."""

import numpy as np

from tourmarket.model.errors import notice
from tourmarket.model.problem import Problem
from tourmarket.model.travel import measure

_NEIGHBOURS = 10
_TOLERATED = 0.1


def warn_of_distortion(problem: Problem, source: str) -> None:
    if problem.profiles or problem.rounding == "none":
        return
    points = problem._points
    exact = error = 0.0
    for origin in points[:: len(points) // 16 + 1]:
        spans = np.abs(points - origin) @ np.ones(len(origin))
        nearest = np.argpartition(spans, min(_NEIGHBOURS, len(points) - 1))[: _NEIGHBOURS + 1]
        legs = measure(origin, points[nearest], problem.metric, "none")
        exact += legs.sum()
        error += np.abs(measure(origin, points[nearest], problem.metric, problem.rounding) - legs).sum()
    if error > _TOLERATED * exact:
        notice(
            f"{source}: the rounding {problem.rounding!r} changes the distances between neighbours by "
            f"{error / exact:.0%}; --rounding none keeps them exact"
        )
