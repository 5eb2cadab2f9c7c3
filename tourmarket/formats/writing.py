"""Writes a plan in the format that a file's suffix names."""

import json
import os
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from tourmarket.formats import sol
from tourmarket.formats.text import FilePath, save
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem

if TYPE_CHECKING:
    from tourmarket.model.plan import Plan

SUFFIXES = (".sol", ".json", ".csv", ".xlsx", ".geojson", ".html")
Shapes = Mapping[int, Sequence[tuple[float, float]]]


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
    if suffix == ".geojson" and problem is not None and problem.coordinates is None:
        raise InputError(f"{path}: GeoJSON needs coordinates, and this problem has only a matrix")
    return suffix


def write(plan: "Plan", path: FilePath, shapes: Shapes | None = None) -> None:
    """`shapes` gives a vehicle's way along the roads, as longitudes and latitudes."""
    save(path, render(plan, check_suffix(path, plan.problem), shapes))


def render(plan: "Plan", suffix: str, shapes: Shapes | None = None) -> str | bytes:
    """The content of an output file."""
    if suffix == ".sol":
        return sol.render(plan)
    roads = {"shapes": shapes} if shapes else {}
    if suffix == ".json":
        return json.dumps(import_module("tourmarket.formats.vroom").response(plan, **roads)) + "\n"
    # The report lies in a layer above this one.
    page: str = import_module("tourmarket.web.report").render(plan, **roads)
    return page
