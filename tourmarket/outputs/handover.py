"""What changes hands at each visit."""

from collections.abc import Iterator
from functools import cached_property

from tourmarket.model.problem import Problem
from tourmarket.model.route import Part, Route, Step


class Handover:
    def __init__(self, problem: Problem) -> None:
        delivered, collected = problem.demands.copy(), problem.pickups.copy()
        for pickup, delivery, amount in problem.shipments:
            collected[pickup] += amount
            delivered[delivery] += amount
        self.tables = delivered, collected  # by node, of the whole order

    @cached_property
    def delivered(self) -> list[list[float]]:
        return list(self.tables[0].tolist())

    @cached_property
    def collected(self) -> list[list[float]]:
        return list(self.tables[1].tolist())

    def whole(self, node: int) -> Part:
        return Part(tuple(self.delivered[node]), tuple(self.collected[node]))


def parts_by_step(route: Route) -> dict[int, Part]:
    """The parts of split orders, by index in the route's steps."""
    if not route.parts:
        return {}
    visits = [index for index, _ in visits_of(route)][1:]
    return {visits[at]: part for at, part in route.parts.items()}


def visits_of(route: Route) -> Iterator[tuple[int, Step]]:
    """The steps that are no breaks, with their indices."""
    return ((index, step) for index, step in enumerate(route.steps) if step.kind != "break")


def departure(step: Step) -> float:
    return step.arrival + step.waiting + step.setup + step.service
