"""The fleet's rows as vehicles, once the nodes have their numbers."""

import math
from collections.abc import Mapping
from typing import Any

from tourmarket.formats.settings import Settings
from tourmarket.formats.sheets import keywords
from tourmarket.formats.sheets.faults import row_list
from tourmarket.formats.sheets.fleet import OPEN, Row
from tourmarket.formats.sheets.stops import Stop
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.text import quoted
from tourmarket.formats.vroom.places import DEFAULT_SPEED
from tourmarket.model.errors import InputError, notice
from tourmarket.model.vehicle import Vehicle


def tie_stops(orders: Table, nodes: list[Stop], rows: list[Row]) -> None:
    """A stop that names one vehicle is tied to it. For several, the name becomes a skill of theirs."""
    named: dict[str, list[int]] = {}
    for node, stop in enumerate(nodes):
        if stop.vehicle and stop.kind != keywords.DEPOT:
            named.setdefault(stop.vehicle.casefold(), []).append(node)
    unknown = []
    for label, tied in named.items():
        owners = [row for row in rows if label in row.get("labels", ())]
        if not owners:
            unknown.append(tied)
            continue
        orders.used[orders.columns["vehicle"].position] = "vehicle"
        if sum(row.get("count", 1) for row in owners) == 1:
            owners[0]["tied"] = [*owners[0].get("tied", ()), *tied]
            continue
        skill = {f"vehicle {label}"}
        for row in owners:
            row["skills"] = row.get("skills", frozenset()) | skill
        for node in tied:
            nodes[node].skills = (nodes[node].skills or frozenset()) | skill
    for tied in unknown if len(unknown) < len(named) else ():
        rows_named = row_list(nodes[node].number for node in tied)
        label = quoted(nodes[tied[0]].vehicle)
        notice(f"{orders.source}, {rows_named}: the fleet has no {label}, so any vehicle may go there")


def settle_travel(fleet: Table, rows: list[Row], settings: Settings, by_road: bool, by_speed: bool) -> None:
    """A profile counts only on roads, and a speed only where the times are not given."""
    for row in rows:
        profile, speed = row.pop("profile", None), row.pop("speed", None)
        if profile and by_road:
            row["profile"] = _profile(profile, fleet, settings)
        if speed and by_speed:
            row["speed_factor"] = speed / (settings.speed or DEFAULT_SPEED)
    for meaning, counts, lack in (
        ("profile", by_road, "--map or --osrm"),
        ("speed", by_speed, "straight lines"),
    ):
        if meaning in fleet.columns and not counts:
            column = fleet.columns[meaning]
            fleet.used[column.position] = f"{meaning} (not heeded)"
            if fleet.sample(column.position):
                notice(f"{fleet.source}: the column {column.heading!r} counts only with {lack}")


def _profile(word: str, fleet: Table, settings: Settings) -> str:
    if settings.osrm and f",{word}=" in f",{settings.osrm}":
        return word
    if (profile := keywords.profile(word)) is None:
        raise InputError(f"{fleet.source}: the profile {quoted(word)} is not car, bicycle, foot or truck")
    return profile


def vehicle_of(row: Row, numbers: Mapping[Stop, int], metres: float, opens: float) -> Vehicle:
    start = numbers.get(row["start"])
    end = start if "end" not in row else None if row["end"] is OPEN else numbers[row["end"]]
    fields: dict[str, Any] = {
        "window": (opens, math.inf),
        "distance_cost": 0 if row.get("duration_cost") else metres / 1000,
        **row,
        "start": start,
        "end": end,
    }
    fields.pop("labels", None)
    if (trips := fields.pop("trips", 1)) > 1:
        if start is None and end is None:
            raise InputError(
                f"vehicle {quoted(row.get('name', ''))} has several trips, but no depot to reload at"
            )
        fields["reload_depots"] = [end if start is None else start]
        fields["max_reloads"] = None if trips == math.inf else int(trips) - 1
    return Vehicle(**fields)
