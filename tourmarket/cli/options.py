"""Options that several commands share, and their other sources: variables and a configuration file."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from tourmarket.client.config import KEYS, read_config
from tourmarket.model.options import METHODS, OBJECTIVES
from tourmarket.proto.endpoints import DEFAULT_ENDPOINT, checked_endpoint, is_local
from tourmarket.roads.source import PROFILES
from tourmarket.worker.children import MOST_PROCESSES

Command = TypeVar("Command", bound=Callable[..., Any])


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _take_defaults(context: click.Context, _: click.Parameter, path: str | None) -> None:
    if path is not None:
        context.default_map = read_config(path)


def method_parameters() -> dict[str, Any]:
    """The [parameters] table of the running command's configuration file."""
    return dict((click.get_current_context().default_map or {}).get("parameters", {}))


def read_variables(command: click.Command) -> None:
    """What a configuration file can set, TOURMARKET_NAME can too. Click ranks flag, variable and file."""
    if any(option.name == "config" for option in command.params):
        for option in command.params:
            if option.name in (*KEYS, "config"):
                option.envvar = f"TOURMARKET_{option.name.upper()}"


config_option = click.option(
    "--config",
    metavar="FILE.toml",
    is_eager=True,
    expose_value=False,
    callback=_take_defaults,
    help="Defaults for these options, and a method's parameters.",
)
quiet_option = click.option("--quiet", "-q", is_flag=True, help="No progress and no summary.")
units_option = click.option(
    "--units", type=click.Choice(["km", "miles"]), help="Of the distances that people read. Default: km."
)
output_options = _together(
    click.option(
        "--output",
        "-o",
        "outputs",
        multiple=True,
        metavar="OUT",
        help="A .sol, .json, .csv, .xlsx, .geojson, .gpx or .html file, or a .zip of the drivers' pages. "
        "Repeatable. Default: standard output.",
    ),
    units_option,
    click.option(
        "--tiles", metavar="URL", help="Map tiles that the report loads when opened, with {z}, {x} and {y}."
    ),
)
processes_option = click.option(
    "--processes", type=click.IntRange(1, MOST_PROCESSES), metavar="N", help="Default: every usable core."
)
objective_option = click.option(
    "--objective", type=click.Choice(OBJECTIVES), help="fleet is fewest vehicles, then cost. Default: cost."
)
search_options = _together(
    click.option("--time-limit", type=float, metavar="SECONDS", help="Default: a set amount of search."),
    click.option(
        "--iterations", type=int, metavar="N", help="Equal seed and workers then give an equal plan."
    ),
    click.option("--seed", type=int, metavar="N", help="Default: 0."),
    click.option("--method", type=click.Choice(METHODS), help="Default: auto."),
    objective_option,
    click.option("--initial", metavar="PLAN", help="A .sol, .json, .csv or .xlsx plan to start from."),
    click.option("--now", metavar="TIME", help="Plan from then on; what --initial has begun by then stays."),
    output_options,
    quiet_option,
)
road_options = _together(
    click.option("--osrm", metavar="URL", help="An OSRM server for the routes' shapes."),
    click.option(
        "--map", metavar="FILE", help="An OpenStreetMap file for the routes' shapes and the streets."
    ),
    click.option("--profile", type=click.Choice(PROFILES), help="As the job was submitted with."),
    click.option("--truck-height", type=float, metavar="METRES", help="Likewise."),
    click.option("--truck-weight", type=float, metavar="TONNES", help="Likewise."),
)
connection_options = _together(
    click.option(
        "--connect", default=DEFAULT_ENDPOINT, show_default=True, metavar="ENDPOINT", help="The master."
    ),
    click.option(
        "--keys", metavar="DIR", help="A folder made by `tourmarket keys`, or one holder's part of it."
    ),
    click.option("--insecure", is_flag=True, help="No warning about reaching another machine without keys."),
    config_option,
)


def warn_if_exposed(connect: str, keys: str | None, insecure: bool) -> str:
    """Returns the checked endpoint."""
    endpoint = checked_endpoint(connect)
    if not (keys or insecure or is_local(endpoint)):
        click.echo(f"warning: without --keys, what goes to {endpoint} is not encrypted", err=True)
    return endpoint
