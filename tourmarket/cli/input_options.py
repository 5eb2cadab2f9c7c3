"""The options that say how a problem is read. Their values are the keyword arguments of `read`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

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
        "callback": lambda _context, _parameter, given: given or None,
        "help": "What a sheet's column means, such as demand=Crates. Repeatable.",
    },
}
INPUT_OPTIONS = tuple(_OPTIONS)


def input_options(command: Command) -> Command:
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(f"--{name}", **settings)(command)
    return command
