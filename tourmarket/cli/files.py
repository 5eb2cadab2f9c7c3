"""A command's input and outputs."""

import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple, TypeVar

import click

from tourmarket.cli.group import JSON_ERRORS
from tourmarket.cli.input_options import INPUT_OPTIONS
from tourmarket.cli.progress import counted, summary
from tourmarket.cli.route_table import route_table
from tourmarket.files import load
from tourmarket.formats import reading
from tourmarket.model.errors import InputError, UnreachableError, notice
from tourmarket.model.origin import was_request
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.outputs import writing
from tourmarket.outputs.extras import tile_origin
from tourmarket.outputs.faults import Wording
from tourmarket.outputs.names import named_reason
from tourmarket.outputs.units import Units
from tourmarket.roads.source import CREDIT, RoadSource

# Seconds to write an output: to start with, and per stop. A time limit keeps them back.
_WRITING_SECONDS = {
    ".sol": (0.0, 0.5e-6),
    ".json": (0.0, 55e-6),
    ".csv": (0.0, 55e-6),
    ".geojson": (0.0, 80e-6),
    ".html": (0.06, 40e-6),
    ".xlsx": (0.15, 300e-6),
    ".gpx": (0.0, 60e-6),
    ".zip": (0.06, 90e-6),
}
_WITH_SHAPES = {".json", ".geojson", ".html", ".gpx", ".zip"}
_LISTED = 10

Drawn = TypeVar("Drawn")


class Source(NamedTuple):
    problem: Problem
    suffix: str  # of the format in which a plan for it goes to standard output


def is_json(data: bytes) -> bool:
    """By its first sign, in any of the encodings that the readers know."""
    return data[:4096].translate(None, b"\x00\xef\xbb\xbf\xff\xfe").lstrip().startswith(b"{")


def read_source(path: str, options: Mapping[str, Any], *, json_errors: bool = True) -> Source:
    meta = click.get_current_context().meta if json_errors else {}
    if path.lower().endswith(".json"):
        meta[JSON_ERRORS] = True
    data, name = load(path)
    if is_json(data):
        meta[JSON_ERRORS] = True
    problem = reading.parse(data, name, **{option: options[option] for option in INPUT_OPTIONS})
    return Source(problem, ".json" if is_json(data) else ".sol")


def natural_suffix(problem: Problem) -> str:
    """For a problem whose file is not at hand."""
    return ".json" if was_request(problem) else ".sol"


def check_outputs(given: Mapping[str, Any], problem: Problem | None = None) -> None:
    """Before the search, and first without the problem, which may take long to read."""
    suffixes = [writing.check_suffix(path, problem) for path in given["outputs"]]
    RoadSource.of(given)
    if given["tiles"]:
        tile_origin(given["tiles"])
    if problem is None:
        return
    units = Units(problem)
    if given["tiles"] and ".html" in suffixes and not units.geographic:
        notice("--tiles has no effect, as the problem has no latitudes and longitudes")
    if given["units"] == "miles" and not units.metres:
        notice("--units has no effect, as the unit of the problem's distances is not known")


def writing_seconds(source: Source, outputs: Sequence[str]) -> float:
    costs = [_WRITING_SECONDS[PurePath(path).suffix.lower()] for path in outputs] or [
        _WRITING_SECONDS[source.suffix]
    ]
    return sum(fixed + each * source.problem.size for fixed, each in costs)


def _drawn(fetch: Callable[[Plan], Drawn], plan: Plan, what: str) -> Drawn | None:
    try:
        return fetch(plan)
    except Exception as error:  # a plan without them is better than none
        cause = str(error) if isinstance(error, InputError | UnreachableError) else repr(error)
        notice(f"the plan is written without {what}: {cause}")
        return None


def deliver(plan: Plan, suffix: str, given: Mapping[str, Any]) -> None:
    """Writes every output that can be written. If one cannot, the plan goes to standard output."""
    outputs, roads = given["outputs"], RoadSource.of(given)
    suffixes = {PurePath(path).suffix.lower() for path in outputs} or {suffix}
    shapes = _drawn(roads.route_shapes, plan, "the routes' shapes") if suffixes & _WITH_SHAPES else None
    extras = {
        "scenery": _drawn(roads.scenery, plan, "the map's streets") if ".html" in suffixes else None,
        "tiles": given["tiles"],
        "units": given["units"] or "km",
        "credit": roads.credit or (CREDIT if given.get("geocoder") else ""),
    }
    failures = []
    for path in outputs:
        try:
            writing.write(plan, path, shapes, **extras)
        except Exception as error:  # even a fault in one writer must not cost the search
            failures.append(str(error) if isinstance(error, InputError) else f"{path}: {error!r}")
    if failures or not outputs:
        content = writing.render(plan, suffix, shapes)
        sys.stdout.buffer.write(content.encode(errors="replace") if isinstance(content, str) else content)
        sys.stdout.buffer.flush()
        click.get_current_context().meta.pop(JSON_ERRORS, None)
    if failures:
        raise InputError(f"{'; '.join(failures)}; the plan went to standard output instead")


def tell_of(plan: Plan, given: Mapping[str, Any]) -> None:
    """Lists the routes and sums up. What needs the planner's eye comes last, where it stays in view."""
    if not given["quiet"]:
        units = given["units"] or "km"
        click.echo("\n".join([*route_table(plan, units), summary(plan, units)]), err=True)
        if count := len(plan.problem.warnings):
            notice(f"mind the {counted(count, 'warning')} about the input above")
    if broken := [fault for fault in plan.violations if fault.cause != "balance"]:  # that has its own warning
        wording = Wording(plan.problem, given["units"] or "km")
        _list(f"the plan breaks {counted(len(broken), 'rule')}", list(map(wording.of, broken)))
    missing = [entry for entry in plan.unassigned if not plan.problem.prizes[entry.stop]]
    if missing:
        lines = [f"{named_reason(plan.problem, entry)} ({entry.reason})" for entry in missing]
        _list(f"{len(missing)} of {len(plan.problem.stops)} stops are not served", lines)


def _list(title: str, lines: Sequence[str]) -> None:
    more = len(lines) - _LISTED
    rest = [f"and {more} more, which .json, .xlsx and .html outputs list"] if more > 0 else []
    notice("\n  ".join([title, *lines[:_LISTED], *rest]))
