"""The rules that fleets ask for, on the generated day of days.py. Each binds."""

from dataclasses import replace

import numpy as np

import tourmarket
from benchmarks.harness.days import DAY, HOUR, RULES, Rule, for_all_vehicles, roads, shipments
from tourmarket import Problem

RUSH_HOURS = [(0.5 * HOUR, 1.6), (2.5 * HOUR, 1.0), (7 * HOUR, 1.4), (9 * HOUR, 1.0)]


def _near_sets(problem: Problem, chance: np.random.Generator, size: int) -> list[list[int]]:
    """A fifth of the stops, in sets of near ones that are open all day."""
    free, sets = set(np.flatnonzero(problem.windows[:, -1, 1] == DAY).tolist()) - {0}, []
    while len(sets) < len(problem.stops) / 5 / size and len(free) >= size:
        stops = np.array(sorted(free))
        apart = np.hypot(*(problem.coordinates[stops] - problem.coordinates[chance.choice(stops)]).T)
        sets.append(chance.choice(stops[apart.argsort()[: 4 * size]], size, replace=False).tolist())
        free -= set(sets[-1])
    return sets


def _balanced(measure: str) -> Rule:
    def rule(problem: Problem, chance: np.random.Generator) -> Problem:
        return replace(for_all_vehicles(problem, count=len(problem.stops) // 16 + 1), balance=measure)

    return rule


def longest(problem: Problem, chance: np.random.Generator) -> Problem:
    """To be solved with that objective."""
    return for_all_vehicles(problem, count=len(problem.stops) // 16 + 1)


def change_cost(problem: Problem, chance: np.random.Generator) -> Problem:
    first = tourmarket.solve(problem, iterations=20 * len(problem.stops), workers=1)
    return replace(problem, previous={route.vehicle: route.stops for route in first.routes}, change_cost=300)


def job_rides(problem: Problem, chance: np.random.Generator) -> Problem:
    limits = np.where(chance.random(len(problem.stops)) < 0.3, 3 * HOUR, np.inf)
    return replace(problem, max_ride_times=[np.inf, *limits])


def shipment_rides(problem: Problem, chance: np.random.Generator) -> Problem:
    """To be compared with `shipments`."""
    problem, limits = shipments(problem, chance), np.full(problem.size, np.inf)
    for pickup, delivery, _ in problem.shipments:
        unavoidable = problem.windows[delivery, 0, 0] - problem.windows[pickup, -1, 1]
        limits[delivery] = max(unavoidable, 0) + 1.5 * HOUR
    return replace(problem, max_ride_times=limits)


def traffic(problem: Problem, chance: np.random.Generator) -> Problem:
    return replace(problem, periods=RUSH_HOURS)


def traffic_matrices(problem: Problem, chance: np.random.Generator) -> Problem:
    """On roads whose travel time is the cost, as in a request. To be compared with `roads`."""
    usual = roads(problem, chance).profiles["default"]
    periods = [
        (start, usual.durations * (1 + (factor - 1) * chance.uniform(0.5, 1.5, usual.durations.shape)))
        for start, factor in RUSH_HOURS
    ]
    problem = replace(problem, profiles={"default": replace(usual, periods=periods)})
    return for_all_vehicles(problem, distance_cost=0, travel_time_cost=10)


def driving_breaks(problem: Problem, chance: np.random.Generator) -> Problem:
    return for_all_vehicles(problem, driving_break=(0.75 * HOUR, 0.5 * HOUR))


def overtime(problem: Problem, chance: np.random.Generator) -> Problem:
    return for_all_vehicles(problem, regular_duration=4.5 * HOUR, overtime_cost=5)


def same_vehicle(problem: Problem, chance: np.random.Generator) -> Problem:
    labels = {stop: f"set {at}" for at, stops in enumerate(_near_sets(problem, chance, 3)) for stop in stops}
    return replace(problem, same_vehicle=[labels.get(node) for node in range(problem.size)])


def directly_after(problem: Problem, chance: np.random.Generator) -> Problem:
    return replace(problem, successions=_near_sets(problem, chance, 2))


def incompatible(problem: Problem, chance: np.random.Generator) -> Problem:
    goods = chance.choice(["", "food", "chemicals"], len(problem.stops), p=[0.5, 0.35, 0.15])
    return replace(problem, goods=[None, *goods], incompatible=[("food", "chemicals")])


def split_orders(problem: Problem, chance: np.random.Generator) -> Problem:
    """One order in twenty fills more than half a van."""
    demands, large = (
        problem.demands.copy(),
        chance.choice(problem.stops, len(problem.stops) // 20, replace=False),
    )
    demands[large, 0] = chance.integers(55, 120, len(large))
    return replace(problem, demands=demands, splittable=large)


FLEET_RULES: dict[str, Rule] = {
    f"balanced_{name}": _balanced(name) for name in ("stops", "duration", "distance", "load")
}
FLEET_RULES |= {
    rule.__name__: rule
    for rule in (
        *(
            longest,
            change_cost,
            job_rides,
            shipment_rides,
            traffic,
            traffic_matrices,
            driving_breaks,
            overtime,
        ),
        *(same_vehicle, directly_after, incompatible, split_orders),
    )
}
ALL_RULES = RULES | FLEET_RULES
