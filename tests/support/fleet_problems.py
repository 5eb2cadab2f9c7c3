"""Seeded problems with the fleet rules: one at a time on a plain day, or any mix with all others."""

import random
from dataclasses import replace

import numpy as np

from tests.support.random_problems import DAY, random_problem
from tourmarket import Plan, Problem, Vehicle


def _fleet(problem, change):
    return replace(problem, vehicles=[replace(vehicle, **change()) for vehicle in problem.vehicles])


def _free_stops(problem, chance):
    """In no group, and in random order."""
    stops = sorted(set(problem.stops.tolist()).difference(*problem.groups))
    return chance.sample(stops, len(stops))


def traffic(problem, chance):
    epoch = problem.windows[:, 0, 0].max() // 1e9 * 1e9
    starts = [epoch + start for start in chance.sample(range(DAY // 3), chance.randint(1, 3))]
    factors = [(start, chance.choice((0.5, 1.0, 1.5, 2.5))) for start in starts]
    if not problem.profiles or chance.random() < 0.3:
        return replace(problem, periods=factors)
    arrays = np.random.default_rng(chance.randrange(99))
    profiles = {
        name: replace(
            own,
            periods=[(starts[0], own.durations * arrays.uniform(0.5, 2, own.durations.shape)), *factors[1:]],
        )
        for name, own in problem.profiles.items()
    }
    return replace(problem, profiles=profiles)


def driving_breaks(problem, chance):
    return _fleet(problem, lambda: {"driving_break": (chance.randint(15, 60), chance.randint(3, 20))})


def overtime(problem, chance):
    return _fleet(
        problem, lambda: {"regular_duration": chance.randint(20, 120), "overtime_cost": chance.randint(1, 6)}
    )


def ride_times(problem, chance):
    limits = np.full(problem.size, np.inf)
    for stop in set(problem.stops.tolist()) - {pickup for pickup, _, _ in problem.shipments}:
        limits[stop] = chance.choice((np.inf, chance.randint(20, 70)))
    return replace(problem, max_ride_times=limits)


def same_vehicle(problem, chance):
    stops = _free_stops(problem, chance)[: 2 + len(problem.stops) // 3]
    labels = {stop: f"label {chance.randrange(1 + len(stops) // 4)}" for stop in stops}
    return replace(problem, same_vehicle=[labels.get(node) for node in range(problem.size)])


def directly_after(problem, chance):
    linked = {stop for row in (*problem.shipments, *problem.precedences) for stop in row[:2]}
    stops = [stop for stop in _free_stops(problem, chance) if stop not in linked][
        : 2 + len(problem.stops) // 4
    ]
    return replace(problem, successions=[stops[at : at + 2] for at in range(len(stops) - 1) if at % 3 < 2])


def incompatible(problem, chance):
    goods = [
        None if node in problem.depots else chance.choice(("", "a", "b", "c")) for node in range(problem.size)
    ]
    return replace(problem, goods=goods, incompatible=[("a", "b"), ("c", "b")])


def change_cost(problem, chance):
    previous = {}
    for stop in problem.stops.tolist()[1:]:
        previous.setdefault(chance.randrange(min(problem.fleet_size, 3)), []).append(stop)
    return replace(problem, previous=previous, change_cost=chance.randint(3, 30))


def split_orders(problem, chance):
    shipped = {stop for row in problem.shipments for stop in row[:2]}
    return replace(
        problem, splittable=[stop for stop in _free_stops(problem, chance) if stop not in shipped][::2]
    )


def balance(problem, chance):
    return replace(
        problem, balance=chance.choice(("stops", "duration", "distance", "load")), balance_tolerance=0.3
    )


OF_ONE_TOUR = (
    traffic,
    driving_breaks,
    overtime,
    ride_times,
    same_vehicle,
    directly_after,
    incompatible,
    change_cost,
)
OF_THE_PLAN = (split_orders, balance)


def mixed(seed, stops, rules=OF_ONE_TOUR):
    """A rule that the locked steps could not keep is left out."""
    problem, chance = random_problem(seed, stops), random.Random(-seed)
    for rule in rules:
        if chance.random() < 0.3:
            changed = rule(problem, chance)
            locked = any(vehicle.locked for vehicle in problem.vehicles)
            if not locked or rule in (overtime, change_cost, *OF_THE_PLAN):
                problem = changed
            elif rule in (traffic, driving_breaks):
                steps = {n: own.steps[: own.locked] for n, own in changed._numbered() if own.locked}
                problem = changed if Plan(changed, steps).feasible else problem
    return problem


def plain(seed, stops):
    """Two vehicles, some windows and perhaps a shipment."""
    arrays = np.random.default_rng(seed)
    opens = arrays.integers(0, 90, stops)
    windows = [(at, at + 50) if arrays.random() < 0.5 else None for at in opens]
    shipments = [(1, 2, 3)] * (seed % 3 == 0)
    return Problem(
        coordinates=arrays.uniform(0, 30, (stops + 1, 2)),
        demands=[0, *arrays.integers(1, 6, stops)],
        service=4,
        windows=[(0, DAY), *windows],
        shipments=shipments,
        vehicles=[Vehicle(capacity=3 * stops, travel_time_cost=seed % 2), Vehicle(capacity=2 * stops + 2)],
    )
