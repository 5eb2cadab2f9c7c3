"""Writes a plan, or an error, as VROOM's output."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tourmarket.formats.vroom.figures import nearest, plain, seconds, stated_fixed_cost, whole_cost
from tourmarket.formats.vroom.naming import GEOMETRY, WHOLE, Naming, break_ids, is_task_time
from tourmarket.formats.vroom.plan_mode import Judgement
from tourmarket.formats.vroom.stretches import ride_time
from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.model.evaluate import drive_all
from tourmarket.model.plan import TIMED_OBJECTIVES, Plan
from tourmarket.model.route import Move, Part, Route, Step, Unassigned, Violation
from tourmarket.model.vehicle import Vehicle

Json = dict[str, Any]
Shape = Sequence[Sequence[float]]  # rows of longitude and latitude

_TOTALS = ("setup", "service", "duration", "waiting_time", "priority")
_PHASES = ("loading", "solving", "routing")
_TIMED_CAUSES = ("lead_time", "delay", "max_ride_time")


def error_response(error: BaseException) -> Json:
    code = 2 if isinstance(error, InputError) else 3 if isinstance(error, UnreachableError) else 1
    return {"code": code, "error": str(error) or type(error).__name__}


def response(
    plan: Plan, shapes: Mapping[int, Shape] | None = None, spent: Mapping[str, float] | None = None
) -> Json:
    """`shapes` holds the roads that each vehicle drives along, and `spent` the seconds of each phase."""
    writer = _Writer(plan)
    routes = [writer.route(route, shapes) for route in plan.routes]
    spent = {"solving": plan.statistics.get("seconds", 0), **(spent or {})}
    return writer.solution(routes, plan.violations, plan.unassigned, spent)


def plan_mode_response(
    judgement: Judgement, shapes: Mapping[int, Shape] | None = None, spent: Mapping[str, float] | None = None
) -> Json:
    writer = _Writer(judgement.plan)
    routes = [writer.route(route, shapes, faults) for route, faults in judgement.routes]
    return writer.solution(routes, judgement.violations, judgement.unassigned, spent or {})


def _violations(faults: Iterable[Violation]) -> list[Json]:
    """One for each cause."""
    amounts: dict[str, float] = {}
    for fault in faults:
        amounts[fault.cause] = amounts.get(fault.cause, 0) + fault.amount
    return [
        {"cause": cause, "duration": plain(amount)} if cause in _TIMED_CAUSES else {"cause": cause}
        for cause, amount in amounts.items()
    ]


def _polyline(points: Shape) -> str:
    """Google's encoded polyline, to five decimals."""
    letters = []
    units = np.rint(np.array(points)[:, ::-1] * 1e5).astype(np.int64)
    for change in np.diff(units, axis=0, prepend=0).ravel().tolist():
        value = 2 * change if change >= 0 else -2 * change - 1
        while value >= 32:
            value, digit = divmod(value, 32)
            letters.append(chr(95 + digit))
        letters.append(chr(63 + value))
    return "".join(letters)


class _Writer:
    def __init__(self, plan: Plan) -> None:
        self.problem = problem = plan.problem
        self.plan, self.naming = plan, Naming(problem)
        visits, split = [stop for route in plan.routes for stop in route.stops], self.naming.tables.splittable
        self.served = [stop for stop in visits if stop not in split] + sorted(split.intersection(visits))
        self.timed = plan.objective in TIMED_OBJECTIVES
        self.whole = WHOLE in problem.output_hints
        self.time: Callable[[float], float] = seconds if self.whole else plain
        self.length: Callable[[float], float] = nearest if self.whole else plain
        self.faults: dict[int | None, list[Violation]] = defaultdict(list)
        for fault in plan.violations:
            self.faults[fault.vehicle].append(fault)
        self.delivered, self.collected = problem.demands.copy(), problem.pickups.copy()
        for pickup, delivery, amount in problem.shipments:
            self.collected[pickup] += amount
            self.delivered[delivery] += amount

    def solution(
        self,
        routes: list[Json],
        violations: Iterable[Violation],
        unassigned: Sequence[Unassigned],
        spent: Mapping[str, float],
    ) -> Json:
        lost = plain(float(np.delete(self.problem.prizes, self.served).sum()))
        changes = plain(self.problem.change_cost * len(self.plan.moved))
        summary: Json = {
            "cost": plain(lost + changes + sum(route["cost"] for route in routes)),
            "routes": len(routes),
            "unassigned": len(unassigned),
            **self.loads(self.served),
            **{key: plain(sum(route[key] for route in routes)) for key in _TOTALS},
        }
        if self.problem.splittable:
            summary["priority"] = plain(float(self.problem.priorities[self.served].sum()))
        if all(map(self.has_distances, self.problem.vehicles)):
            summary["distance"] = plain(sum(route["distance"] for route in routes))
        if self.problem.prizes.any():
            summary["lost_prizes"] = lost
        summary |= self._fleet_figures(routes, changes)
        summary["violations"] = _violations(violations)
        summary["computing_times"] = {phase: round(1000 * spent.get(phase, 0)) for phase in _PHASES}
        left_out = [
            {**self.naming.task(stop), "reason": reason, "message": message}
            for stop, reason, message in unassigned
        ]
        return {"code": 0, "summary": summary, "unassigned": left_out, "routes": routes}

    def _fleet_figures(self, routes: list[Json], changes: float) -> Json:
        """Each only where its rule is in use."""
        keys: Json = {}
        if any(vehicle.regular_duration < math.inf for vehicle in self.problem.vehicles):
            keys["overtime"] = plain(sum(route.get("overtime", 0) for route in routes))
        if workload := self.plan.workload:
            keys["balance"] = {
                "measure": workload.measure,
                "vehicle": self.naming.vehicle_id(workload.vehicle),
                **{key: plain(getattr(workload, key)) for key in ("busiest", "mean", "allowed")},
            }
        if self.plan.moved or self.problem.change_cost:
            keys |= {"moved": [*map(self._move, self.plan.moved)], "change_cost": changes}
        return keys

    def _move(self, move: Move) -> Json:
        naming = self.naming
        before, after = (None if n is None else naming.vehicle_id(n) for n in (move.before, move.after))
        return {"type": naming.kind(move.stop), "id": naming.ids[move.stop], "from": before, "to": after}

    def has_distances(self, vehicle: Vehicle) -> bool:
        return not self.problem.profiles or self.problem.profiles[vehicle.profile].distances is not None

    def loads(self, stops: Sequence[int], parts: Mapping[int, Part] | None = None) -> Json:
        """`parts` are by index in `stops`."""
        if not self.delivered.shape[1]:
            return {}
        delivered, collected = self.delivered[list(stops)], self.collected[list(stops)]
        for at, part in (parts or {}).items():
            delivered[at], collected[at] = part
        tables = {"delivery": delivered, "amount": delivered, "pickup": collected}
        return {key: [*map(plain, table.sum(axis=0).tolist())] for key, table in tables.items()}

    def _rule_keys(self, route: Route, rows: Sequence[Json]) -> Iterator[tuple[Json, Json]]:
        """The rows of split orders and of limited rides, each with what it shows of those."""
        tables, limits = self.naming.tables, self.problem.max_ride_times
        start, *visits = [
            (row, step) for row, step in zip(rows, route.steps, strict=True) if step.kind != "break"
        ]
        seen: dict[int | None, Step] = {None: _as_shown(*start)}  # under None, the last depot
        for at, (stop, (row, step)) in enumerate(zip(route.stops, visits, strict=False)):
            if stop in tables.splittable and self.delivered.shape[1]:
                keys = self.loads([stop], {0: route.parts[at]} if at in route.parts else None)
                yield row, keys if self.delivered[stop].any() else keys | {"amount": keys["pickup"]}
            if limits is not None:
                seen[None if step.kind == "reload" else stop] = shown = _as_shown(row, step)
                if limits[stop] < math.inf and (boarding := seen.get(tables.pickup_of.get(stop))):
                    yield row, {"ride_time": plain(ride_time(boarding, shown))}

    def route(
        self, route: Route, shapes: Mapping[int, Shape] | None, judged: Sequence[Sequence[Violation]] = ()
    ) -> Json:
        """`judged` has the faults of each step of a route from plan mode, whose cost is rounded already."""
        vehicle = self.problem.vehicle(route.vehicle)
        steps = self._steps(route, vehicle)
        for step, faults in zip(steps, judged, strict=False):
            step["violations"] = _violations(faults)
        if self.problem.splittable or self.problem.max_ride_times is not None:
            for step, shown in self._rule_keys(route, steps):
                step.update(shown)
        stops = list(route.stops)
        totals = {
            key: plain(sum(step[key] for step in steps)) for key in ("setup", "service", "waiting_time")
        }
        travel, work = steps[-1]["duration"], totals["setup"] + totals["service"]
        if vehicle.driving_break:
            work -= sum(step.service for step in route.steps if not is_task_time(step))
        rounds = self.whole and not judged
        keys: Json = {
            "vehicle": self.naming.vehicle_id(route.vehicle),
            "cost": self._whole_cost(route, vehicle, travel, work) if rounds else plain(route.cost),
            **({"description": vehicle.name} if vehicle.name else {}),
            **self.loads(stops, route.parts),
            **totals,
            "duration": travel,
            "priority": plain(float(self.problem.priorities[stops].sum())),
            **({"distance": steps[-1]["distance"]} if self.has_distances(vehicle) else {}),
            **({"overtime": self.length(route.overtime)} if vehicle.regular_duration < math.inf else {}),
            "steps": steps,
            "violations": _violations(route.violations if judged else self.faults[route.vehicle]),
        }
        if shapes and route.vehicle in shapes:
            keys["geometry"] = _polyline(shapes[route.vehicle])
        elif shapes or GEOMETRY in self.problem.output_hints:
            points = [step.get("location") for step in steps if step["type"] != "break"]
            if all(points):
                keys["geometry"] = _polyline([point for point in points if point])
        return keys

    def _whole_cost(self, route: Route, vehicle: Vehicle, travel: float, work: float) -> float:
        """VROOM prices the whole seconds that it shows."""
        late = sum(step.late * self.problem.late_costs[step.node] for step in route.steps if step.late)
        extras = float(late) + vehicle.duration_cost * route.duration + vehicle.overtime_cost * route.overtime
        fixed, working = stated_fixed_cost(vehicle), vehicle.task_time_cost * work
        if self.problem.profiles and self.problem.profiles[vehicle.profile].costs is not None:
            driving = route.cost - fixed - working - extras
        else:
            if vehicle.speed_factor != 1 and not vehicle.driving_break:
                # Fractions of a second are cut at each wait, and VROOM's plan mode waits as little as it can.
                (drive,) = drive_all(self.naming.tables, {route.vehicle: route.stops}, self.timed)
                travel = self._steps(replace(route, steps=drive.timing.tightest_steps()), vehicle)[-1][
                    "duration"
                ]
            driving = vehicle.travel_time_cost * travel + vehicle.distance_cost * self.length(route.distance)
        return whole_cost(fixed, float(driving), working, extras)

    def _steps(self, route: Route, vehicle: Vehicle) -> list[Json]:
        faults = defaultdict(list)
        for fault in self.faults[route.vehicle]:
            faults[fault.node].append(fault)
        with_distance = self.has_distances(vehicle)
        rows = []
        first = self.time(route.steps[0].arrival)
        standing = 0.0
        for step in route.steps:
            arrival = self.time(step.arrival)
            row = self._identity(step, route, vehicle)
            row["arrival"] = arrival
            row["duration"] = plain(arrival - first - standing if self.whole else step.travel_time)
            row["setup"], row["service"] = plain(step.setup), plain(step.service)
            row["waiting_time"] = plain(
                self.time(step.arrival + step.waiting) - arrival if step.waiting else 0
            )
            standing += row["waiting_time"] + step.setup + step.service
            if step.load:
                row["load"] = [*map(plain, step.load)]
            if with_distance:
                row["distance"] = self.length(step.distance)
            if step.late and step.kind == "stop":
                row["late"] = plain(step.late)
            row["violations"] = (
                _violations(f for f in faults[step.node] if _arises(f, step)) if faults else []
            )
            rows.append(row)
        return rows

    def _identity(self, step: Step, route: Route, vehicle: Vehicle) -> Json:
        if step.break_index is not None:
            name = vehicle.breaks[step.break_index].name
            identity = break_ids(vehicle)[step.break_index]
            return {"type": "break", "id": identity, **({"description": name} if name else {})}
        if step.kind == "break":
            return {"type": "break", "description": "driving break"}
        if step.node is None:
            nodes = [node for node in (vehicle.start, *route.stops, vehicle.end) if node is not None]
            place = self.naming.place(nodes[0 if step.kind == "start" else -1]) if nodes else {}
            return {"type": step.kind, **place}
        if step.kind != "stop":
            return {"type": step.kind, **self.naming.place(step.node)}
        return {**self.naming.task(step.node), "job": self.naming.ids[step.node]}


def _as_shown(row: Json, step: Step) -> Step:
    return step._replace(arrival=row["arrival"], waiting=row["waiting_time"])


def _arises(fault: Violation, step: Step) -> bool:
    """A depot is visited more than once: a delay belongs where it is late, and a load where it leaves."""
    if fault.cause == "delay":
        return step.late > 0 and step.kind != "break"
    return step.node is not None and step.kind != ("end" if fault.cause == "load" else "start")
