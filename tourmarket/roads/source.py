"""Where roads come from: an OSRM server, a map file, or nowhere."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from tourmarket.files import FilePath
from tourmarket.model.errors import InputError, notice

if TYPE_CHECKING:
    from tourmarket.model.plan import Plan
    from tourmarket.roads.maps.routing import MapRoads
    from tourmarket.roads.maps.scenery import Scenery
    from tourmarket.roads.osrm import Roads

PROFILES = ("car", "bicycle", "foot", "truck")
CREDIT = "© OpenStreetMap contributors"


@dataclass(frozen=True)
class RoadSource:
    """With both `osrm` and `map`, travel comes from the server and scenery from the file."""

    osrm: str | None = None
    map: FilePath | None = None
    profile: str | None = None  # of vehicles that name none
    truck_height: float | None = None  # metres
    truck_weight: float | None = None  # tonnes

    def __post_init__(self) -> None:
        if self.profile not in (None, *PROFILES):
            raise InputError(f"profile must be one of {', '.join(PROFILES)}, not {self.profile!r}")
        if self.profile and not (self.osrm or self.map):
            raise InputError("--profile needs --map or --osrm")
        for flag, size, most, unit in (
            ("--truck-height", self.truck_height, 10, "metres"),
            ("--truck-weight", self.truck_weight, 500, "tonnes"),
        ):
            if size is not None and not (math.isfinite(size) and 0 < size <= most):
                raise InputError(f"{flag} is in {unit}, above 0 and at most {most}, not {size:g}")
            if size is not None and (self.osrm or not self.map):
                raise InputError(f"{flag} needs --map without --osrm, as a server's profile is fixed")

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "RoadSource":
        return cls(**{field.name: options.get(field.name) for field in fields(cls)})

    @property
    def credit(self) -> str:
        if self.map and not self.osrm:
            from tourmarket.roads.maps.map_file import is_made_up

            return "" if is_made_up(self.map) else CREDIT
        return CREDIT if self.osrm else ""

    def prepare(self) -> None:
        """Does now what the first request for roads would wait for, or fail at."""
        if on_map := self._on_map():
            on_map.prepare()
        elif self.map:
            from tourmarket.roads.maps.map_file import open_map

            open_map(self.map)

    def roads(self) -> "Roads | None":
        if not self.osrm:
            return self._on_map()
        from tourmarket.roads import osrm

        return osrm.roads(self.osrm, self.profile or "car")

    def route_shapes(self, plan: "Plan") -> dict[int, list[tuple[float, float]]] | None:
        if not self.osrm:
            return on_map.shapes(plan) if (on_map := self._on_map()) else None
        from tourmarket.roads import osrm

        return osrm.route_shapes(plan, self.osrm, self.profile or "car")

    def scenery(self, plan: "Plan") -> "Scenery | None":
        """A failure costs the scenery, with a warning, and never the plan."""
        problem = plan.problem
        if not self.map or problem.coordinates is None or problem.metric != "great-circle":
            return None
        from tourmarket.roads.maps.scenery import scenery_around

        try:
            return scenery_around(self.map, problem.coordinates)
        except InputError as error:
            notice(f"no streets are drawn: {error}")
            return None

    def _on_map(self) -> "MapRoads | None":
        if self.osrm or not self.map:
            return None
        from tourmarket.roads.maps.routing import MapRoads

        return MapRoads(self.map, self.profile or "car", self.truck_height, self.truck_weight)
