"""Road times, distances and route shapes from an OSRM server that the user names."""

from collections.abc import Sequence
from typing import Protocol

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import notice
from tourmarket.model.plan import Plan
from tourmarket.model.travel import Profile
from tourmarket.roads.osrm.server import Server
from tourmarket.roads.osrm.shapes import Line, trace
from tourmarket.roads.osrm.table import road_profile


class Roads(Protocol):
    """From longitudes and latitudes, and a profile's name, to their matrices. Messages use the `names`."""

    def __call__(self, points: Floats, profile: str, names: Sequence[str] | None = None) -> Profile: ...


def roads(url: str, usual: str = "car") -> Roads:
    """`usual` is the profile of vehicles that name none."""
    served: dict[str, str] = {}

    def fetch(points: Floats, profile: str, names: Sequence[str] | None = None) -> Profile:
        server = Server(url, usual if profile == "default" else profile)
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


def route_shapes(plan: Plan, url: str, usual: str = "car") -> dict[int, Line]:
    return trace(plan, lambda profile: Server(url, usual if profile == "default" else profile))
