"""Vehicles from a sheet."""

import math
import re
from collections.abc import Callable
from typing import Any

from tourmarket.formats.sheets import keywords, looks
from tourmarket.formats.sheets.cells import text_of
from tourmarket.formats.sheets.depots import Depots
from tourmarket.formats.sheets.faults import row_list
from tourmarket.formats.sheets.headings import METRES
from tourmarket.formats.sheets.loads import fleet_capacities
from tourmarket.formats.sheets.places import axes_of, read_places
from tourmarket.formats.sheets.rests import driving_breaks, fixed_breaks
from tourmarket.formats.sheets.skills import read_skills
from tourmarket.formats.sheets.table import Table, is_blank
from tourmarket.formats.sheets.times import Times
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, notice

OPEN = "open"  # in place of a depot: the route starts or ends at a stop
_ANYWHERE = re.compile(
    r"(?i)open( end)?|any(where)?|(first|last) (stop|customer|order)|no return|offen|libre"
)
_PRICES = {"fixed cost": "0", "hourly cost": "0", "distance cost": "1 per km, or 0 beside a cost per hour"}

Row = dict[str, Any]


def read_fleet(fleet: Table, orders: Table, depots: Depots, times: Times, metres: float) -> list[Row]:
    """Each row's arguments for Vehicle, with stops as depots. `metres` is a distance of 1.

    Besides those, a row has its "labels", its "trips" and its "speed" in km/h.
    """

    def scaled(meaning: str, factor: float) -> list[float | None]:
        return [None if value is None else value * factor for value in fleet.amounts(meaning)]

    def length(meaning: str) -> float:
        return METRES.get(fleet.unit(meaning), METRES["km"]) / metres

    if fleet.columns.keys() & {"driving break", "break after", "max driving"} == {
        "driving break",
        "max driving",
    }:
        fleet.columns["break after"] = fleet.columns.pop("max driving")
    hour = 3600 if times.by_clock else 1
    in_miles = "speed" in fleet.columns and re.search("(?i)mph|mi", fleet.columns["speed"].heading)
    columns: dict[str, list[Any]] = {
        "name": fleet.texts("name"),
        "labels": _labels(fleet),
        "count": fleet.amounts("count", whole=True),
        "capacity": fleet_capacities(orders, fleet),
        "start": _ends(fleet, depots, ""),
        "end": _open_ends(fleet, _ends(fleet, depots, "end ")),
        "window": _shifts(fleet, times),
        "skills": read_skills(fleet),
        "fixed_cost": fleet.amounts("fixed cost"),
        "distance_cost": scaled("distance cost", 1 / length("distance cost")),
        "duration_cost": scaled("hourly cost", 1 / hour),
        "overtime_cost": scaled("overtime cost", 1 / hour),
        "regular_duration": times.durations(fleet, "regular duration", "h"),
        "max_stops": fleet.amounts("max stops", whole=True),
        "max_distance": scaled("max distance", length("max distance")),
        "max_duration": times.durations(fleet, "max duration", "h"),
        "max_travel_time": times.durations(fleet, "max driving", "h"),
        "breaks": fixed_breaks(fleet, times),
        "driving_break": driving_breaks(fleet, times),
        "trips": _trips(fleet),
        "profile": fleet.values("profile", lambda cell: text_of(cell).lower()),
        "speed": scaled("speed", METRES["mi"] / 1000 if in_miles else 1),
    }
    rows = [
        {field: value for field, value in zip(columns, values, strict=True) if value is not None}
        for values in zip(*columns.values(), strict=True)
    ]
    for number, row in enumerate(rows):
        _settle_overtime(fleet, number, row)
        if row.get("speed") == 0:
            fleet.fault(number, "speed", "the speed must be above 0")
    _warn_of_blank_prices(fleet, rows)
    if fleet.columns.keys() >= {"overtime cost", "hourly cost"}:
        fleet.used[fleet.columns["overtime cost"].position] += " (on top of the hourly cost)"
    return [row for row in rows if row.get("count", 1)]


def _labels(fleet: Table) -> list[set[str]]:
    """What orders may call a vehicle: its name, its driver, its plate or its type."""
    columns = [fleet.cells_at(at) for at in fleet.claimants("name")]
    return [
        {keywords.label(column[row]).casefold() for column in columns} - {""}
        for row in range(len(fleet.rows))
    ]


def _ends(fleet: Table, depots: Depots, prefix: str) -> list[Any]:
    """A row of the orders that is named comes before the vehicle's own coordinates or address."""
    meaning, axes = prefix + "depot", axes_of(fleet, prefix)
    if axes not in (None, depots.axes):
        raise InputError(
            f"{fleet.source} has {' and '.join(axes)}, but the orders have {' and '.join(depots.axes)}"
        )
    column = fleet.columns.get(meaning)
    usable = any(
        depots.knows(text) or _ANYWHERE.fullmatch(text) for text in map(text_of, fleet.cells(meaning))
    )
    if column and column.guessed and depots.default and not usable:
        del fleet.columns[meaning]  # such as the town of a garage; a warning tells of it
    ends: list[Any] = []
    for row, (text, place) in enumerate(zip(fleet.texts(meaning), read_places(fleet, prefix), strict=True)):
        end: Any = None
        # An address that cannot be looked up stays an unused column, of which a warning tells.
        placed = not place.is_blank and bool(axes or depots.finds_addresses)
        if _ANYWHERE.fullmatch(text) and not depots.labels[text]:
            end = OPEN
        elif placed and not depots.labels[text]:
            end = depots.at(place, fleet, row)
            end.name = end.name or text
        elif text:
            try:
                end = depots.named(text, fleet, row, meaning)
            except ValueError as error:
                fleet.fault(row, meaning, str(error), quoted(text))
        ends.append(end)
    return ends


def _open_ends(fleet: Table, ends: list[Any]) -> list[Any]:
    returns, opens = (fleet.values(meaning, keywords.yes_or_no) for meaning in ("returns", "open route"))
    return [
        OPEN if end is None and (back is False or is_open) else end
        for end, back, is_open in zip(ends, returns, opens, strict=True)
    ]


def _trips(fleet: Table) -> list[float | None]:
    """How many each vehicle may make. A yes is as many as needed, but a "Second trip" is one more."""

    def reader(meaning: str, before: int) -> Callable[[Any], float]:
        whole = fleet.amount_reader(meaning, whole=True)
        second = meaning in fleet.columns and re.match(
            r"(?i)second|2nd|zweite", fleet.columns[meaning].heading
        )

        def read(cell: Any) -> float:
            if looks.fit("count", [cell]):
                if not (trips := whole(cell) + before):
                    raise ValueError("is less than one trip")
                return trips
            unlimited = re.fullmatch("(?i)unlimited|any", str(cell)) or keywords.yes_or_no(cell)
            return 1 if not unlimited else 2 if second else math.inf

        return read

    given = zip(
        fleet.values("trips", reader("trips", 0)), fleet.values("reloads", reader("reloads", 1)), strict=True
    )
    return [min(filter(None, limits), default=None) for limits in given]


def _shifts(fleet: Table, times: Times) -> list[Any]:
    shifts = times.windows(fleet)
    for row, windows in enumerate(shifts):
        if windows and len(windows) > 1:
            fleet.fault(row, "window", "a vehicle has one shift; give each shift a row")
    return [windows[0] if windows else None for windows in shifts]


def _settle_overtime(fleet: Table, number: int, row: Row) -> None:
    """As in requests, the price of overtime is paid on top of that of any hour."""
    if row.get("overtime_cost") and "regular_duration" not in row:
        fleet.fault(number, "overtime cost", "overtime has a price, but the 'Regular hours' are missing")
    elif "regular_duration" in row and "overtime_cost" not in row:
        notice(str(fleet.about(number, "regular duration", "this limits nothing without an 'Overtime cost'")))


def _warn_of_blank_prices(fleet: Table, rows: list[Row]) -> None:
    for meaning, default in _PRICES.items():
        used = zip(fleet.rows, fleet.cells(meaning), rows, strict=True)
        blank = [number for (number, _), cell, row in used if is_blank(cell) and row.get("count", 1)]
        if (
            meaning in fleet.columns
            and blank
            and (fleet.sample(fleet.columns[meaning].position) or default != "0")
        ):
            notice(
                f"{fleet.source}, {row_list(blank)}: {fleet.columns[meaning].heading!r} has no figure and is "
                f"taken as {default}, which bears on the choice of vehicles; write 0 if it is free"
            )
