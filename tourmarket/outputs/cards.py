"""A route in words, step by step, for a driver's page and GPX file."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from tourmarket.formats.plan_labels import NodeLabels, VehicleLabels
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.route import Route, Step
from tourmarket.outputs import antimeridian
from tourmarket.outputs.handover import Handover, departure, parts_by_step
from tourmarket.outputs.marks import Marks
from tourmarket.outputs.names import step_label
from tourmarket.outputs.units import Units, counted

_PHONE_HEADING = re.compile(
    r"(?i)phone|\bt[eé]l(?:\b|[eé]f|[eé]ph)|mobi|m[oó]vil|handy|natel|\bcell|gsm|portable"
)
_PHONE = re.compile(r"\+?[\d ()./-]{5,30}")


class Detail(NamedTuple):
    heading: str
    text: str
    phone: str  # to dial, or ""


class Card(NamedTuple):
    kind: str
    number: int | None  # among the route's stops
    title: str
    time: str
    timing: str
    amounts: list[str]
    details: list[Detail]
    marks: list[str]
    point: tuple[str, str] | None  # latitude and longitude


def phone_number(heading: str, text: str) -> str:
    if not _PHONE.fullmatch(text) or not (text.startswith("+") or _PHONE_HEADING.search(heading)):
        return ""
    number = re.sub(r"[^\d+]", "", text.replace("(0)", "") if text.startswith("+") else text)
    return number if len(number) >= 5 else ""


def details_of(problem: Problem) -> dict[str, tuple[str, ...]]:
    """With the ids, where the names would hide them."""
    if problem.names and problem.ids:
        pairs = zip(problem.ids, problem.names, strict=True)
        ids = tuple(str(key) if name and key is not None and str(key) != name else "" for key, name in pairs)
        if any(ids):
            return {"Id (in the plan)" if "Id" in problem.details else "Id": ids, **problem.details}
    return dict(problem.details)


class Cards:
    def __init__(self, plan: Plan, distances: str) -> None:
        self._problem = problem = plan.problem
        self.units, self.vehicles = Units(problem, distances), VehicleLabels(problem)
        self._handover, self._kinds = Handover(problem), NodeLabels(problem).kinds
        self._marks = Marks(plan, self.units, self.vehicles, self._handover)
        self._details = details_of(problem)
        self._points = problem._points.tolist() if self.units.geographic else None

    def headline(self, route: Route) -> str:
        units, steps = self.units, route.steps
        stops = counted(sum(step.kind == "stop" for step in steps), "stop")
        hours = f"{units.moment(steps[0].arrival)}\N{EN DASH}{units.moment(steps[-1].arrival)}"
        return f"{stops} · {'' if units.metres else 'distance '}{units.length(route.distance)} · {hours}"

    def of(self, route: Route) -> Iterator[Card]:
        problem, vehicle, served = self._problem, self._problem.vehicle(route.vehicle), 0
        parts, marks = parts_by_step(route), self._marks.of_route(route)
        for index, step in enumerate(route.steps):
            node, is_stop = step.node, step.kind == "stop"
            served += is_stop
            amounts = {"Leave with": step.load} if step.kind in ("start", "reload") else {}
            if is_stop and node is not None:
                part = parts.get(index) or self._handover.whole(node)
                amounts = {"Deliver": part.delivered, "Collect": part.collected}
            yield Card(
                self._kinds[node] if is_stop and node is not None else step.kind,
                served if is_stop else None,
                step_label(problem, vehicle, step),
                self.units.moment(step.arrival),
                self._timing(step),
                [f"{word} {self.units.amounts(load)}" for word, load in amounts.items() if any(load)],
                [] if node is None else self.details(node),
                [mark.text for mark in marks.get(index, ())],
                None if node is None else self.point(node),
            )

    def details(self, node: int) -> list[Detail]:
        return [
            Detail(heading, column[node], phone_number(heading, column[node]))
            for heading, column in self._details.items()
            if column[node]
        ]

    def point(self, node: int) -> tuple[str, str] | None:
        if self._points is None or math.isnan(self._points[node][0]):
            return None
        longitude, latitude = antimeridian.wrapped(self._points[node][:2])
        return f"{latitude:.6f}", f"{longitude:.6f}"

    def _timing(self, step: Step) -> str:
        units = self.units
        if step.kind in ("start", "end"):
            return step.kind.capitalize()
        windows = "" if step.node is None else units.windows(self._problem.windows[step.node].tolist())
        words = (
            windows and f"window {windows}",
            step.waiting > 0.002 and f"wait {units.span(step.waiting)}",
            step.late and f"late by {units.span(step.late)}",
            f"leave {units.moment(departure(step))}",
        )
        return " · ".join(word for word in words if isinstance(word, str) and word)
