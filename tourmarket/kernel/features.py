"""Which constraints a problem uses: for choosing the fastest loops, and for refusing by name."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from tourmarket.kernel.kinds import Kind, times_matter
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem

#: No path summary holds these; `schedule.walk` checks them in linear time.
WALKED = frozenset(
    {
        "several windows",
        "soft windows",
        "breaks",
        "release times",
        "reloads",
        "setups at shared places",
        "three or more load dimensions",
    }
)


def features_of(problem: Problem, kinds: Sequence[Kind]) -> frozenset[str]:
    vehicles = [kind.vehicle for kind in kinds]
    windows, stops = problem.windows, problem.stops
    dimensions = problem.demands.shape[1]
    deadlines = (np.isfinite(windows[..., 1]).any(), *(math.isfinite(v.window[1]) for v in vehicles))
    used = {
        "windows": any(deadlines) or (any(map(times_matter, kinds)) and windows[..., 0].any()),
        "several windows": (windows[stops] != windows[stops, :1]).any(),
        "soft windows": problem.late_costs.any(),
        "breaks": any(v.breaks for v in vehicles),
        "release times": problem.release.any(),
        "reloads": any(v.reload_depots for v in vehicles),
        "setups at shared places": any(kind.setup.any() for kind in kinds),
        "two load dimensions": dimensions == 2,
        "three or more load dimensions": dimensions > 2,
        "pickups": problem.pickups.any(),
        "shipments": problem.shipments,
        "precedence": problem.precedences,
        "backhauls": problem.backhauls,
        "groups": any(len(group) > 1 for group in problem.groups),
        "prizes": problem.prizes.any(),
        "priorities": problem.priorities.any(),
        "mixed fleets": len(kinds) > 1,
        "several depots": len({end for v in vehicles for end in (v.start, v.end)} - {None}) > 1,
        "open routes": any(v.start is None or v.end is None for v in vehicles),
        "skills and allowed stops": any(kind.allowed is not None for kind in kinds),
        "locked steps": any(v.locked for v in vehicles),
        "a cap on duration": any(v.max_duration < math.inf for v in vehicles),
        "a price on duration": any(k.vehicle.duration_cost + k.completion_cost for k in kinds),
        "a price on task time": any(v.task_time_cost for v in vehicles),
        "a cap on distance or travel time": any(
            min(v.max_distance, v.max_travel_time) < math.inf for v in vehicles
        ),
    }
    return frozenset(name for name, is_used in used.items() if is_used)


def refuse(method: str, used: frozenset[str], unsupported: Collection[str]) -> None:
    if found := sorted(used.intersection(unsupported)):
        raise InputError(f"method {method} cannot handle {', '.join(found)}; method auto can")
