"""Why a stop is not in a plan."""

from collections.abc import Sequence

from tourmarket.model.problem import Problem
from tourmarket.model.route import Route, Unassigned


def explain(problem: Problem, routes: Sequence[Route], absent: Sequence[int]) -> tuple[Unassigned, ...]:
    return tuple(Unassigned(stop, "fleet", "no room was found for it") for stop in absent)
