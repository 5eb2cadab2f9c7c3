"""A request's places, and the travel between them: its matrices, a road service, or great circles."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tourmarket.formats.vroom.document import LARGEST, Entry, is_number, shown
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError
from tourmarket.model.periods import Period
from tourmarket.model.travel import Profile, measure
from tourmarket.model.vehicle import Vehicle

# From rows of longitude and latitude, a profile's name, and each point's name for messages.
Roads = Callable[[Floats, str, Sequence[str]], Profile]
_Matrices = dict[str, Floats]  # of one profile, by key

DEFAULT_PROFILE = "car"
DEFAULT_SPEED = 50.0  # km/h
_MATRICES = frozenset({"durations", "distances", "costs"})
_PERIOD = frozenset({"from", "factor", "durations"})
_NOWHERE = (math.nan, math.nan)


class Place(NamedTuple):
    row: int | None
    point: tuple[float, float] | None
    owner: Entry
    key: str

    @classmethod
    def read(cls, owner: Entry, key: str) -> "Place | None":
        place = cls(owner.count(f"{key}_index"), owner.point(key), owner, key)
        return None if place.row is None and place.point is None else place

    @classmethod
    def required(cls, owner: Entry) -> "Place":
        if place := cls.read(owner, "location"):
            return place
        raise owner.error("location", "or location_index is missing")

    @property
    def name(self) -> str:
        return self.owner.label if self.key == "location" else f"the {self.key} of {self.owner.label}"


def _on_earth(point: tuple[float, float]) -> bool:
    return abs(point[0]) <= 360 and abs(point[1]) <= 90


class Travel:
    """Works out the travel fields of a Problem."""

    def __init__(
        self,
        request: Entry,
        places: Sequence[Place],
        vehicles: list[Vehicle],
        roads: Roads | None,
        speed: float | None,
    ) -> None:
        self.request, self.places, self.roads, self.speed = request, places, roads, speed
        self.vehicles = vehicles
        self.names = list(dict.fromkeys(vehicle.profile for vehicle in vehicles))
        self.given = _given_matrices(request, self.names)
        self.periods = {name: self._periods(name) for name in self.names}

    def fields(self) -> dict[str, Any]:
        vehicles, names = self.vehicles, self.names
        points = [place.point for place in self.places if place.point]
        fields: dict[str, Any] = {
            "coordinates": np.array([place.point or _NOWHERE for place in self.places]) if points else None,
            "metric": "great-circle" if points and all(map(_on_earth, points)) else "euclidean",
        }
        if self.given:
            rows = self._rows(min(len(matrix) for given in self.given.values() for matrix in given.values()))
            users = {name: [vehicle for vehicle in vehicles if vehicle.profile == name] for name in names}
            profiles = {name: self._timed(name, self._complete(name, users[name], rows)) for name in names}
            for name, profile in profiles.items():
                if profile.distances is None:
                    vehicles = [self._without_range(v) if v.profile == name else v for v in vehicles]
            return {**fields, "vehicles": vehicles, "profiles": profiles, "locations": rows}
        located = self._points(f"the profile {names[0]!r} has no matrix")
        periods = self.periods[names[0]]
        if self.roads or any(own != periods for own in self.periods.values()):
            distinct, first, where = np.unique(located, axis=0, return_index=True, return_inverse=True)
            profiles = {name: self._timed(name, self._between(distinct, name, first)) for name in names}
            return {**fields, "vehicles": vehicles, "profiles": profiles, "locations": where.ravel()}
        speeds = {name: self._speed(name) for name in names}
        usual = speeds[vehicles[0].profile]
        if len(set(speeds.values())) > 1:
            vehicles = [replace(v, speed_factor=v.speed_factor * speeds[v.profile] / usual) for v in vehicles]
        return {**fields, "vehicles": vehicles, "speed": usual, "periods": periods}

    def _between(self, points: Floats, name: str, nodes: Iterable[int], timed: bool = True) -> Profile:
        if self.roads:
            return self.roads(points, name, self._labels(nodes))
        lengths = measure(points[:, None], points[None], "great-circle", "none")
        return Profile(distances=lengths, durations=lengths / self._speed(name) if timed else None)

    def _timed(self, name: str, profile: Profile) -> Profile:
        rows = slice(profile.size)
        periods = [
            (at, pace if isinstance(pace, float) else pace[rows, rows]) for at, pace in self.periods[name]
        ]
        return replace(profile, periods=periods) if periods else profile

    def _periods(self, name: str) -> list[Period]:
        listed = self.request.child("matrices")
        if name not in listed:
            return []
        owner, periods = Entry(listed.values[name], f"matrices.{name}", listed.notes), {}
        for entry in owner.children("periods", f"{owner.label}."):
            entry.expect(_PERIOD)
            if "from" not in entry:
                raise entry.error("from", "is missing")
            if (start := entry.number("from")) in periods:
                raise entry.error("from", f"is {start:.15g}, as in an earlier period")
            periods[start] = _pace(entry, self.given.get(name, {}).get("durations"))
        return sorted(periods.items())

    def _labels(self, nodes: Iterable[int]) -> list[str]:
        return [self.places[node].name for node in nodes]

    def _rows(self, size: int) -> list[int]:
        rows = []
        for row, _, owner, key in self.places:
            if row is None:
                raise owner.error(f"{key}_index", "is missing, and is needed with matrices")
            if row >= size:
                raise owner.error(f"{key}_index", f"is {row}, but the matrices have {size} rows")
            rows.append(row)
        return rows

    def _points(self, because: str) -> Floats:
        for _, point, owner, key in self.places:
            if point is None:
                raise owner.error(key, f"is missing, and is needed because {because}")
            if not _on_earth(point):
                raise owner.error(key, f"must be [longitude, latitude] in degrees, not {list(point)}")
        return np.array([place.point for place in self.places])

    def _speed(self, name: str) -> float:
        """In metres per second; gives notice that travel is estimated."""
        per_profile = isinstance(self.request.values.get("speed_kmh"), dict)
        owner, key = (self.request.child("speed_kmh"), name) if per_profile else (self.request, "speed_kmh")
        speed = owner.rate(key, DEFAULT_SPEED) if self.speed is None else self.speed
        if not 0 < speed < math.inf:
            raise owner.error(key, "must be above 0")
        self.request.note(
            f"there is no matrix for the profile {name!r}, so travel is estimated from great-circle "
            f"distances at {speed:g} km/h; speed_kmh sets the speed"
        )
        return speed / 3.6

    def _complete(self, name: str, users: Sequence[Vehicle], rows: Sequence[int]) -> Profile:
        """The request's matrices for a profile, with what its vehicles need and the request lacks."""
        given = self.given.get(name, {})
        if "durations" in given:
            size = min(map(len, given.values()))
            cut = {key: matrix[:size, :size] for key, matrix in given.items()}
            profile = Profile(
                distances=cut.get("distances"), durations=cut["durations"], costs=cut.get("costs")
            )
        else:
            profile = self._fetch(name, rows, f"the profile {name!r} has no matrix of durations", None)
            if "costs" in given:
                profile = replace(profile, costs=given["costs"][: profile.size, : profile.size])
        for vehicle in users if profile.costs is not None else ():
            if vehicle.travel_time_cost != 1:
                fault = "costs.per_hour cannot be combined with a costs matrix"
                raise InputError(f"vehicle {vehicle.id}: {fault}")
            if vehicle.distance_cost:
                self.request.notice(f"costs.per_km is ignored where there is a costs matrix, as for {name!r}")
        if profile.distances is None:
            priced = [vehicle for vehicle in users if vehicle.distance_cost and profile.costs is None]
            limited = any(vehicle.max_distance < math.inf for vehicle in users)
            if priced or (limited and all(place.point and _on_earth(place.point) for place in self.places)):
                because = f"costs.per_km is set and the profile {name!r} has no distances"
                return self._fetch(name, rows, because, profile)
        return profile

    def _fetch(self, name: str, rows: Sequence[int], because: str, partial: Profile | None) -> Profile:
        used, first = np.unique(rows, return_index=True)
        points = self._points(because)[first]
        found = self._between(points, name, first, timed=partial is None)
        if partial and not self.roads:
            self.request.notice(f"the profile {name!r} has no distances, so great circles stand in")

        def spread(matrix: Floats | None) -> Floats:
            full = np.zeros((partial.size if partial else used[-1] + 1,) * 2)
            full[np.ix_(used, used)] = matrix
            return full

        if partial:
            return replace(partial, distances=spread(found.distances))
        return Profile(distances=spread(found.distances), durations=spread(found.durations))

    def _without_range(self, vehicle: Vehicle) -> Vehicle:
        if vehicle.max_distance == math.inf:
            return vehicle
        owner = Entry({}, f"vehicle {vehicle.id}", self.request.notes)
        owner.notice("max_distance is ignored: the request has neither distances nor all coordinates")
        return replace(vehicle, max_distance=math.inf)


def _pace(period: Entry, usual: Floats | None) -> float | Floats:
    if ("factor" in period) == ("durations" in period):
        raise period.error("factor", "or durations is needed, and only one of them")
    if "factor" in period:
        if not (factor := period.rate("factor")):
            raise period.error("factor", "must be above 0")
        return factor
    if usual is None:
        raise period.error("durations", "needs the profile's own durations beside it; without, give a factor")
    matrix = _matrix(period, "durations", f"{period.label}.durations")
    if len(matrix) != len(usual):
        raise period.error("durations", f"has {len(matrix)} rows, but the profile's own has {len(usual)}")
    return matrix


def _given_matrices(request: Entry, used: Sequence[str]) -> Mapping[str, _Matrices]:
    """Only those of the profiles in use: no other bounds the indices, or makes the output fractional."""
    if "matrix" in request:
        if "matrices" in request:
            request.notice("matrix is ignored, because there are matrices")
        elif DEFAULT_PROFILE in used or len(used) == 1:
            # openrouteservice's client sends it with vehicles whose profile is "driving-car".
            name = DEFAULT_PROFILE if DEFAULT_PROFILE in used else used[0]
            return {name: {"durations": _matrix(request, "matrix", "matrix")}}
        else:
            request.notice(f"matrix is ignored, because no vehicle has the profile {DEFAULT_PROFILE!r}")
    profiles = {}
    listed = request.child("matrices")
    for name in filter(listed.__contains__, used):
        entry = Entry(listed.values[name], f"matrices.{name}", request.notes)
        entry.expect(_MATRICES | {"periods"})
        if "durations" not in entry and "distances" in entry:
            raise entry.error("durations", "is missing, and is needed with distances")
        matrices = {
            key: _matrix(entry, key, f"{entry.label}.{key}") for key in sorted(_MATRICES) if key in entry
        }
        if len(sizes := {len(matrix) for matrix in matrices.values()}) > 1:
            entry.notice(f"the matrices differ in size, so only their first {min(sizes)} rows count")
        if matrices:
            profiles[name] = matrices
    if len(profiles) < len(used) and (idle := [name for name in listed.values if name not in used]):
        request.notice(f"the matrices of {shown(idle[0])} are ignored, because no vehicle has that profile")
    return profiles


def _matrix(owner: Entry, key: str, label: str) -> Floats:
    """A null cell is a missing road."""
    rows = owner.array(key)
    for at, row in enumerate(rows):
        if not isinstance(row, list | tuple) or len(row) != len(rows):
            raise InputError(f"{label}[{at}] must be an array of {len(rows)} numbers: the matrix is square")
    if not rows:
        raise InputError(f"{label} is empty")
    matrix = np.empty((len(rows), len(rows)))
    for at, row in enumerate(rows):
        if set(map(type, row)) != {int} or min(row) < 0 or max(row) > LARGEST:
            for column, cell in enumerate(row):
                if cell is not None and not (is_number(cell) and 0 <= cell <= LARGEST):
                    fault = f"must be a number from 0 to {LARGEST:g}, or null for no road, not {shown(cell)}"
                    raise InputError(f"{label}[{at}][{column}] {fault}")
            owner.notes.whole &= not any(cell and cell % 1 for cell in row)
            row = [math.inf if cell is None else cell for cell in row]
        matrix[at] = row
    matrix.flags.writeable = False
    return matrix
