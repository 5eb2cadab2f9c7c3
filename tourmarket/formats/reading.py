"""Reads problems and plans, telling the formats apart by their content."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import Any, Unpack

from tourmarket.files import FilePath, load
from tourmarket.formats import sartori, sol, solomon, vrplib
from tourmarket.formats.rounding import warn_of_distortion
from tourmarket.formats.settings import ReadOptions, Settings, require_known
from tourmarket.formats.text import content_of, decode, naming
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem

_HEAD = 20_000  # characters that decide the format
_JSON = re.compile(r'\s*(\{|\[\s*[\[\]{"\d])')
_SHEET_ONLY = ("fleet", "depot", "decimal", "sheet", "columns")


def read(path: FilePath, **options: Unpack[ReadOptions]) -> Problem:
    """Reads a benchmark file, a VROOM request, or a CSV or .xlsx sheet, telling them apart by their content.

    Raises InputError, and UnreachableError if OSRM does not answer. An option that is None leaves the
    choice to the file.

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
    """
    require_known(options)
    return parse(*load(path), **options)


def parse(data: bytes, name: str, **options: Any) -> Problem:
    """As `read`, for a file's content. `name` stands in messages."""
    require_known(options)
    problem = _parse(data, name, Settings(**options))
    warn_of_distortion(problem, name)
    return problem


def read_routes(path: FilePath, problem: Problem) -> dict[int, list[int]]:
    """The nodes of each vehicle, from a .sol file or VROOM's output."""
    data, name = load(path)
    text = decode(data, name)
    if not _JSON.match(text):
        return sol.parse(text, name, problem)
    from tourmarket.formats import vroom

    with naming(name):
        return vroom.read_routes(vroom.load(text), problem)


def _parse(data: bytes, name: str, settings: Settings) -> Problem:
    content = content_of(data, name, settings.encoding)
    if isinstance(content, str):
        head = content.lstrip()[:_HEAD]
        if not head:
            raise InputError(f"{name} is empty")
        if _JSON.match(head):
            return _request(content, name, settings)
        for module in (sartori, vrplib, solomon):
            if module.matches(head):
                settings.refuse((*_SHEET_ONLY, "speed", "osrm"), f"{name}, which is a benchmark file")
                problem = module.parse(content, name, PurePath(name).stem, settings.rounding)
                return _with_fleet_options(problem, name, settings)
    from tourmarket.formats import sheets

    return sheets.parse(content, name, settings)


def _request(text: str, name: str, settings: Settings) -> Problem:
    from tourmarket.formats import vroom

    settings.refuse((*_SHEET_ONLY, "vehicles", "capacity"), f"{name}, which is a VROOM request")
    roads = None
    if settings.osrm:
        from tourmarket.roads import osrm

        roads = osrm.roads(settings.osrm)
    with naming(name):
        problem = vroom.read_request(
            vroom.load(text), name=PurePath(name).stem, roads=roads, speed=settings.speed
        )
    return (
        replace(problem, rounding=settings.rounding)
        if settings.rounding and not problem.profiles
        else problem
    )


def _with_fleet_options(problem: Problem, name: str, settings: Settings) -> Problem:
    given = {"count": settings.vehicles, "capacity": settings.capacities}
    changes: dict[str, Any] = {field: value for field, value in given.items() if value is not None}
    if not changes:
        return problem
    if len(problem.vehicles) > 1:
        settings.refuse(("vehicles", "capacity"), f"{name}, whose vehicles differ")
    return replace(problem, vehicles=replace(problem.vehicles[0], **changes))
