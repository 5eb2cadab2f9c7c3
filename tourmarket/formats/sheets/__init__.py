"""Orders and vehicles from CSV files and .xlsx workbooks."""

import math
from pathlib import PurePath
from typing import Any

import numpy as np

from tourmarket.formats.settings import Settings
from tourmarket.formats.sheets.choice import find_tables
from tourmarket.formats.sheets.fleet import read_fleet, settle_ends
from tourmarket.formats.sheets.headings import METRES
from tourmarket.formats.sheets.loads import option_capacity
from tourmarket.formats.sheets.orders import read_orders
from tourmarket.formats.sheets.places import GEOGRAPHIC, Places, axes_of
from tourmarket.formats.sheets.times import Times, has_clock_times
from tourmarket.formats.text import quoted
from tourmarket.formats.vroom.places import DEFAULT_SPEED
from tourmarket.model.errors import InputError, notice
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

_MORNING = 8 * 3600.0  # when vehicles leave if no time is given anywhere


def parse(content: str | bytes, source: str, settings: Settings) -> Problem:
    """`content` is CSV text, or a workbook's bytes."""
    orders, fleet = find_tables(content, source, settings)
    axes = axes_of(orders)
    assert axes
    places = Places(orders, axes, settings.depot)
    geographic = axes == GEOGRAPHIC
    if fleet:
        settings.refuse(("vehicles", "capacity"), f"a fleet that is listed in {fleet.source}")
        settle_ends(fleet, places)
    times = Times(geographic or has_clock_times(filter(None, (orders, fleet))))
    metres = 1.0 if geographic else METRES.get(orders.unit("x"), METRES["km"])
    if fleet:
        rows = read_fleet(fleet, places, times, metres)
    else:
        rows = [{"count": settings.vehicles, "capacity": option_capacity(orders, settings.capacities)}]
    fields = read_orders(places, times)
    for table in filter(None, (orders, fleet)):
        table.report()
    needed = set().union(*filter(None, fields["skills"]))
    if lacking := needed.difference(*(row.get("skills", ()) for row in rows)):
        notice(f"no vehicle has the skills {', '.join(map(quoted, sorted(lacking)))}, which orders ask for")
    timeless = (
        times.by_clock and not fields["windows"] and not any({"window", "breaks"} & set(row) for row in rows)
    )
    vehicles = [_vehicle(row, places, metres, _MORNING if timeless else 0.0) for row in rows]
    if geographic and settings.osrm:
        fields.update(_road_travel(fields["coordinates"], _place_names(places), settings))
    else:
        settings.refuse(("osrm",), f"{orders.source}, which has no latitude and longitude")
        fields["speed"] = _speed(settings.speed, geographic, times.by_clock, metres)
    return Problem(
        name=PurePath(source).stem,
        vehicles=vehicles,
        metric="great-circle" if geographic else "euclidean",
        rounding=settings.rounding or "none",
        clock_times=times.by_clock,
        **fields,
    )


def _vehicle(row: dict[str, Any], places: Places, metres: float, opens: float) -> Vehicle:
    start = row.get("start", places.default)
    if start is None:
        raise InputError(
            f"{places.table.source}: there is no depot; name a row 'Depot', or give --depot with a name "
            "or with coordinates"
        )
    defaults: dict[str, Any] = {
        "window": (opens, math.inf),
        "distance_cost": 0 if row.get("duration_cost") else metres / 1000,
    }
    ends: dict[str, Any] = {"start": places.node(start), "end": places.node(row.get("end", start))}
    return Vehicle(**defaults | row | ends)


def _speed(given: float | None, geographic: bool, by_clock: bool, metres: float) -> float:
    if not by_clock:
        return given or 1.0
    speed = given or DEFAULT_SPEED
    if geographic:
        notice(
            f"travel is in straight lines at {speed:g} km/h; --speed sets another, --osrm gives road times"
        )
    else:
        unit = next(name for name, length in METRES.items() if length == metres)
        notice(
            f"x and y are taken as {unit}, at {speed:g} km/h; head them Longitude and Latitude for degrees"
        )
    return speed / 3.6 / metres


def _place_names(places: Places) -> list[str]:
    """For each node, what finds it in the sheet."""
    rows = [
        f"{quoted(name or identity)} in row {row[0]}" if name or identity else f"row {row[0]}"
        for name, identity, row in zip(places.names, places.ids, places.table.rows, strict=True)
    ]
    return ["the depot"] * len(places.added) + rows


def _road_travel(coordinates: Any, names: list[str], settings: Settings) -> dict[str, Any]:
    from tourmarket.roads.osrm import roads

    settings.refuse(("speed",), "road times from --osrm")
    points, first, locations = np.unique(coordinates, axis=0, return_index=True, return_inverse=True)
    return {
        "profiles": {
            "default": roads(str(settings.osrm))(points, "default", [names[node] for node in first])
        },
        "locations": locations.ravel(),
    }
