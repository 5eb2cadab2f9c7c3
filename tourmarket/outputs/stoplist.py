"""A plan as rows for drivers, which the CSV, workbook and GeoJSON outputs share."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from tourmarket.model.plan import Plan
from tourmarket.model.route import Route, Step
from tourmarket.model.vehicle import ALWAYS, Vehicle

Row = dict[str, Any]


class Clock(int):
    """Seconds since midnight, shown as a time of day; hours go on past 24."""

    def __str__(self) -> str:
        minutes = (self + 30) // 60
        return f"{minutes // 60:02}:{minutes % 60:02}"


def figure(value: float, decimals: int = 6) -> float:
    rounded = value if value % 1 == 0 else round(value, decimals)
    return int(rounded) if rounded % 1 == 0 else rounded


def vehicle_label(vehicle: Vehicle, number: int) -> str:
    if vehicle.count == 1:
        return vehicle.name or f"Vehicle {number + 1 if vehicle.id is None else vehicle.id}"
    return f"{vehicle.name or 'Vehicle'} {number + 1}"


class StopList:
    """Rows go by heading, and leave out the cells that are empty."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.problem = plan, plan.problem
        problem = plan.problem
        self.geographic = problem.metric == "great-circle"
        self.axes = ("Longitude", "Latitude") if self.geographic else ("X", "Y")
        minutes = " (min)" if problem.clock_times else ""
        self._wait, self._service, self._late = (f"{name}{minutes}" for name in ("Wait", "Service", "Late"))
        self._duration = "Duration (h)" if problem.clock_times else "Duration"
        self._distance = "Distance (km)" if self.geographic else "Distance"
        width = problem.demands.shape[1]
        self._loads = {
            name: [name + (f" {dimension + 1}" if width > 1 else "") for dimension in range(width)]
            for name in ("Deliver", "Collect", "Load")
        }
        self._delivered, self._collected = problem.demands.tolist(), problem.pickups.tolist()
        self._kinds = {}
        for pickup, delivery, amount in problem.shipments:
            self._kinds.update({pickup: "pickup", delivery: "delivery"})
            self._collected[pickup] = [a + b for a, b in zip(self._collected[pickup], amount, strict=True)]
            self._delivered[delivery] = [
                a + b for a, b in zip(self._delivered[delivery], amount, strict=True)
            ]
        self._window_cells: dict[bytes, Row] = {}
        self._points = None if problem.coordinates is None else problem.coordinates[:, :2].tolist()

    @cached_property
    def routes(self) -> list[list[Row]]:
        return [list(self._rows(route)) for route in self.plan.routes]

    @cached_property
    def unassigned(self) -> list[Row]:
        return [
            {"Type": "unassigned", **self._node(left.stop), "Reason": left.message}
            for left in self.plan.unassigned
        ]

    def summary(self, route: Route) -> Row:
        return {
            "Vehicle": vehicle_label(self.problem.vehicle(route.vehicle), route.vehicle),
            "Stops": sum(step.kind == "stop" for step in route.steps),
            "Start": self._moment(route.steps[0].arrival),
            "End": self._moment(route.steps[-1].arrival),
            self._duration: figure(route.duration / (3600 if self.problem.clock_times else 1), 2),
            self._distance: self._length(route.distance),
            "Cost": figure(route.cost, 2),
        }

    def headings(self, rows: Sequence[Row]) -> list[str]:
        """Those that any of the rows fills."""
        filled = {"Vehicle", "Stop", "Type"}.union(*rows)
        times = ("Window", "Arrival", self._wait, self._service, self._late, "Departure")
        loads = (heading for headings in self._loads.values() for heading in headings)
        axes = self.axes[::-1] if self.geographic else self.axes
        order = ("Vehicle", "Stop", "Type", "Id", "Name", *times, *loads, self._distance, *axes, "Reason")
        return [heading for heading in order if heading in filled]

    def _rows(self, route: Route) -> Iterator[Row]:
        vehicle = self.problem.vehicle(route.vehicle)
        label, served = vehicle_label(vehicle, route.vehicle), 0
        for step in route.steps:
            row: Row = {"Vehicle": label, "Type": step.kind}
            if step.kind == "stop" and step.node is not None:
                served += 1
                row.update(Stop=served, Type=self._kinds.get(step.node, "stop"))
            if step.node is not None:
                row.update(self._node(step.node))
            elif step.break_index is not None:
                rest = vehicle.breaks[step.break_index]
                row.update(Name=rest.name, **self._window(rest.windows))
            row.update(self._times(step))
            row.update(zip(self._loads["Load"], map(figure, step.load), strict=True))
            row[self._distance] = self._length(step.distance)
            yield row

    def _times(self, step: Step) -> Row:
        row: Row = {}
        if step.kind != "start":
            row["Arrival"] = self._moment(step.arrival)
        if step.kind != "end":
            row["Departure"] = self._moment(step.arrival + step.waiting + step.setup + step.service)
        spans = (
            (self._wait, step.waiting),
            (self._service, step.setup + step.service),
            (self._late, step.late),
        )
        for heading, span in spans:
            if shown := span and (figure(span / 60, 1) if self.problem.clock_times else figure(span, 3)):
                row[heading] = shown
        return row

    def _node(self, node: int) -> Row:
        ids, names = self.problem.ids, self.problem.names
        windows = self.problem.windows[node]
        if (key := windows.tobytes()) not in self._window_cells:
            self._window_cells[key] = self._window(windows.tolist())
        row = self._window_cells[key].copy()
        if names and names[node]:
            row["Name"] = names[node]
        if ids is None and not names:
            row["Id"] = node
        elif ids and ids[node] is not None:
            row["Id"] = ids[node]
        for name, amounts in (("Deliver", self._delivered[node]), ("Collect", self._collected[node])):
            if any(amounts):
                row.update(zip(self._loads[name], map(figure, amounts), strict=True))
        if self._points and not math.isnan(self._points[node][0]):
            row.update(zip(self.axes, self._points[node], strict=True))
        return row

    def _window(self, windows: Sequence[Sequence[float]]) -> Row:
        shown = [
            f"from {self._moment(opens)}"
            if closes == math.inf
            else f"{self._moment(opens)} to {self._moment(closes)}"
            for opens, closes in dict.fromkeys(map(tuple, windows))
            if (opens, closes) != ALWAYS
        ]
        return {"Window": "; ".join(shown)} if shown else {}

    def _moment(self, time: float) -> float:
        # Beyond a year, times are timestamps of an unknown zone, and stay numbers.
        return Clock(round(time)) if self.problem.clock_times and 0 <= time < 366 * 86400 else figure(time, 3)

    def _length(self, distance: float) -> float:
        return figure(distance / 1000, 2) if self.geographic else figure(distance, 3)
