"""A generated delivery day, and its rules one at a time. Each rule binds: it changes the best plan."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tourmarket import Break, Problem, Profile, Vehicle

HOUR = 3600
DAY = 10 * HOUR
SPEED = 10.0  # metres a second
Rule = Callable[[Problem, np.random.Generator], Problem]


def plain_day(stops: int, chance: np.random.Generator) -> Problem:
    """Clustered stops in a square of 30 km, about 20 to a van. Half have a window of two to four hours."""
    centres = chance.uniform(0, 30_000, (stops // 40 + 2, 2))
    points = chance.normal(centres[chance.integers(len(centres), size=stops)], 2500)
    opens = chance.uniform(0.5 * HOUR, 6 * HOUR, stops).round()
    windows = np.column_stack((opens, opens + chance.integers(2, 5, stops) * HOUR))
    windows[chance.random(stops) < 0.5] = 0, DAY
    return Problem(
        coordinates=np.vstack(([15_000, 15_000], points)),
        speed=SPEED,
        demands=[0, *chance.integers(1, 10, stops)],
        service=600,
        windows=[(0, DAY), *windows],
        vehicles=Vehicle(count=None, capacity=100),
    )


def for_all_vehicles(problem: Problem, **changes: Any) -> Problem:
    return replace(problem, vehicles=[replace(vehicle, **changes) for vehicle in problem.vehicles])


def _by_stop(problem: Problem, values: Any) -> Any:
    values[0] = 0
    return values


def road_matrices(points: Any, chance: np.random.Generator) -> Profile:
    """Detours, one-way streets and faster long legs: neither symmetric nor multiples of each other."""
    straight = np.hypot(*(axis[:, None] - axis for axis in points.T))
    access = chance.uniform(0, 300, (2, len(points)))
    distances = straight * chance.uniform(1.15, 1.35, straight.shape) + access[0][:, None] + access[1]
    durations = (
        distances
        / (SPEED * (0.8 + np.minimum(straight / 10_000, 1)))
        * chance.uniform(0.95, 1.05, straight.shape)
    )
    same = straight == 0
    return Profile(
        distances=np.where(same, 0, distances.round()), durations=np.where(same, 0, durations.round())
    )


def roads(problem: Problem, chance: np.random.Generator) -> Problem:
    return replace(problem, profiles={"default": road_matrices(problem.coordinates, chance)})


def on_the_globe(problem: Problem, chance: np.random.Generator) -> Problem:
    """The same points by longitude and latitude."""
    degrees = problem.coordinates / 111_195 / (np.cos(np.radians(52)), 1) + (10, 52)
    return replace(problem, coordinates=degrees, metric="great-circle")


def caps(problem: Problem, chance: np.random.Generator) -> Problem:
    return for_all_vehicles(problem, max_stops=19, max_distance=90_000)


def hours(problem: Problem, chance: np.random.Generator) -> Problem:
    return for_all_vehicles(problem, max_duration=6 * HOUR, duration_cost=5)


def pickups(problem: Problem, chance: np.random.Generator) -> Problem:
    return replace(problem, pickups=_by_stop(problem, chance.integers(0, 10, problem.demands.shape)))


def three_loads(problem: Problem, chance: np.random.Generator) -> Problem:
    more = _by_stop(problem, chance.integers(1, 10, (problem.size, 2)))
    vehicles = [replace(v, capacity=[*v.capacity, 100, 105]) for v in problem.vehicles]
    return replace(problem, demands=np.hstack((problem.demands, more)), pickups=None, vehicles=vehicles)


def a_break(problem: Problem, chance: np.random.Generator) -> Problem:
    return for_all_vehicles(problem, breaks=[Break(duration=2700, windows=[(3.5 * HOUR, 5 * HOUR)])])


def two_windows(problem: Problem, chance: np.random.Generator) -> Problem:
    opens, closes = problem.windows[1:, 0].T
    shut = opens + (closes - opens) * chance.uniform(0.3, 0.5, len(opens))
    windows = np.stack((opens, shut, shut + (closes - opens) / 4, closes), axis=1).reshape(-1, 2, 2)
    return replace(problem, windows=[problem.windows[0], *windows])


def soft_windows(problem: Problem, chance: np.random.Generator) -> Problem:
    return replace(problem, late_costs=2)


def shipments(problem: Problem, chance: np.random.Generator) -> Problem:
    """Half of the stops, each with one that closes later."""
    pairs = chance.permutation(problem.stops)[: len(problem.stops) // 4 * 2].reshape(-1, 2)
    pairs = np.take_along_axis(pairs, problem.windows[pairs, -1, 1].argsort(axis=1), axis=1)
    loads = {name: getattr(problem, name).copy() for name in ("demands", "pickups")}
    amounts = 3 * problem.demands[pairs[:, 0]]
    for table in loads.values():
        table[pairs] = 0
    return replace(
        problem, shipments=[(*pair, amount) for pair, amount in zip(pairs, amounts, strict=True)], **loads
    )


def reloads(problem: Problem, chance: np.random.Generator) -> Problem:
    capacity = [limit / 2 for limit in problem.vehicles[0].capacity]
    return for_all_vehicles(problem, capacity=capacity, reload_depots=[0], fixed_cost=20_000)


def a_real_day(problem: Problem, chance: np.random.Generator) -> Problem:
    for rule in (three_loads, roads, caps, hours, pickups, a_break):
        problem = rule(problem, chance)
    return problem


RULES: dict[str, Rule] = {"plain": lambda problem, chance: problem} | {
    rule.__name__: rule
    for rule in (
        *(on_the_globe, roads, caps, pickups, three_loads, hours, a_break, two_windows, soft_windows),
        *(a_real_day, reloads, shipments),
    )
}


def day_with(names: list[str], stops: int, seed: int) -> Problem:
    from benchmarks.harness.fleet_days import ALL_RULES  # which builds on the rules above

    chance = np.random.default_rng(seed)
    problem = plain_day(stops, chance)
    for name in names:
        problem = ALL_RULES[name](problem, chance)
    return problem
