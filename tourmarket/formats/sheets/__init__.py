"""Orders and vehicles from CSV files and .xlsx workbooks."""

import math
from pathlib import PurePath
from typing import Any

from tourmarket.formats.settings import Settings
from tourmarket.formats.sheets import leftovers, loads, oddities, travel, vehicles
from tourmarket.formats.sheets.bad_rows import sound_stops
from tourmarket.formats.sheets.choice import Sheets, find_sheets
from tourmarket.formats.sheets.days import choose_day, keep_vehicles_of
from tourmarket.formats.sheets.depots import Depots
from tourmarket.formats.sheets.fleet import Row, read_fleet
from tourmarket.formats.sheets.headings import METRES
from tourmarket.formats.sheets.keywords import DEPOT
from tourmarket.formats.sheets.lookup import can_look_up, find_places
from tourmarket.formats.sheets.order_lines import join_lines
from tourmarket.formats.sheets.orders import check_stops, order_fields
from tourmarket.formats.sheets.places import GEOGRAPHIC, PLANE, axes_of
from tourmarket.formats.sheets.shipments import link_shipments
from tourmarket.formats.sheets.skills import pair_ticked_skills
from tourmarket.formats.sheets.stops import Stop, drop_guessed_id, read_stops, row_kinds
from tourmarket.formats.sheets.times import Times, has_clock_times, moment_columns
from tourmarket.formats.sheets.zones import localise
from tourmarket.formats.text import naming, quoted
from tourmarket.model.errors import InputError, note, notice
from tourmarket.model.problem import Problem

_MORNING = 8 * 3600.0  # when vehicles leave if no time is given anywhere


def parse(content: str | bytes, source: str, settings: Settings) -> Problem:
    """`content` is CSV text, or a workbook's bytes."""
    return _Reading(find_sheets(content, source, settings), settings).problem(PurePath(source).stem)


class _Reading:
    def __init__(self, sheets: Sheets, settings: Settings) -> None:
        self.sheets, self.settings = sheets, settings
        self.orders, self.fleet = orders, fleet = sheets.orders, sheets.fleet
        self.geographic = axes_of(orders) != PLANE
        if fleet:
            settings.refuse(("vehicles", "capacity"), f"a fleet that is listed in {fleet.source}")
        if not self.geographic:
            settings.refuse(
                ("osrm", "map", "geocoder"), f"{orders.source}, which has no latitude and longitude"
            )
        drop_guessed_id(orders)
        localise(sheets.tables, settings.timezone)
        day = choose_day(orders, [kind == DEPOT for kind in row_kinds(orders)], settings.day)
        if fleet:
            keep_vehicles_of(fleet, day)
            pair_ticked_skills(orders, fleet)
        loads.drop_guessed_loads(orders, fleet, settings.capacities)
        self.times = Times(self._by_clock())
        self.in_metres = self.geographic and self.times.by_clock
        self.metres = 1.0 if self.in_metres else METRES.get(orders.unit("x"), METRES["km"])
        self.by_road = bool(settings.osrm or settings.map) and not sheets.matrices

    def _by_clock(self) -> bool:
        if any(matrix.unit for matrix in self.sheets.matrices) or has_clock_times(self.sheets.tables):
            return True
        if self.sheets.matrices and not axes_of(self.orders) and not can_look_up(self.settings):
            # plain numbers are in the matrix's unit
            return not any(map(moment_columns, self.sheets.tables))
        return self.geographic

    def problem(self, name: str) -> Problem:
        orders, settings = self.orders, self.settings
        stops = self._stops()
        findable = can_look_up(settings) or bool(self.sheets.matrices)
        depots = Depots(orders, stops, GEOGRAPHIC if self.geographic else PLANE, findable)
        if settings.depot is not None:
            depots.choose(settings.depot)
        elif depots.default is None:
            depots.take_from_columns()
        rows = self._fleet_rows(depots)
        stops = self._with_added(depots, stops)
        earlier = check_stops(stops)
        self._place(stops)
        nodes = sound_stops(self.sheets.tables, stops, earlier, bool(settings.skip_bad_rows))
        if not nodes:
            raise InputError(f"{orders.source}: there are no rows under the header")
        if not rows:
            raise InputError(f"{(self.fleet or orders).source}: there are no vehicles")
        for row in rows:
            row["start"] = row.get("start") or depots.fallback()
        numbers = {stop: node for node, stop in enumerate(nodes)}
        vehicles.tie_stops(orders, nodes, rows)
        fields = order_fields(orders, nodes, earlier)
        if self.fleet:
            vehicles.settle_travel(self.fleet, rows, settings, self.by_road, self._has_speed())
        self._report(nodes, rows)
        timed = fields["windows"] or any({"window", "breaks"} & set(row) for row in rows)
        opens = _MORNING if self.times.by_clock and not timed else 0.0
        fleet = [vehicles.vehicle_of(row, numbers, self.metres, opens) for row in rows]
        oddities.warn_of_hours(nodes, fleet, self.times.by_clock, orders.source)
        fields |= self._travel(nodes, {vehicle.profile for vehicle in fleet})
        points = [stop.place.point or (math.nan, math.nan) for stop in nodes]
        with naming(orders.source):
            return Problem(
                name=name,
                vehicles=fleet,
                coordinates=points if any(stop.place.point for stop in nodes) else None,
                depots=[numbers[depot] for depot in depots.all],
                metric="great-circle" if self.in_metres else "euclidean",
                rounding=settings.rounding or "none",
                clock_times=self.times.by_clock,
                details=leftovers.details(orders, nodes),
                **fields,
            )

    def _stops(self) -> list[Stop]:
        stops = join_lines(read_stops(self.orders, self.times, self.settings.priority_order))
        listed = read_stops(self.sheets.depots, self.times, None, DEPOT) if self.sheets.depots else []
        return listed + link_shipments(self.orders, stops)

    def _fleet_rows(self, depots: Depots) -> list[Row]:
        if self.fleet:
            return read_fleet(self.fleet, self.orders, depots, self.times, self.metres)
        capacity = loads.option_capacity(self.orders, self.settings.capacities)
        return [{"count": self.settings.vehicles, "capacity": capacity}]

    def _with_added(self, depots: Depots, stops: list[Stop]) -> list[Stop]:
        """Depots that are no rows come first."""
        added, has_ids = depots.added, any(stop.id for stop in stops)
        has_names = any(stop.name for stop in stops)
        for number, depot in enumerate(added, 1):
            label = "Depot" if len(added) == 1 else f"Depot {number}"
            depot.id, depot.name = label * has_ids, depot.name or label * has_names
        return added + stops

    def _place(self, stops: list[Stop]) -> None:
        travel.require_in_matrices(stops, self.sheets.matrices)
        if not self.sheets.matrices:
            find_places(stops, self.settings)
        elif can_look_up(self.settings):
            find_places([stop for stop in stops if stop.place.address], self.settings)

    def _has_speed(self) -> bool:
        given = any(not matrix.is_distance for matrix in self.sheets.matrices)
        return self.times.by_clock and not (self.by_road or given)

    def _report(self, nodes: list[Stop], rows: list[Row]) -> None:
        for table in self.sheets.tables:
            leftovers.report(table, table is self.orders, table is self.fleet)
        needed = {skill for stop in nodes if stop.kind != DEPOT for skill in stop.skills or ()}
        if lacking := needed.difference(*(row.get("skills", ()) for row in rows)):
            notice(
                f"no vehicle has the skills {', '.join(map(quoted, sorted(lacking)))}, which orders ask for"
            )
        ends = {row.get(end) for row in rows for end in ("start", "end")}
        if idle := [stop.title for stop in nodes if stop.kind == DEPOT and stop not in ends]:
            note(f"{self.orders.source}: depots that no vehicle starts or ends at: {', '.join(idle[:20])}")
        oddities.warn_of_cancelled(self.orders, nodes)
        oddities.warn_of_strays(nodes, self.geographic, self.orders.source)

    def _travel(self, nodes: list[Stop], profiles: set[str]) -> dict[str, Any]:
        settings, by_clock = self.settings, self.times.by_clock
        if self.sheets.matrices:
            return travel.matrix_travel(nodes, self.sheets.matrices, settings, by_clock, self.metres)
        if self.by_road:
            return travel.road_travel(nodes, profiles, settings)
        settings.refuse(("profile", "truck_height", "truck_weight"), "straight lines; give --map")
        return travel.straight_travel(settings.speed, self.geographic, by_clock, self.metres)
