"""The options that say how a problem is read. Their values are the keyword arguments of `read`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def _or_none(_context: click.Context, _parameter: click.Parameter, given: Any) -> Any:
    return given or None


_OPTIONS: dict[str, dict[str, Any]] = {
    "rounding": {
        "type": click.Choice(["none", "round", "dimacs"]),
        "help": "Distances as doubles, to whole numbers, or down to one decimal. Default: as the file says.",
    },
    "fleet": {"metavar": "FILE", "help": "A CSV or .xlsx file of vehicles, for a sheet of orders."},
    "vehicles": {"type": int, "metavar": "N", "help": "The number of equal vehicles."},
    "capacity": {"metavar": "AMOUNT", "help": "What each vehicle holds; 800,12 for two kinds of load."},
    "depot": {"metavar": "PLACE", "help": "The name of a sheet's row, or LATITUDE,LONGITUDE, or X,Y."},
    "speed": {"type": float, "metavar": "KM/H", "help": "The speed along straight lines, without --osrm."},
    "osrm": {"metavar": "URL", "help": "An OSRM server for road times, distances and route shapes."},
    "encoding": {"metavar": "NAME", "help": "The text's encoding, such as cp1250. Default: detected."},
    "decimal": {
        "type": click.Choice(["point", "comma"]),
        "help": "A sheet's decimal mark, where numbers such as 1,250 leave it open.",
    },
    "sheet": {"metavar": "NAME", "help": "The workbook's sheet that holds the orders."},
    "columns": {
        "multiple": True,
        "metavar": "MEANING=HEADING",
        "callback": _or_none,
        "help": "What a sheet's column means, such as demand=Crates. Repeatable.",
    },
    "day": {"metavar": "DATE", "help": "The day to plan, where a sheet has orders for several."},
    "timezone": {"metavar": "ZONE", "help": "Such as Europe/Vaduz, for a sheet's times that state a zone."},
    "priority_order": {
        "type": click.Choice(["high-first", "low-first"]),
        "help": "With low-first, priority 1 comes before priority 2. Default: high-first.",
    },
    "skip_bad_rows": {
        "is_flag": True,
        "callback": _or_none,
        "help": "Name the rows of a sheet that cannot be read, and plan the rest.",
    },
    "matrix": {"metavar": "FILE", "help": "A sheet of travel times or distances between a sheet's names."},
    "map": {
        "metavar": "FILE",
        "help": "An OpenStreetMap file, for roads, addresses and the report's streets.",
    },
    "profile": {
        "type": click.Choice(["car", "bicycle", "foot", "truck"]),
        "help": "How vehicles without a profile of their own travel on --map. Default: car.",
    },
    "truck_height": {"type": float, "metavar": "METRES", "help": "For the profile truck."},
    "truck_weight": {"type": float, "metavar": "TONNES", "help": "For the profile truck."},
    "geocoder": {"metavar": "URL", "help": "A Nominatim server that finds the addresses, in place of --map."},
    "matches": {
        "metavar": "FILE.csv",
        "help": "Keeps where each address was found. Correct it, and run again.",
    },
    "balance": {
        "type": click.Choice(["stops", "duration", "distance", "load"]),
        "help": "What the vehicles share evenly.",
    },
    "balance_tolerance": {
        "type": float,
        "metavar": "SHARE",
        "help": "How far the busiest vehicle may lie above the mean. Default: 0.1.",
    },
    "change_cost": {
        "type": float,
        "metavar": "COST",
        "help": "Of each stop that leaves its vehicle in --initial.",
    },
    "traffic": {
        "multiple": True,
        "metavar": "FROM-TO=FACTOR",
        "callback": _or_none,
        "help": "Travel takes so many times as long, such as 7:00-9:30=1.4. Repeatable.",
    },
}
INPUT_OPTIONS = tuple(_OPTIONS)


def input_options(command: Command) -> Command:
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(f"--{name.replace('_', '-')}", **settings)(command)
    return command
