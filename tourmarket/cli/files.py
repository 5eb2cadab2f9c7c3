"""A command's input and outputs."""

import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import click

from tourmarket.cli.group import JSON_ERRORS
from tourmarket.cli.input_options import INPUT_OPTIONS
from tourmarket.cli.progress import summary
from tourmarket.files import load
from tourmarket.formats import reading
from tourmarket.model.errors import InputError, InputWarning
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.outputs import writing

# Seconds to write an output: to start with, and per stop. A time limit keeps them back.
_WRITING_SECONDS = {
    ".sol": (0.0, 0.5e-6),
    ".json": (0.0, 55e-6),
    ".csv": (0.0, 55e-6),
    ".geojson": (0.0, 80e-6),
    ".html": (0.06, 40e-6),
    ".xlsx": (0.15, 300e-6),
}
_UNASSIGNED_LISTED = 10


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
    """For a problem whose file is not at hand. Only VROOM requests leave hints for their writer."""
    return ".json" if problem.output_hints else ".sol"


def check_outputs(outputs: Sequence[str], problem: Problem | None = None) -> None:
    for path in outputs:
        writing.check_suffix(path, problem)


def writing_seconds(source: Source, outputs: Sequence[str]) -> float:
    costs = [_WRITING_SECONDS[PurePath(path).suffix.lower()] for path in outputs] or [
        _WRITING_SECONDS[source.suffix]
    ]
    return sum(fixed + each * source.problem.size for fixed, each in costs)


def deliver(plan: Plan, suffix: str, outputs: Sequence[str], osrm: str | None = None) -> None:
    """Writes every output that can be written. If one cannot, the plan goes to standard output."""
    shapes = None
    if osrm and {PurePath(path).suffix.lower() for path in outputs or ["a" + suffix]} - {
        ".sol",
        ".csv",
        ".xlsx",
    }:
        from tourmarket.roads.osrm import route_shapes

        shapes = route_shapes(plan, osrm)
    failures = []
    for path in outputs:
        try:
            writing.write(plan, path, shapes)
        except Exception as error:  # even a fault in one writer must not cost the search
            failures.append(str(error) if isinstance(error, InputError) else f"{path}: {error!r}")
    if failures or not outputs:
        content = writing.render(plan, suffix, shapes)
        sys.stdout.buffer.write(content.encode(errors="replace") if isinstance(content, str) else content)
        sys.stdout.buffer.flush()
        click.get_current_context().meta.pop(JSON_ERRORS, None)
    if failures:
        raise InputError(f"{'; '.join(failures)}; the plan went to standard output instead")


def tell_of(plan: Plan, quiet: bool) -> None:
    """Warns of the required stops that are left out, and sums up."""
    missing = [entry for entry in plan.unassigned if not plan.problem.prizes[entry.stop]]
    if missing:
        lines = [f"{len(missing)} of {len(plan.problem.stops)} stops are not served"]
        lines += [f"  {entry.message} ({entry.reason})" for entry in missing[:_UNASSIGNED_LISTED]]
        if len(missing) > _UNASSIGNED_LISTED:
            lines.append(
                f"  and {len(missing) - _UNASSIGNED_LISTED} more, which .json, .csv and .html outputs list"
            )
        warnings.warn("\n".join(lines), InputWarning, stacklevel=1)
    if not quiet:
        click.echo(summary(plan), err=True)
