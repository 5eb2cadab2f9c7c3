"""A vehicle's caps on what its route adds up to."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from tourmarket.model.tolerance import TOLERANCE


class Cap(NamedTuple):
    field: str  # of Vehicle
    cause: str  # of a violation, and the reason for an unassigned stop
    figure: str  # in a violation's message
    excuse: str  # in an unassigned stop's message

    def of(self, vehicle: Any) -> float:
        limit = getattr(vehicle, self.field)
        return math.inf if limit is None else float(limit)


STOPS = Cap("max_stops", "max_tasks", "the number of stops", "may not take that many tasks")
TRAVEL = Cap("max_travel_time", "max_travel_time", "the travel time", "would exceed its limit on travel time")
DISTANCE = Cap("max_distance", "max_distance", "the distance", "would exceed its limit on distance")
DURATION = Cap("max_duration", "max_duration", "the duration", "would exceed its limit on working time")
RELOADS = Cap("max_reloads", "reload", "the number of reloads", "")
MEASURED = (TRAVEL, DISTANCE, DURATION)


def passed(vehicle: Any, figures: dict[Cap, Any]) -> Iterator[tuple[Cap, Any]]:
    """For each cap, whether its figure is over it. A figure may be an array."""
    return ((cap, figure > cap.of(vehicle) + TOLERANCE) for cap, figure in figures.items())
