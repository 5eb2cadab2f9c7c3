"""Turns a VROOM request into a Problem. Its nodes are the depots, then the jobs, then the shipments' ends."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from tourmarket.formats.clock import ZONE_HINT, moment_of, zone_named
from tourmarket.formats.rule_options import with_rule_options
from tourmarket.formats.settings import Settings
from tourmarket.formats.vroom import rules
from tourmarket.formats.vroom.document import Entry, Id, Notes
from tourmarket.formats.vroom.naming import (
    GEOMETRY,
    TASK_KINDS,
    UNDER_WAY,
    UNINDEXED,
    WHOLE,
    reload_depot,
    step_kind,
)
from tourmarket.formats.vroom.places import DEFAULT_PROFILE, Place, Roads, Travel
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError
from tourmarket.model.origin import VROOM
from tourmarket.model.problem import Problem
from tourmarket.model.replanning import from_now_on
from tourmarket.model.vehicle import Break, Vehicle


def _keys(*words: str) -> frozenset[str]:
    return frozenset(" ".join(words).split())


_VISIT = "id description location location_index setup service setup_per_type service_per_type time_windows"
_ORDER = "skills priority prize vehicle allowed_vehicles max_ride_time same_vehicle goods"
_REQUEST = _keys(
    "jobs shipments vehicles matrices matrix options speed_kmh backhaul_only_routes",
    "balance balance_tolerance change_cost incompatible now",
)
_JOB = _keys(
    _VISIT,
    _ORDER,
    "per_minute_late release amount delivery pickup after group backhaul directly_after splittable",
)
_SHIPMENT = _keys(_ORDER, "pickup delivery amount")
_SHIPMENT_STEP = _keys(_VISIT, "per_minute_late release goods")
_VEHICLE = _keys(
    "id profile description start start_index end end_index capacity costs skills type time_window breaks",
    "speed_factor max_tasks max_travel_time max_distance steps max_working_time reloads max_reloads",
    "driving_break regular_working_time",
)
_COSTS = _keys("fixed per_hour per_task_hour per_km per_working_hour per_overtime_hour")
_BREAK = _keys("id time_windows service description max_load")
_STEP = _keys(
    "type id service_at service_after service_before locked done",
    "location location_index delivery pickup amount",
)
_RELOAD = _keys("location location_index")
_OPTIONS = _keys("g c t x l")  # vroom-express passes these on as flags
_MOST = 2**31 - 2  # a higher limit on a count is no limit


def read_request(
    document: dict[str, Any], *, name: str = "", roads: Roads | None = None, settings: Settings | None = None
) -> Problem:
    """Travel that the request lacks comes from `roads`, or else from great circles."""
    request = Entry(document, "the request", Notes())
    try:
        return _Reader(request, settings or Settings()).problem(name, roads)
    finally:
        # A misspelt key often explains the error.
        request.notes.warn()


class _Reader:
    def __init__(self, request: Entry, settings: Settings) -> None:
        if "routes" in request and "vehicles" not in request:
            raise InputError("this is a solution, not a request: it has routes and no vehicles")
        request.expect(_REQUEST)
        self.request, self.settings = request, settings
        self.places: list[Place] = []
        self.depots: dict[tuple[Any, ...], int] = {}
        self.fleet: list[tuple[Id, Entry]] = []
        self.namesakes: Counter[Id] = Counter()  # vehicles by id
        self.nodes: dict[str, dict[Id, int]] = {kind: {} for kind in TASK_KINDS}
        self.tasks: list[tuple[Entry, Entry]] = []  # each stop, and the job or shipment that it belongs to
        self.ids: list[Id] = []
        self.keys: set[str] = set()  # of all tasks and shipments
        self.stepped: dict[int, Id] = {}
        self.done: list[int | None] = []  # by vehicle, where its steps say
        self._read_fleet()
        self._read_tasks()

    def _read_fleet(self) -> None:
        for entry in self.request.children("vehicles"):
            identity = entry.identify("vehicle", ())
            self.fleet.append((identity, entry))
            self.namesakes[identity] += 1
            if self.namesakes[identity] == 2:
                entry.notice("several vehicles have this id, so the answer does not tell their routes apart")
            entry.expect(_VEHICLE)
            if {self._depot(Place.read(entry, key)) for key in ("start", "end")} == {None}:
                raise entry.error("start", "or end is needed, as coordinates or as start_index or end_index")
            self._reloads(entry)
        if not self.fleet:
            raise InputError("there are no vehicles: the request needs at least one in 'vehicles'")
        self.first_vehicle = self.fleet[0][1]
        self.width = len(self.first_vehicle.amounts("capacity"))

    def _depot(self, place: Place | None) -> int | None:
        if place is None:
            return None
        if place[:2] not in self.depots:
            self.depots[place[:2]] = len(self.places)
            self.places.append(place)
        return self.depots[place[:2]]

    def _reloads(self, vehicle: Entry) -> list[int]:
        places = [Place.required(entry) for entry in vehicle.children("reloads", f"{vehicle.label}: ")]
        return [depot for depot in map(self._depot, places) if depot is not None]

    def _read_tasks(self) -> None:
        self.jobs = self.request.children("jobs")
        for job in self.jobs:
            self._add_task("job", job, job, _JOB)
        self.shipments = self.request.children("shipments")
        for shipment in self.shipments:
            for kind in ("pickup", "delivery"):
                if kind not in shipment:
                    raise shipment.error(kind, "is missing")
                self._add_task(kind, shipment.child(kind), shipment, _SHIPMENT_STEP)
            shipment.label = f"the shipment with pickup {self.ids[-2]}"
            shipment.expect(_SHIPMENT)

    def _add_task(self, kind: str, task: Entry, order: Entry, keys: frozenset[str]) -> None:
        identity = task.identify(kind, self.nodes[kind])
        task.expect(keys)
        self.nodes[kind][identity] = len(self.places)
        self.places.append(Place.required(task))
        self.tasks.append((task, order))
        self.keys.update(task.values, order.values)
        self.ids.append(identity)

    def problem(self, name: str, roads: Roads | None) -> Problem:
        request, settings = self.request, self.settings
        fields = {**self._stops(), **self._loads(), **self._relations()}
        fields |= rules.of_request(request) | rules.of_tasks(request, self.tasks, len(self.depots), self.keys)
        tied, allowed = self._assignments()
        vehicles = [self._vehicle(key, entry, tied[key], allowed.get(key)) for key, entry in self.fleet]
        travel = Travel(request, self.places, vehicles, roads, settings.speed)
        fields |= travel.fields()
        if settings.rounding and "profiles" not in fields:
            fields["rounding"] = settings.rounding
        if settings.timezone:
            zone_named(settings.timezone)
        now = request.values["now"] if isinstance(request.values.get("now"), str) else request.number("now")
        hints = {
            WHOLE: request.notes.whole,
            UNINDEXED: not travel.given,
            GEOMETRY: self._wants_geometry(bool(roads)),
            UNDER_WAY: "now" in request,
            f"{ZONE_HINT}{settings.timezone}": bool(settings.timezone),
        }
        problem = Problem(
            **fields,
            depots=range(len(self.depots)),
            backhaul_only_routes=request.flag("backhaul_only_routes"),
            clock_times=request.notes.has_windows,
            output_hints=(VROOM, *(hint for hint, holds in hints.items() if holds)),
            name=name,
        )
        problem = with_rule_options(problem, settings)
        if "balance_tolerance" in request and not problem.balance:
            request.notice("balance_tolerance has no effect without balance")
        if "now" not in request:
            return problem
        done = [count or 0 for count in self.done] if set(self.done) != {None} else None
        return from_now_on(problem, moment_of(problem, now), done=done)

    def _wants_geometry(self, on_roads: bool) -> bool:
        options = self.request.child("options")
        options.expect(_OPTIONS)
        if options.values.get("c"):
            options.notice("c is ignored: plan mode is `tourmarket check REQUEST REQUEST -o ANSWER.json`")
        for key, ours in (("t", "--workers"), ("x", "--time-limit"), ("l", "--time-limit")):
            if key in options:
                options.notice(f"{key} is ignored: use {ours}")
        if options.values.get("g") and not on_roads:
            options.notice("without a road service, g gives a geometry of straight lines")
        return bool(options.values.get("g"))

    def _by_node(self, values: list[Any], at_depot: Any) -> list[Any]:
        return [at_depot] * len(self.depots) + values

    def _column(
        self, entries: Sequence[Entry], key: str, read: Callable[[Entry, str], Any], absent: Any
    ) -> Any:
        """A key's value by node; None if no task has the key."""
        if key not in self.keys:
            return None
        return self._by_node([read(entry, key) if key in entry else absent for entry in entries], absent)

    def _stops(self) -> dict[str, Any]:
        tasks, orders = [task for task, _ in self.tasks], [order for _, order in self.tasks]
        fields = {key: self._column(tasks, key, Entry.number, 0) for key in ("setup", "service", "release")}
        for key in ("setup", "service"):
            fields[f"{key}_per_type"] = self._per_type(f"{key}_per_type", tasks, fields[key])
        if prizes := self._column(orders, "prize", Entry.number, 0):
            for node in (*self.nodes["pickup"].values(), *self.nodes["delivery"].values()):
                prizes[node] /= 2
        return fields | {
            "windows": self._column(tasks, "time_windows", Entry.windows, None),
            "late_costs": self._column(tasks, "per_minute_late", lambda task, key: task.rate(key) / 60, 0),
            "prizes": prizes,
            "priorities": self._column(orders, "priority", lambda order, key: order.count(key, 100), 0),
            "skills": self._column(orders, "skills", Entry.ids, ()),
            "ids": self._by_node(self.ids, None),
            "names": self._column(tasks, "description", Entry.text, ""),
        }

    def _per_type(self, key: str, tasks: Sequence[Entry], usual: list[float] | None) -> dict[str, Floats]:
        types = {entry.text("type") for _, entry in self.fleet}
        columns = {}
        for node, times in enumerate(self._column(tasks, key, Entry.per_type, {}) or ()):
            for kind in types.intersection(times):
                if kind not in columns:
                    columns[kind] = np.array(usual or [0] * len(self.places), dtype=np.float64)
                columns[kind][node] = times[kind]
        return columns

    def _load(self, entry: Entry, key: str, optional: bool = True) -> list[float]:
        load = entry.amounts(key)
        if len(load) != self.width and (load or not optional):
            first = f"the capacity of {self.first_vehicle.label} has {self.width}"
            raise entry.error(key, f"has a length of {len(load)}, but {first}")
        return load

    def _loads(self) -> dict[str, Any]:
        demands, pickups = np.zeros((2, len(self.places), self.width))
        for node, job in enumerate(self.jobs, len(self.depots)):
            current = "delivery" in job or "pickup" in job
            if current and "amount" in job:
                job.notice("amount is ignored, because there is a delivery or pickup")
            for table, key in ((demands, "delivery" if current else "amount"), (pickups, "pickup")):
                if key in job.values and (load := self._load(job, key)):
                    table[node] = load
        ends = zip(
            self.nodes["pickup"].values(), self.nodes["delivery"].values(), self.shipments, strict=True
        )
        shipments = [(pickup, delivery, self._load(entry, "amount")) for pickup, delivery, entry in ends]
        return {"demands": demands, "pickups": pickups, "shipments": shipments}

    def _relations(self) -> dict[str, Any]:
        precedences: list[tuple[int, int]] = []
        successions: list[tuple[int, int]] = []
        backhauls = []
        groups = defaultdict(list)
        order: TopologicalSorter[Id] = TopologicalSorter()
        for (identity, node), job in zip(self.nodes["job"].items(), self.jobs, strict=True):
            if job.values.keys().isdisjoint(("after", "directly_after", "backhaul", "group")):
                continue
            for key, identities, pairs in (
                ("after", job.ids("after"), precedences),
                (
                    "directly_after",
                    [job.id("directly_after")] if "directly_after" in job else [],
                    successions,
                ),
            ):
                for earlier in identities:
                    if earlier not in self.nodes["job"]:
                        raise job.error(key, f"names job {earlier}, which does not exist")
                    pairs.append((self.nodes["job"][earlier], node))
                    order.add(identity, earlier)
            if job.flag("backhaul"):
                backhauls.append(node)
            if "group" in job:
                groups[job.id("group")].append(node)
        try:
            order.prepare()
        except CycleError as error:
            circle = error.args[1]
            key = "after or directly_after" if successions else "after"
            raise InputError(f"job {circle[0]}: {key} goes round in a circle: {circle}") from None
        for key, pairs in (("after", precedences), ("directly_after", successions)):
            for node in sorted({node for pair in pairs for node in pair}):
                if "group" in (job := self.places[node].owner):
                    raise job.error("group", f"cannot be combined with a precedence ({key})")
        followers: dict[int, Entry] = {}
        for before, node in successions:
            job = self.places[node].owner
            if (rival := followers.setdefault(before, job)) is not job:
                raise job.error("directly_after", f"names {self.places[before].name}, as {rival.label} does")
        return {
            "precedences": precedences,
            "successions": successions,
            "backhauls": backhauls,
            "groups": list(groups.values()),
        }

    def _assignments(self) -> tuple[dict[Id, list[int]], dict[Id, list[int]]]:
        """By vehicle, the stops tied to it and, where any task chooses its vehicles, those open to it."""
        tied: dict[Id, list[int]] = defaultdict(list)
        chosen: dict[Id, list[int]] = defaultdict(list)
        if self.keys.isdisjoint(("vehicle", "allowed_vehicles")):
            return tied, {}
        free = []
        for node, (_, order) in enumerate(self.tasks, len(self.depots)):
            owners = [order.id("vehicle")] if "vehicle" in order else []
            for key, identities, lists in (
                ("vehicle", owners, tied),
                ("allowed_vehicles", order.ids("allowed_vehicles"), chosen),
            ):
                for identity in identities:
                    if (count := self.namesakes[identity]) != 1:
                        fault = f"but {count} vehicles have that id" if count else "which does not exist"
                        raise order.error(key, f"names vehicle {identity}, {fault}")
                    lists[identity].append(node)
            if "allowed_vehicles" not in order:
                free.append(node)
        if len(free) == len(self.tasks):
            return tied, {}
        return tied, {key: free + chosen[key] for key in self.namesakes}

    def _vehicle(self, identity: Id, entry: Entry, tied: list[int], allowed: list[int] | None) -> Vehicle:
        costs = entry.child("costs")
        costs.expect(_COSTS)
        for reload in entry.children("reloads", f"{entry.label}: "):
            reload.expect(_RELOAD)
        breaks, reloads = self._breaks(entry), self._reloads(entry)
        steps, locked = self._steps(identity, entry, reloads)
        speed_factor = entry.rate("speed_factor", 1)
        if not 1e-6 <= speed_factor <= 5:
            raise entry.error("speed_factor", f"must be above 0 and at most 5, not {speed_factor:g}")
        task_time_cost = costs.number("per_task_hour") / 3600
        most_tasks, most_reloads = entry.limit("max_tasks").count("max_tasks"), entry.count("max_reloads")
        return Vehicle(
            id=identity,
            name=entry.text("description"),
            profile=entry.text("profile") or self.settings.profile or DEFAULT_PROFILE,
            type=entry.text("type"),
            start=self._depot(Place.read(entry, "start")),
            end=self._depot(Place.read(entry, "end")),
            capacity=self._load(entry, "capacity", optional=False),
            window=entry.window("time_window"),
            # VROOM prices breaks as task time, and a vehicle in use takes them all.
            fixed_cost=costs.number("fixed") + task_time_cost * sum(rest.duration for rest in breaks),
            distance_cost=costs.number("per_km") / 1000,
            travel_time_cost=costs.number("per_hour", 3600) / 3600,
            task_time_cost=task_time_cost,
            duration_cost=costs.number("per_working_hour") / 3600,
            # VROOM keeps the factor on travel times in hundredths.
            speed_factor=100 / math.floor(1 / speed_factor * 100 + 0.5),
            max_stops=most_tasks and min(most_tasks, _MOST),
            max_distance=entry.limit("max_distance").rate("max_distance", math.inf),
            max_travel_time=entry.limit("max_travel_time").rate("max_travel_time", math.inf),
            max_duration=entry.rate("max_working_time", math.inf),
            skills=entry.ids("skills"),
            allowed=allowed,
            tied=tuple(tied),
            breaks=breaks,
            reload_depots=tuple(reloads),
            max_reloads=most_reloads and min(most_reloads, _MOST),
            steps=tuple(steps),
            locked=locked,
            **rules.of_vehicle(entry, costs),
        )

    def _breaks(self, vehicle: Entry) -> list[Break]:
        breaks: dict[Id, Break] = {}
        for entry in vehicle.children("breaks", f"{vehicle.label}: "):
            identity = entry.identify(f"{vehicle.label}: break", breaks)
            entry.expect(_BREAK)
            breaks[identity] = Break(
                id=identity,
                name=entry.text("description"),
                duration=entry.number("service"),
                windows=entry.windows("time_windows"),
                max_load=self._load(entry, "max_load"),
            )
        # VROOM takes them in the order of their first windows, however they are listed.
        return sorted(breaks.values(), key=lambda rest: rest.windows[0])

    def _steps(self, identity: Id, vehicle: Entry, reloads: Sequence[int]) -> tuple[list[int], int]:
        """The starting route, and how much of it is locked."""
        nodes = []
        locked, done = 0, None
        for step in vehicle.children("steps", f"{vehicle.label}: "):
            step.expect(_STEP)
            kind = step_kind(step)
            if kind in TASK_KINDS:
                node = self.nodes[kind].get(step.id("id"))
                if node is None:
                    raise step.error("id", f"names {kind} {step.id('id')}, which does not exist")
                if node in self.stepped and not (
                    kind == "job" and self.places[node].owner.flag("splittable")
                ):
                    fault = (
                        f"names {kind} {step.id('id')}, which is in the steps of vehicle {self.stepped[node]}"
                    )
                    raise step.error("id", f"{fault} already")
                self.stepped[node] = identity
                nodes.append(node)
            elif kind == "reload":
                nodes.append(reload_depot(step, {depot: self.places[depot][:2] for depot in reloads}))
            if step.flag("locked") | step.flag("done"):
                locked = len(nodes)
            if "done" in step:
                done = len(nodes) if step.flag("done") else done or 0
        self.done.append(done)
        return nodes, locked
