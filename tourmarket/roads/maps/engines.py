"""OSRM on a built graph: in this process where its library is installed, else as a private server."""

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.roads.maps.map_file import MapFile
from tourmarket.roads.maps.programs import Programs
from tourmarket.roads.osrm.engine import Engine, positions, refusal
from tourmarket.roads.osrm.server import Server

BLOCK = 1000  # bounds the memory of one answer, and how long Ctrl-C waits


def open_engine(source: MapFile, graph: Path, programs: Programs, resources: ExitStack) -> Engine:
    """It starts at the first question, which a cached table spares, and works until `resources` close."""
    return _Library(source, graph) if programs.has_library else _Child(source, graph, programs, resources)


class _OnMap:
    def __init__(self, source: MapFile, graph: Path) -> None:
        file = Path(source.name).name  # warnings reach reports and HTTP callers, who need no folders
        self.name, self.map_name = f"OSRM on {file}", f"the map {file}"
        self.key, self.block = graph.parent.name, BLOCK
        self._graph = graph


class _Library(_OnMap):
    def table(self, points: Floats, sources: Sequence[int], targets: Sequence[int]) -> Any:
        question = self._module.TableParameters(
            coordinates=positions(points),
            sources=sources,
            destinations=targets,
            annotations=["duration", "distance"],
            generate_hints=False,
        )
        answer = self._ask(self._osrm.Table, question, len(points))
        return answer and {
            **{key: [list(row) for row in answer[key]] for key in ("durations", "distances")},
            **{key: _offsets(answer[key]) for key in ("sources", "destinations")},
        }

    def route(self, points: Floats) -> Any:
        question = self._module.RouteParameters(
            coordinates=positions(points),
            overview="full",
            geometries="geojson",
            continue_straight=False,
            generate_hints=False,
        )
        answer = self._ask(self._osrm.Route, question, len(points))
        return answer and {"waypoints": _offsets(answer["waypoints"]), "routes": answer["routes"]}

    @cached_property
    def _module(self) -> Any:
        try:
            import osrm
        except ImportError as error:
            raise InputError(f"osrm-bindings is installed, but does not load: {error}") from None
        return osrm

    @cached_property
    def _osrm(self) -> Any:
        try:
            return self._module.OSRM(storage_config=str(self._graph), algorithm="CH", use_shared_memory=False)
        except RuntimeError as error:
            raise UnreachableError(f"{self.name} does not start: {error}") from None

    def _ask(self, service: Callable[[Any], Any], question: Any, points: int) -> Any:
        try:
            return service(question)
        except RuntimeError as error:
            code = str(error).partition(" ")[0]
            if code in ("NoRoute", "NoTable"):
                return None
            raise refusal(self, code, str(error), points) from None


def _offsets(waypoints: Any) -> list[dict[str, float]]:
    return [{"distance": waypoint["distance"]} for waypoint in waypoints]


class _Child(_OnMap):
    def __init__(self, source: MapFile, graph: Path, programs: Programs, resources: ExitStack) -> None:
        super().__init__(source, graph)
        self._programs, self._resources = programs, resources

    def table(self, points: Floats, sources: Sequence[int], targets: Sequence[int]) -> Any:
        return self._server.table(points, sources, targets)

    def route(self, points: Floats) -> Any:
        return self._server.route(points)

    @cached_property
    def _server(self) -> Server:
        options = ["--ip=127.0.0.1", "--port=0", "--threads=1", "--mmap=1", f"--max-table-size={2 * BLOCK}"]
        child = self._resources.enter_context(
            self._programs.running("osrm-routed", *options, self._graph.name, cwd=self._graph.parent)
        )
        line = ""
        for line in child.stdout or ():
            if address := re.search(r"Listening on: (127\.0\.0\.1:\d+)", line):
                server = Server(f"http://{address[1]}", "car")
                server.name = self.name
                return server
        raise UnreachableError(f"{self.name} does not start: {line.strip()}")
