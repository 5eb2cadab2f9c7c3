"""Road times, distances and route shapes from an OSRM server that the user names."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError, UnreachableError, notice
from tourmarket.model.plan import Plan
from tourmarket.model.travel import Profile
from tourmarket.roads.osrm.server import Server, TooBigError
from tourmarket.roads.osrm.snapping import OFF_THE_MAP
from tourmarket.roads.osrm.table import road_profile

_WAYPOINTS = 200  # in a request; osrm-routed allows 500 by default
# Turning round at a stop is allowed, as it is in the table.
_ROUTE_QUERY = "overview=full&geometries=geojson&steps=false&continue_straight=false"


class Roads(Protocol):
    """From longitudes and latitudes, and a profile's name, to their matrices. Messages use the `names`."""

    def __call__(self, points: Floats, profile: str, names: Sequence[str] | None = None) -> Profile: ...


def roads(url: str) -> Roads:
    served: dict[str, str] = {}

    def fetch(points: Floats, profile: str, names: Sequence[str] | None = None) -> Profile:
        server = Server(url, profile)
        other = served.setdefault(server.url, server.profile)
        if server.profile != "car" and not server.is_for_profile:
            notice(
                f"the profile {server.profile} uses an OSRM server that is given for no profile; "
                f"a server knows one, usually car. --osrm {server.profile}=URL names the right one"
            )
        elif other != server.profile and server.is_for_profile:
            notice(
                f"the profiles {other} and {server.profile} share an OSRM server, which usually knows one; "
                f"--osrm {other}=URL,{server.profile}=URL names one for each"
            )
        return road_profile(server, points, names)

    return fetch


def route_shapes(plan: Plan, url: str) -> dict[int, list[tuple[float, float]]]:
    """Each vehicle's way along the roads. A failure costs shapes, with a warning, and never the plan."""
    problem = plan.problem
    shapes: dict[int, list[tuple[float, float]]] = {}
    if problem.coordinates is None or problem.metric != "great-circle":
        return shapes
    faults: dict[str, None] = {}
    for route in plan.routes:
        vehicle = problem.vehicle(route.vehicle)
        points = problem.coordinates[
            [node for node in (vehicle.start, *route.stops, vehicle.end) if node is not None]
        ]
        if len(points) < 2 or np.isnan(points).any():
            continue
        try:
            shapes[route.vehicle] = _shape(Server(url, vehicle.profile), points)
        except (InputError, UnreachableError) as error:
            faults[str(error)] = None
            if isinstance(error, UnreachableError):
                break
    for fault in faults:
        notice(f"some routes are drawn in straight lines: {fault}")
    return shapes


def _shape(server: Server, points: Floats) -> list[tuple[float, float]]:
    if len(points) <= _WAYPOINTS:
        try:
            return _line(server, server.ask("route", points, _ROUTE_QUERY))
        except TooBigError:
            if len(points) == 2:
                raise
    middle = len(points) // 2
    return _shape(server, points[: middle + 1]) + _shape(server, points[middle:])[1:]


def _line(server: Server, answer: Any) -> list[tuple[float, float]]:
    if answer is None:
        raise InputError("OSRM finds no road along one of them")
    try:
        strays = any(waypoint.get("distance", 0) > OFF_THE_MAP for waypoint in answer.get("waypoints", ()))
        line = [(float(east), float(north)) for east, north in answer["routes"][0]["geometry"]["coordinates"]]
    except (LookupError, TypeError, ValueError, AttributeError):
        raise server.malformed() from None
    if strays:
        raise InputError("one of them leaves the OSRM server's map")
    return line
