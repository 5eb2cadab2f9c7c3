"""How vehicles get from stop to stop: by a matrix, by road, or in straight lines."""

from typing import Any

import numpy as np

from tourmarket.formats.settings import Settings
from tourmarket.formats.sheets.cells import SECONDS
from tourmarket.formats.sheets.headings import METRES
from tourmarket.formats.sheets.matrix import Matrix
from tourmarket.formats.sheets.stops import Stop
from tourmarket.formats.text import quoted
from tourmarket.formats.vroom.places import DEFAULT_SPEED
from tourmarket.model.errors import InputError, note
from tourmarket.model.travel import Profile
from tourmarket.roads.source import RoadSource


def straight_travel(given: float | None, geographic: bool, by_clock: bool, metres: float) -> dict[str, Any]:
    if not by_clock:
        return {"speed": given or 1.0}
    speed = given or DEFAULT_SPEED
    if geographic:
        note(
            f"travel is in straight lines at {speed:g} km/h; --speed sets another, "
            "--map or --osrm gives road times"
        )
    else:
        unit = next(name for name, length in METRES.items() if length == metres)
        note(f"x and y are taken as {unit}, at {speed:g} km/h; head them Longitude and Latitude for degrees")
    return {"speed": speed / 3.6 / metres}


def road_travel(nodes: list[Stop], profiles: set[str], settings: Settings) -> dict[str, Any]:
    settings.refuse(("speed",), f"road times from --{'osrm' if settings.osrm else 'map'}")
    roads = RoadSource.of(vars(settings)).roads()
    assert roads
    coordinates = np.array([stop.place.point for stop in nodes])
    points, first, locations = np.unique(coordinates, axis=0, return_index=True, return_inverse=True)
    names = [nodes[node].title for node in first]
    return {
        "profiles": {profile: roads(points, profile, names) for profile in sorted(profiles)},
        "locations": locations.ravel(),
    }


def _name_in(matrix: Matrix, stop: Stop, by_id: bool) -> str | None:
    labels = (stop.name, " ".join(filter(None, stop.place.address)), stop.id)
    keys = [label.casefold() for label in (labels[::-1] if by_id else labels)]
    return next((key for key in keys if key in matrix.rows), None)


def _names_in(matrix: Matrix, stops: list[Stop]) -> list[str | None]:
    by_id = all(stop.id.casefold() in matrix.rows for stop in stops if stop.id)
    return [_name_in(matrix, stop, by_id) for stop in stops]


def require_in_matrices(stops: list[Stop], matrices: list[Matrix]) -> None:
    for matrix in matrices:
        for stop, name in zip(stops, _names_in(matrix, stops), strict=True):
            if name is None:
                cause = f"{quoted(stop.name or stop.id)} is not among the names in {matrix.grid.source}"
                if stop.table is None:
                    raise InputError(f"--depot {cause}")
                stop.fault("name" if stop.name else "id", cause)


def matrix_travel(
    nodes: list[Stop], matrices: list[Matrix], settings: Settings, by_clock: bool, metres: float
) -> dict[str, Any]:
    """Where only times or only distances are given, the speed gives the others."""
    settings.refuse(("osrm", "profile"), f"the travel that {matrices[0].grid.source} gives")
    names = list(zip(*(_names_in(matrix, nodes) for matrix in matrices), strict=True))
    places = {place: number for number, place in enumerate(dict.fromkeys(names))}
    tables = {}
    for at, matrix in enumerate(matrices):
        kind = "distances" if matrix.is_distance else "durations"
        if kind in tables:
            raise InputError(
                f"{matrices[0].grid.source} and {matrix.grid.source} both hold {kind}; "
                "keep one, or write the unit into the corner cell, such as km or min"
            )
        unit = matrix.unit or ("km" if matrix.is_distance else "min")
        factor = (METRES[unit] / metres if matrix.is_distance else SECONDS[unit]) if by_clock else 1.0
        tables[kind] = factor * matrix.values([matrix.rows[place[at]] for place in places], settings.decimal)
        hint = "" if matrix.unit else "; its corner cell may name a unit, such as s or km"
        note(f"{matrix.grid.source} gives the travel {kind}{f' in {unit}{hint}' * by_clock}")
    speed = (settings.speed or DEFAULT_SPEED) / 3.6 / metres if by_clock else settings.speed or 1.0
    if len(tables) == 2:
        settings.refuse(("speed",), "a matrix of times and one of distances")
    elif by_clock:
        lacking = "distances" if "durations" in tables else "times"
        note(
            f"{lacking} are estimated from the matrix at {speed * 3.6 * metres:g} km/h; --speed sets another"
        )
    if "distances" not in tables:
        tables["distances"] = tables["durations"] * speed
    return {
        "profiles": {"default": Profile(distances=tables["distances"], durations=tables.get("durations"))},
        "locations": [places[place] for place in names],
        "speed": speed,
    }
