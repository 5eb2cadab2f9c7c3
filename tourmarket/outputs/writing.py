"""Writes a plan in the format that a file's suffix names."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tourmarket.files import FilePath, save
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.outputs import sol
from tourmarket.outputs.extras import Extras, Shapes

if TYPE_CHECKING:
    from tourmarket.roads.maps.scenery import Scenery

__all__ = ["SUFFIXES", "Shapes", "check_suffix", "render", "write"]

SUFFIXES = (".sol", ".json", ".csv", ".xlsx", ".geojson", ".html", ".gpx", ".zip")


def check_suffix(path: FilePath, problem: Problem | None = None) -> str:
    """Refuses, before a search starts, an output that could not be written after it."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: an output's name must end in one of {', '.join(SUFFIXES)}")
    if path.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written: permission denied")
    if problem is not None:
        _check_content(problem, suffix)
    return suffix


def _check_content(problem: Problem, suffix: str) -> None:
    if suffix == ".geojson" and problem.coordinates is None:
        raise InputError("GeoJSON needs coordinates, and this problem has only a matrix")
    if suffix == ".gpx" and (problem.coordinates is None or problem.metric != "great-circle"):
        raise InputError("GPX needs latitudes and longitudes, and this problem has none")


def write(plan: Plan, path: FilePath, shapes: Shapes | None = None, **extras: Any) -> None:
    """`extras` are the keywords of `render`."""
    save(path, render(plan, check_suffix(path), shapes, **extras))


def render(
    plan: Plan,
    suffix: str,
    shapes: Shapes | None = None,
    *,
    scenery: "Scenery | None" = None,
    tiles: str | None = None,
    units: str = "km",
    credit: str | None = None,
) -> str | bytes:
    """The content of an output file. `shapes` has each vehicle's way, as longitudes and latitudes."""
    extras = Extras(shapes or {}, scenery, tiles, units, credit)
    _check_content(plan.problem, suffix)
    if suffix == ".sol":
        return sol.render(plan)
    if suffix == ".json":
        from tourmarket.outputs import vroom

        return json.dumps(vroom.response(plan, shapes=shapes)) + "\n"
    if suffix == ".csv":
        from tourmarket.outputs import csvplan

        return csvplan.render(plan, units)
    if suffix == ".xlsx":
        from tourmarket.outputs import workbook

        return workbook.render(plan, extras)
    if suffix == ".geojson":
        from tourmarket.outputs import geojson

        return geojson.render(plan, extras)
    if suffix == ".gpx":
        from tourmarket.outputs import gpx

        return gpx.render(plan, extras)
    if suffix == ".zip":
        from tourmarket.outputs import drivers

        return drivers.render(plan, extras)
    from tourmarket.outputs import report

    return report.render(plan, extras)
