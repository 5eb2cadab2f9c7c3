"""Road times, distances and route shapes from a map file."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial

from tourmarket.files import FilePath
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import note, notice
from tourmarket.model.plan import Plan
from tourmarket.model.travel import Profile
from tourmarket.roads.maps.engines import open_engine
from tourmarket.roads.maps.graph import road_graph
from tourmarket.roads.maps.map_file import open_map
from tourmarket.roads.maps.modes import TRUCK_HEIGHT, TRUCK_WEIGHT, Mode, mode_name
from tourmarket.roads.maps.programs import find_programs
from tourmarket.roads.osrm.engine import Engine
from tourmarket.roads.osrm.shapes import Line, trace
from tourmarket.roads.osrm.table import road_profile


@dataclass(frozen=True)
class MapRoads:
    path: FilePath
    usual: str  # the profile of vehicles that name none
    truck_height: float | None
    truck_weight: float | None

    def __call__(self, points: Floats, profile: str, names: Sequence[str] | None = None) -> Profile:
        self._state_assumptions(self._mode(profile))
        with ExitStack() as resources:
            return road_profile(self._engine(resources, profile), points, names)

    def shapes(self, plan: Plan) -> dict[int, Line]:
        with ExitStack() as resources:
            return trace(plan, cache(partial(self._engine, resources)))

    def prepare(self) -> None:
        road_graph(open_map(self.path), self._mode(self.usual), find_programs())

    def _mode(self, profile: str) -> Mode:
        name = mode_name(self.usual if profile == "default" else profile)
        return Mode(name, self.truck_height or TRUCK_HEIGHT, self.truck_weight or TRUCK_WEIGHT)

    def _engine(self, resources: ExitStack, profile: str) -> Engine:
        source, programs = open_map(self.path), find_programs()
        return open_engine(source, road_graph(source, self._mode(profile), programs), programs, resources)

    def _state_assumptions(self, mode: Mode) -> None:
        if mode.name == "truck" and not (self.truck_height and self.truck_weight):
            note(
                f"a truck is taken as {mode.height:g} m high and {mode.weight:g} t heavy; "
                "--truck-height and --truck-weight set that"
            )
        if mode.name == self.usual != "truck" and (self.truck_height or self.truck_weight):
            notice(
                f"some vehicles have the profile {mode.name}, to which --truck-height and --truck-weight do "
                "not apply; --profile truck is for those that name none"
            )
