"""Where to draw each node."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.model.problem import Problem
from tourmarket.model.route import Route
from tourmarket.model.travel import EARTH_RADIUS

LANDMARKS = 40


@dataclass(frozen=True)
class Layout:
    """`points` has x and y for each node: metres from `centre` if there is one, else the problem's units."""

    points: Floats
    centre: Floats | None = None  # longitude and latitude
    estimated: bool = False  # from the travel matrix, for want of coordinates

    def shape(self, positions: Any) -> Floats | None:
        """A line of longitudes and latitudes in the units of `points`."""
        if self.centre is None or positions is None or not len(positions):
            return None
        return _project(np.asarray(positions, dtype=float), self.centre)


def lay_out(problem: Problem) -> Layout:
    points = problem.coordinates
    if points is None or (problem.profiles and (np.isnan(points).any() or not np.ptp(points, axis=0).any())):
        return Layout(_from_matrix(problem), estimated=True)
    if problem.metric == "great-circle":
        longitude = np.angle(np.exp(1j * np.radians(points[:, 0])).mean(), deg=True)
        centre = np.array([longitude, points[:, 1].mean()])
        return Layout(_project(points, centre), centre)
    return Layout(points[:, ::-1] if problem.metric == "geo" else points[:, :2])


def path_of(problem: Problem, route: Route) -> list[int]:
    """The route's nodes, with its start and end where it has them."""
    vehicle = problem.vehicle(route.vehicle)
    return [node for node in (vehicle.start, *route.stops, vehicle.end) if node is not None]


def _project(positions: Floats, centre: Floats) -> Floats:
    offsets = positions - centre
    offsets[:, 0] = ((offsets[:, 0] + 180) % 360 - 180) * np.cos(np.radians(centre[1]))
    return np.asarray(EARTH_RADIUS * np.radians(offsets))


def _from_matrix(problem: Problem) -> Floats:
    """Landmark multidimensional scaling: classical scaling of a few nodes, the rest placed against them."""
    profile = next(iter(problem.profiles.values()))
    matrix = profile._lengths
    places = problem.locations
    marks = np.unique(np.linspace(0, problem.size - 1, LANDMARKS).astype(int))
    lengths = np.minimum(matrix[np.ix_(places[marks], places)], matrix[np.ix_(places, places[marks])].T)
    lengths[places[marks, None] == places] = 0
    roads = lengths[np.isfinite(lengths) & (lengths > 0)]
    # Missing roads, also those written as a huge number, would squeeze all else into one point.
    squares = np.minimum(lengths, 5 * np.median(roads) if len(roads) else 1.0) ** 2
    among = squares[:, marks]
    centring = np.eye(len(marks)) - 1 / len(marks)
    values, vectors = np.linalg.eigh(-0.5 * centring @ among @ centring)
    points = np.zeros((problem.size, 2))
    for axis, (value, vector) in enumerate(zip(values[::-1][:2], vectors.T[::-1], strict=False)):
        if value > 1e-9 * values[-1] > 0:
            points[:, axis] = -0.5 * vector @ (squares - among.mean(axis=1)[:, None]) / np.sqrt(value)
    return points
