"""Reads problems and plans, telling the formats apart by their content."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import Any, Unpack

from tourmarket.files import FilePath, load
from tourmarket.formats import cordeau, dabia, remarks, sartori, sol, solomon, vrplib
from tourmarket.formats.rounding import warn_of_distortion
from tourmarket.formats.rule_options import with_rule_options
from tourmarket.formats.settings import ReadOptions, Settings, require_known
from tourmarket.formats.text import content_of, decode, naming
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem

_HEAD = 20_000  # characters that decide the format
_JSON = re.compile(r'\s*(\{|\[\s*[\[\]{"\d])')
_JSON_AFTER_COMMENT = re.compile(r'(?s)(?:(?:(?://|#)[^\n]*+|/\*(?>.*?\*/))\s*+)++\{\s*+["/]')
_SHEET_ONLY = (
    *("fleet", "depot", "decimal", "sheet", "columns", "day", "priority_order", "skip_bad_rows", "matrix"),
    *("geocoder", "matches"),
)
_ROADS = ("osrm", "map", "profile", "truck_height", "truck_weight")
_NOT_FOR_BENCHMARKS = (*_SHEET_ONLY, *_ROADS, "speed", "timezone")


def read(path: FilePath, **options: Unpack[ReadOptions]) -> Problem:
    """Reads a benchmark file, a VROOM request, or a CSV or .xlsx sheet, telling them apart by their content.

    Raises InputError, and UnreachableError if OSRM does not answer. An option that is None leaves the
    choice to the file. What reading assumed, or found amiss, is kept in the problem's `notes` and `warnings`.

    Args:
        path: The file; "-" is standard input.
        **options: Those of the command line.
            rounding: Of distances between coordinates: "none", "round", "dimacs", "up" or "down".
            fleet: A sheet of vehicles, for a sheet of orders.
            vehicles: The number of vehicles, where they are all equal.
            capacity: Their capacity: a number, or one for each load.
            depot: For a sheet: the depot's name, or its latitude and longitude, or its x and y.
            speed: In km/h, along straight lines between longitudes and latitudes.
            osrm: The URL of an OSRM server for road times, or "PROFILE=URL,..." for several.
            encoding: Of a text file that is not in UTF-8.
            decimal: "point" or "comma", where a sheet's numbers leave it open.
            sheet: The name of the sheet in a workbook.
            columns: Each "MEANING=HEADING", for headings that are not recognised.
            day: The date to plan, where a sheet has orders for several.
            timezone: Such as "Europe/Vaduz": of a sheet's times, or of times of day among timestamps.
            priority_order: "high-first", or "low-first" where priority 1 comes before priority 2.
            skip_bad_rows: Whether to name a sheet's unreadable rows, and plan the rest.
            matrix: A sheet of travel times or distances between a sheet's names.
            map: An OpenStreetMap file, for roads and addresses.
            profile: "car", "bicycle", "foot" or "truck": how vehicles that name no profile travel.
            truck_height: In metres, for the profile "truck".
            truck_weight: In tonnes, likewise.
            geocoder: The URL of a Nominatim server that finds the addresses, in place of `map`.
            matches: A CSV file that keeps where each address was found, and may be corrected.
            balance: "stops", "duration", "distance" or "load": what the vehicles share evenly.
            balance_tolerance: How far the busiest may lie above the mean; by default 0.1.
            change_cost: The price of each stop that leaves the vehicle it has in the earlier plan.
            traffic: Each "FROM-TO=FACTOR", such as "7:00-9:30=1.4": travel takes so many times as long.
    """
    require_known(options)
    return parse(*load(path), **options)


def parse(data: bytes, name: str, **options: Any) -> Problem:
    """As `read`, for a file's content. `name` stands in messages."""
    require_known(options)
    settings = Settings(**options)
    with remarks.recording() as recorded:
        problem = _parse(data, name, settings)
        warn_of_distortion(problem, name)
    remarks.keep(recorded, problem)
    return problem


def read_routes(path: FilePath, problem: Problem) -> dict[int, list[int]]:
    """The nodes of each vehicle, from a .sol file, VROOM's output, or a plan as CSV or .xlsx."""
    return parse_routes(*load(path), problem)


def parse_routes(data: bytes, name: str, problem: Problem) -> dict[int, list[int]]:
    from tourmarket.formats import plan_sheet

    if plan_sheet.matches(data):
        return plan_sheet.parse(data, name, problem)
    text = decode(data, name)
    if not _is_json(text.lstrip()[:_HEAD], name):
        return sol.parse(text, name, problem)
    from tourmarket.formats import vroom

    with naming(name):
        return vroom.read_routes(vroom.load(text), problem)


def _is_json(head: str, name: str) -> bool:
    if _JSON_AFTER_COMMENT.match(head):
        raise InputError(f"{name} begins with a comment, which JSON does not allow; remove it")
    if head.startswith("```"):
        raise InputError(f"{name} begins with Markdown's fence of backticks; remove that line and the last")
    return bool(_JSON.match(head))


def _parse(data: bytes, name: str, settings: Settings) -> Problem:
    content = content_of(data, name, settings.encoding)
    if isinstance(content, str):
        head = content.lstrip()[:_HEAD]
        if not head:
            raise InputError(f"{name} is empty")
        if _is_json(head, name):
            return _json(content, name, settings)
        for module in (sartori, vrplib, cordeau, solomon):
            if module.matches(head):
                settings.refuse(_NOT_FOR_BENCHMARKS, f"{name}, which is a benchmark file")
                problem = module.parse(content, name, PurePath(name).stem, settings.rounding)
                return with_rule_options(_with_fleet_options(problem, name, settings), settings)
    from tourmarket.formats import sheets

    return with_rule_options(sheets.parse(content, name, settings), settings)


def _json(text: str, name: str, settings: Settings) -> Problem:
    from tourmarket.formats import vroom

    with naming(name):
        document = vroom.load(text)
    if dabia.matches(document):
        settings.refuse(_NOT_FOR_BENCHMARKS, f"{name}, which is a benchmark file")
        with naming(name):
            problem = dabia.parse(document, PurePath(name).stem, settings.rounding)
        return with_rule_options(_with_fleet_options(problem, name, settings), settings)
    from tourmarket.roads.source import RoadSource

    settings.refuse((*_SHEET_ONLY, "vehicles", "capacity"), f"{name}, which is a VROOM request")
    roads = RoadSource.of(vars(settings)).roads()
    with naming(name):
        return vroom.read_request(document, name=PurePath(name).stem, roads=roads, settings=settings)


def _with_fleet_options(problem: Problem, name: str, settings: Settings) -> Problem:
    given = {"count": settings.vehicles, "capacity": settings.capacities}
    changes: dict[str, Any] = {field: value for field, value in given.items() if value is not None}
    if not changes:
        return problem
    if len(problem.vehicles) > 1:
        settings.refuse(("vehicles", "capacity"), f"{name}, whose vehicles differ")
    return replace(problem, vehicles=replace(problem.vehicles[0], **changes))
