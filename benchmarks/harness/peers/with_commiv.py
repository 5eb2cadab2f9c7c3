"""commiv. It cools over a number of iterations, which short trials, not timed, set to fill the time."""

import time
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import commiv

from benchmarks.harness.peers.instances import PlainInstance

TRIAL_SHARE = 0.15  # of the time limit, which the last trial lasts at least


def prepare(task: SimpleNamespace) -> Callable[[], dict[int, list[int]]]:
    instance = PlainInstance(task)
    matrix, fleet = instance.matrix(), task.objective == "fleet"
    limits = instance.capacity, instance.opens, instance.closes, instance.service
    if instance.pairs:
        pickups, deliveries = map(list, zip(*instance.pairs, strict=True))
        amounts = [instance.demands[node] for node in pickups]
        solve = partial(commiv.solve_pdptw, matrix, pickups, deliveries, amounts, *limits)
    elif instance.timed or fleet:
        solve = partial(commiv.solve_vrptw, matrix, instance.demands, *limits)
    else:
        solve = partial(commiv.solve_cvrp, matrix, instance.demands, instance.capacity)
    budget = {"iters": _iterations(solve, task.time_limit)}
    wall_ms = max(1, round(1000 * task.time_limit))
    cap = instance.fields.get("vehicles") if instance.timed and not instance.pairs else None
    if fleet:
        # Here the clock ends the search, provided that the iterations do not run out first.
        budget = {"iters": 3 * budget["iters"], "fleet_min": True, "wall_ms": wall_ms}
    elif cap and len(solve(iters=2000).routes) > cap:  # a cap changes its search, so only where it binds
        budget |= {"max_vehicles": cap, "wall_ms": wall_ms}
    return lambda: dict(enumerate(solve(seed=task.seed, **budget).routes))


def _iterations(solve: Callable[..., Any], seconds: float) -> int:
    def timed(iterations: int) -> float:
        began = time.perf_counter()
        solve(iters=iterations)
        return time.perf_counter() - began

    set_up, iterations = timed(1), 1000
    while (spent := timed(iterations) - set_up) < TRIAL_SHARE * seconds:
        iterations *= 2
    return max(1, round(iterations * (seconds - set_up) / spent))
