"""Vehicles from a sheet."""

from typing import Any

from tourmarket.formats.sheets.headings import METRES
from tourmarket.formats.sheets.loads import fleet_capacities
from tourmarket.formats.sheets.places import Places, points
from tourmarket.formats.sheets.table import Table, text_of
from tourmarket.formats.sheets.times import Times
from tourmarket.model.errors import InputError
from tourmarket.model.vehicle import Break


def settle_ends(fleet: Table, places: Places) -> None:
    """Columns headed Start and End hold times, unless they name rows of the orders."""
    names = {name.casefold() for name in (*places.names, *places.ids) if not name[:1].isdigit()} - {""}
    for time, place in (("earliest", "depot"), ("latest", "end depot")):
        if place not in fleet.columns and any(str(cell).casefold() in names for cell in fleet.cells(time)):
            fleet.columns[place] = fleet.columns.pop(time)


def read_fleet(fleet: Table, places: Places, times: Times, metres: float) -> list[dict[str, Any]]:
    """Each row's arguments for Vehicle, with depots as `places` knows them. `metres` is a distance of 1."""

    def scaled(values: list[float | None], factor: float) -> list[float | None]:
        return [None if value is None else value * factor for value in values]

    def length(meaning: str) -> float:
        return METRES.get(fleet.unit(meaning), METRES["km"]) / metres

    def depots(meaning: str) -> list[int | None]:
        return fleet.values(meaning, lambda cell: places.named(text_of(cell)))

    starts = depots("depot")
    if fleet.meanings.issuperset(places.axes):
        given = points(fleet, places.axes, optional=True)
        starts = [
            places.at(point) if point and start is None else start
            for start, point in zip(starts, given, strict=True)
        ]
    columns: dict[str, list[Any]] = {
        "name": fleet.texts("name"),
        "count": fleet.amounts("count", whole=True),
        "capacity": fleet_capacities(places.table, fleet),
        "start": starts,
        "end": depots("end depot"),
        "window": _shifts(fleet, times),
        "skills": fleet.skills(),
        "fixed_cost": fleet.amounts("fixed cost"),
        "distance_cost": scaled(fleet.amounts("distance cost"), 1 / length("distance cost")),
        "duration_cost": scaled(fleet.amounts("hourly cost"), 1 / 3600 if times.by_clock else 1),
        "max_stops": fleet.amounts("max stops", whole=True),
        "max_distance": scaled(fleet.amounts("max distance"), length("max distance")),
        "max_duration": times.durations(fleet, "max duration", "h"),
        "breaks": _breaks(fleet, times),
    }
    rows = [
        {field: value for field, value in zip(columns, values, strict=True) if value is not None}
        for values in zip(*columns.values(), strict=True)
    ]
    rows = [row for row in rows if row.get("count", 1)]
    if not rows:
        raise InputError(f"{fleet.source}: there are no vehicles")
    return rows


def _shifts(fleet: Table, times: Times) -> list[Any]:
    shifts = times.windows(fleet)
    for row, windows in enumerate(shifts):
        if windows and len(windows) > 1:
            raise fleet.error(row, "window", "a vehicle has one shift; give each shift a row")
    return [windows[0] if windows else None for windows in shifts]


def _breaks(fleet: Table, times: Times) -> list[Any]:
    breaks = []
    given = zip(times.durations(fleet, "break"), times.ranges(fleet, "break window"), strict=True)
    for row, (duration, windows) in enumerate(given):
        if duration and not windows:
            raise fleet.error(row, "break", "a break needs a 'Break window', such as 11:30-13:00")
        if windows and duration is None:
            raise fleet.error(row, "break window", "the break's length is missing from a column 'Break'")
        breaks.append(
            [Break(duration=duration, windows=windows, name="Break")] if duration and windows else None
        )
    return breaks
