"""A plan as rows for drivers, which the CSV, workbook and GeoJSON outputs share."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from tourmarket.formats.plan_labels import OCCURRENCE, PLANNED_FOR, NodeLabels, VehicleLabels
from tourmarket.model.plan import Plan
from tourmarket.model.route import Route, Step
from tourmarket.model.vehicle import ALWAYS
from tourmarket.outputs.handover import Handover, departure, parts_by_step
from tourmarket.outputs.marks import Marks
from tourmarket.outputs.names import break_name
from tourmarket.outputs.units import Units, figure

Row = dict[str, Any]

_FIRST = ("Vehicle", "Stop", "Type", "Id", "Name")


def _distinct(wanted: str, taken: set[str]) -> str:
    """Also for a reader that goes by a heading's letters and digits alone."""
    heading, count = wanted, 1
    while (letters := "".join(filter(str.isalnum, heading.lower()))) in taken:
        heading, count = f"{wanted} (order{f' {count}' if count > 1 else ''})", count + 1
    taken.add(letters)
    return heading


class StopList:
    """Rows go by heading, and leave out the cells that are empty."""

    def __init__(self, plan: Plan, distances: str = "km") -> None:
        self.plan, self.problem = plan, plan.problem
        problem = plan.problem
        self.units = units = Units(problem, distances)
        self.geographic = problem.metric == "great-circle"
        self.axes = ("Longitude", "Latitude") if self.geographic else ("X", "Y")
        self._spans = [f"{name}{units.minutes}" for name in ("Wait", "Service", "Late")]
        self._duration = "Duration (h)" if problem.clock_times else "Duration"
        self._distance = f"Distance ({units.length_name})" if units.metres else "Distance"
        self._loads = {name: self._load_headings(name) for name in ("Deliver", "Collect", "Load")}
        self._vehicles, self._nodes = VehicleLabels(problem), NodeLabels(problem)
        self._handover = Handover(problem)
        self._marks = Marks(plan, units, self._vehicles, self._handover)
        self._has_overtime = any(route.overtime > 1e-6 for route in plan.routes)
        self._figures = [
            *("Window", "Arrival", *self._spans, "Departure"),
            *(heading for headings in self._loads.values() for heading in headings),
            *(self._distance, *self._marks.headings()),
            *(self.axes[::-1] if self.geographic else self.axes),
            *("Reason", OCCURRENCE, PLANNED_FOR),
        ]
        taken: set[str] = set()
        for heading in (*_FIRST, *self._figures):
            _distinct(heading, taken)
        self._details = {_distinct(heading, taken): column for heading, column in problem.details.items()}
        self._window_cells: dict[bytes, Row] = {}
        self._points = None if problem.coordinates is None else problem.coordinates[:, :2].tolist()

    @cached_property
    def routes(self) -> list[list[Row]]:
        return [list(self._rows(route)) for route in self.plan.routes]

    @cached_property
    def unassigned(self) -> list[Row]:
        rows = []
        for left in self.plan.unassigned:
            rows.append({"Type": "unassigned", **self._node(left.stop), "Reason": left.message})
            for mark in self._marks.of_node.get(left.stop, ()):
                rows[-1].update(mark.cells)
        return rows

    def summary(self, route: Route) -> Row:
        units = self.units
        row = {
            "Vehicle": self._vehicles[route.vehicle],
            "Stops": sum(step.kind == "stop" for step in route.steps),
            "Start": units.moment_cell(route.steps[0].arrival),
            "End": units.moment_cell(route.steps[-1].arrival),
            self._duration: figure(route.duration / (3600 if units.clock else 1), 2),
            self._distance: units.length_cell(route.distance),
            "Cost": figure(route.cost, 2),
        }
        if self._has_overtime:
            row[f"Overtime{units.minutes}"] = units.span_cell(route.overtime)
        if standing := self._marks.standing(route):
            row["Workload"] = standing
        return row

    def headings(self, rows: Sequence[Row]) -> list[str]:
        """Those that any of the rows fills."""
        filled = {"Vehicle", "Stop", "Type"}.union(*rows)
        return [heading for heading in (*_FIRST, *self._details, *self._figures) if heading in filled]

    def texts(self) -> list[str]:
        """The headings under which users' words may stand."""
        return ["Vehicle", "Id", "Name", *self._details, "Window", *Marks.TEXTS, "Reason", PLANNED_FOR]

    def _load_headings(self, word: str) -> list[str]:
        names = self.units.load_names
        if len(names) == 1 and not names[0]:
            return [word]
        return [
            f"{word} ({name})" if name and names.count(name) == 1 else f"{word} {dimension}"
            for dimension, name in enumerate(names, 1)
        ]

    def _rows(self, route: Route) -> Iterator[Row]:
        vehicle, label, served = self.problem.vehicle(route.vehicle), self._vehicles[route.vehicle], 0
        parts, marks = parts_by_step(route), self._marks.of_route(route)
        for index, step in enumerate(route.steps):
            row: Row = {"Vehicle": label, "Type": step.kind}
            if step.kind == "stop" and step.node is not None:
                served += 1
                row.update(Stop=served, Type=self._nodes.kinds[step.node])
            if step.node is not None:
                row.update(self._node(step.node))
            elif step.kind == "break":
                row["Name"] = break_name(vehicle, step)
                if step.break_index is not None:
                    row.update(self._window(vehicle.breaks[step.break_index].windows))
            if step.kind in ("stop", "reload"):
                row[PLANNED_FOR] = label
            else:
                row.pop(OCCURRENCE, None)
            if index in parts:
                for name, amounts in zip(("Deliver", "Collect"), parts[index], strict=True):
                    cells = zip(self._loads[name], amounts, strict=True)
                    row.update({heading: figure(amount) for heading, amount in cells if heading in row})
            row.update(self._times(step))
            row.update(zip(self._loads["Load"], map(figure, step.load), strict=True))
            row[self._distance] = self.units.length_cell(step.distance)
            for mark in marks.get(index, ()):
                row.update(mark.cells)
            yield row

    def _times(self, step: Step) -> Row:
        row: Row = {}
        if step.kind != "start":
            row["Arrival"] = self.units.moment_cell(step.arrival)
        if step.kind != "end":
            row["Departure"] = self.units.moment_cell(departure(step))
        wait, service, late = self._spans
        for heading, span in ((wait, step.waiting), (service, step.setup + step.service), (late, step.late)):
            if shown := span and self.units.span_cell(span):
                row[heading] = shown
        return row

    def _node(self, node: int) -> Row:
        nodes, handover = self._nodes, self._handover
        windows = self.problem.windows[node]
        if (key := windows.tobytes()) not in self._window_cells:
            self._window_cells[key] = self._window(windows.tolist())
        row = self._window_cells[key].copy()
        if nodes.names[node]:
            row["Name"] = nodes.names[node]
        if nodes.ids[node] is not None:
            row["Id"] = nodes.ids[node]
        if node in nodes.occurrences:
            row[OCCURRENCE] = nodes.occurrences[node]
        for heading, column in self._details.items():
            if column[node]:
                row[heading] = column[node]
        for name, amounts in (("Deliver", handover.delivered[node]), ("Collect", handover.collected[node])):
            if any(amounts):
                row.update(zip(self._loads[name], map(figure, amounts), strict=True))
        if self._points and not math.isnan(self._points[node][0]):
            row.update(zip(self.axes, self._points[node], strict=True))
        return row

    def _window(self, windows: Sequence[Sequence[float]]) -> Row:
        moment = self.units.moment_cell
        shown = [
            f"from {moment(opens)}"
            if closes == math.inf
            else f"until {moment(closes)}"
            if self.units.clock and not opens
            else f"{moment(opens)} to {moment(closes)}"
            for opens, closes in dict.fromkeys(map(tuple, windows))
            if (opens, closes) != ALWAYS
        ]
        return {"Window": "; ".join(shown)} if shown else {}
