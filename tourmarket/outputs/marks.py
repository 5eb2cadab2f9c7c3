"""What the fleet rules mean for single steps: a cell for the stop lists, and words for the pages."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tourmarket.formats.plan_labels import VehicleLabels
from tourmarket.model.plan import Plan
from tourmarket.model.route import Route
from tourmarket.outputs.handover import Handover, departure, parts_by_step, visits_of
from tourmarket.outputs.names import node_label
from tourmarket.outputs.units import Units


class Mark(NamedTuple):
    cells: dict[str, Any]
    text: str


class Ride(NamedTuple):
    step: int
    time: float
    limit: float


def rides(plan: Plan, route: Route, pickup_of: dict[int, int]) -> Iterator[Ride]:
    """Those that have a limit."""
    if (limits := plan.problem.max_ride_times) is None:
        return
    left: dict[int | None, float] = {}  # None is the trip's depot
    for index, step in visits_of(route):
        node = step.node if step.kind == "stop" else None
        left[node] = departure(step)
        if node is not None and limits[node] < math.inf and (origin := pickup_of.get(node)) in left:
            yield Ride(index, left[node] - step.service - left[origin], float(limits[node]))


def delays(plan: Plan, route: Route) -> dict[int, float]:
    """By step, what traffic adds to the leg that leads to it."""
    problem, vehicle = plan.problem, plan.problem.vehicle(route.vehicle)
    if not problem._periods(vehicle):
        return {}
    legs = [
        (index, before.node, step.node, step.travel_time - before.travel_time)
        for (_, before), (index, step) in pairwise(visits_of(route))
        if before.node is not None and step.node is not None
    ]
    if not legs:
        return {}
    indices, origins, targets, times = map(np.array, zip(*legs, strict=True))
    added = times - problem._legs(vehicle, origins, targets)[1]
    return dict(zip(indices.tolist(), np.where(np.isfinite(added), added, 0.0).tolist(), strict=True))


class Marks:
    """A plan without these rules costs nothing here."""

    TEXTS = ("Part of", "Goods", "Same vehicle", "Directly after", "Moved from", "Workload")

    def __init__(self, plan: Plan, units: Units, vehicles: VehicleLabels, handover: Handover) -> None:
        self._plan, self._units, self._handover = plan, units, handover
        problem = plan.problem
        self._pickup_of = {delivery: pickup for pickup, delivery, _ in problem.shipments}
        self._longest = max(plan.routes, key=lambda route: route.duration, default=None)
        self.of_node: dict[int, list[Mark]] = defaultdict(list)
        for node, goods in enumerate(problem.goods or ()):
            if goods:
                self._add(node, "Goods", ", ".join(sorted(goods)))
        for node, label in enumerate(problem.same_vehicle or ()):
            if label:
                self._add(node, "Same vehicle", label)
        for earlier, later in problem.successions:
            self._add(later, "Directly after", node_label(problem, earlier))
        for move in plan.moved:
            self._add(move.stop, "Moved from", vehicles[move.before])

    def headings(self) -> list[str]:
        spans = (f"{name}{self._units.minutes}" for name in ("Traffic", "Ride", "Max ride", "Overtime"))
        return [self.TEXTS[0], *spans, *self.TEXTS[1:]]

    def of_route(self, route: Route) -> dict[int, list[Mark]]:
        """By index in the route's steps."""
        found = defaultdict(list)
        for index, mark in self._marks(route):
            found[index].append(mark)
        return found

    def _add(self, node: int, heading: str, text: str) -> None:
        joint = ": " if heading in ("Goods", "Same vehicle") else " "
        self.of_node[node].append(Mark({heading: text}, heading + joint + text))

    def _spans(self, text: str, **spans: float) -> Mark:
        units = self._units
        cells = {f"{name.replace('_', ' ')}{units.minutes}": units.span_cell(s) for name, s in spans.items()}
        return Mark(cells, text)

    def _marks(self, route: Route) -> Iterator[tuple[int, Mark]]:
        plan, units = self._plan, self._units
        for index in parts_by_step(route):
            whole = self._handover.whole(route.steps[index].node or 0)
            text = " and ".join(units.amounts(amounts) for amounts in whole if any(amounts)) or "0"
            yield index, Mark({"Part of": text}, f"Part of an order of {text}")
        for index, time, limit in rides(plan, route, self._pickup_of):
            text = f"Ride {units.span(time)}, at most {units.span(limit)}"
            yield index, self._spans(text, Ride=time, Max_ride=limit)
        for index, delay in delays(plan, route).items():
            if abs(delay) >= (30 if units.clock else 0.005):
                text = f"Traffic {'adds' if delay > 0 else 'saves'} {units.span(abs(delay))}"
                yield index, self._spans(text, Traffic=delay)
        for index, step in enumerate(route.steps if self.of_node else ()):
            if step.node in self.of_node:
                yield from ((index, mark) for mark in self.of_node[step.node])
        if route.overtime > 1e-6:
            text = f"Overtime {units.span(route.overtime)}"
            yield len(route.steps) - 1, self._spans(text, Overtime=route.overtime)
        if text := self.standing(route):
            yield len(route.steps) - 1, Mark({"Workload": text}, text[0].upper() + text[1:])

    def standing(self, route: Route) -> str:
        """What singles the route out under balance or the objective "longest"."""
        words, workload = [], self._plan.workload
        if workload and workload.vehicle == route.vehicle and workload.mean:
            above = workload.busiest / workload.mean - 1
            words.append(f"busiest by {workload.measure}, {above:.1%} above the mean")
        if self._plan.objective == "longest" and route is self._longest:
            words.append("longest route")
        return "; ".join(words)
