"""What tables and shapes need of OSRM, whether a server answers or a library."""

import math
import re
from collections.abc import Sequence
from typing import Any, Protocol

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError, UnreachableError


class TooBigError(UnreachableError):
    """The request is beyond the server's limit."""


class NoSegmentError(InputError):
    """OSRM finds no road near one of the points of a request."""

    def __init__(self, message: str, point: int) -> None:
        super().__init__(message)
        self.point = point


class Engine(Protocol):
    """Answers are OSRM's documents, or None where it finds no way between the points."""

    name: str  # for messages
    map_name: str
    key: str  # engines with equal keys give equal answers
    block: int  # the most sources, and destinations, in a request

    def table(self, points: Floats, sources: Sequence[int], targets: Sequence[int]) -> Any:
        """Without sources and targets, between all points."""

    def route(self, points: Floats) -> Any:
        """Turning round at a stop is allowed, as it is in the table."""


def positions(points: Floats) -> list[tuple[float, float]]:
    """Requests may count longitudes up to 360, which OSRM refuses."""
    return [(math.remainder(east, 360), north) for east, north in points.tolist()]


def refusal(engine: Engine, code: str, said: str, points: int) -> Exception:
    message = f"{engine.name} answers {said}"
    if code == "TooBig":
        return TooBigError(message)
    which = re.search(r"coordinate (\d+)", said)
    if code == "NoSegment" and which and int(which[1]) < points:
        return NoSegmentError(message, int(which[1]))
    return (InputError if code == "NoSegment" else UnreachableError)(message)


def malformed(engine: Engine) -> UnreachableError:
    return UnreachableError(f"{engine.name} gives an answer of the wrong shape")
