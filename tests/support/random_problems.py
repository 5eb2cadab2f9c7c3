"""Seeded problems that mix every feature, and brute force for the tiny ones."""

import random
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np

from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.travel import Profile
from tourmarket.model.vehicle import Break, Vehicle

DAY = 300


class _Maker:
    def __init__(self, seed, stops):
        self.random = random.Random(seed)
        self.arrays = np.random.default_rng(seed)
        self.share = self.random.choice((0.15, 0.3, 0.5))
        self.features = {}
        self.epoch = self.random.choice((0, 0, 4_000_000_000))
        self.size = stops + self.random.randint(1, 2)
        self.depots = self.random.sample(range(self.size), self.size - stops)
        self.stops = [node for node in range(self.size) if node not in self.depots]
        self.width = self.random.randint(1, 2)

    def uses(self, feature, share=1.0):
        return (
            self.features.setdefault(feature, self.random.random() < self.share)
            and self.random.random() < share
        )

    def some(self, share, **values):
        return {key: value for key, value in values.items() if self.uses(key, share)}

    def column(self, high, share=0.6):
        draws = [self.random.randint(1, high) * (self.random.random() < share) for _ in range(self.size)]
        return np.array([0 if node in self.depots else draw for node, draw in enumerate(draws)])

    def loads(self):
        return np.column_stack([self.column(7) for _ in range(self.width)])

    def amount(self, low, high):
        return [self.random.randint(low, high) for _ in range(self.width)]

    def windows(self, first=0, last=DAY):
        count = self.random.randint(1, 3) if self.uses("several windows") else 1
        times = sorted(self.random.sample(range(self.epoch + first, self.epoch + last), 2 * count))
        return list(zip(times[::2], times[1::2], strict=True))

    def matrix(self):
        matrix = self.arrays.integers(1, 50, (self.size, self.size)).astype(float)
        if self.uses("no road"):
            matrix[self.arrays.random(matrix.shape) < 0.15] = np.inf
        np.fill_diagonal(matrix, 0)
        return matrix

    def travel(self):
        if self.random.random() < 0.5:
            points = self.arrays.integers(0, 5, (self.size, 2)) * 8.3
            rounding = self.random.choice(("none", "round", "dimacs"))
            return {"coordinates": points, "rounding": rounding, **self.some(1, speed=1.5)}
        profiles = {
            name: Profile(
                durations=self.matrix(), **self.some(0.6, distances=self.matrix(), costs=self.matrix())
            )
            for name in ("default", "bike")
        }
        return {"profiles": profiles, **self.some(1, locations=self.arrays.integers(0, self.size, self.size))}

    def relations(self):
        free = self.random.sample(self.stops, len(self.stops))
        fields = {"shipments": [], "precedences": [], "groups": []}
        for _ in range(1 + len(free) // 6):
            if len(free) > 1 and self.uses("shipments"):
                fields["shipments"].append((free.pop(), free.pop(), self.amount(0, 6)))
            if len(free) > 1 and self.uses("groups"):
                fields["groups"].append([free.pop(), free.pop()])
        grouped = {stop for group in fields["groups"] for stop in group}
        order = [stop for row in fields["shipments"] for stop in row[:2]] + free
        if len(order) > 1 and self.uses("precedences"):
            pairs = list(combinations([stop for stop in order if stop not in grouped], 2))
            fields["precedences"] = self.random.sample(pairs, min(len(pairs), 1 + len(order) // 4))
        return fields, grouped

    def vehicle(self, profiled, tied):
        draw, choice = self.random.randint, self.random.choice
        breaks = [
            Break(
                duration=draw(0, 20),
                windows=self.windows(100 * order, 100 * order + 100),
                **self.some(0.5, max_load=self.amount(0, 10)),
            )
            for order in range(draw(1, 2))
        ]
        fields = self.some(
            0.7,
            start=choice([*self.depots, None]),
            end=choice([*self.depots, None]),
            window=(self.epoch + draw(0, 60), self.epoch + draw(200, DAY + 100)),
            fixed_cost=draw(0, 60),
            distance_cost=draw(0, 4) / 2,
            travel_time_cost=draw(0, 4) / 2,
            task_time_cost=draw(0, 4) / 2,
            duration_cost=draw(1, 4) / 2,
            max_stops=draw(1, 2 + len(self.stops) // 2),
            max_distance=draw(40, 200),
            max_travel_time=draw(40, 200),
            max_duration=draw(50, 250),
            profile="bike" if profiled else "default",
            speed_factor=choice((0.8, 1.25, 2)),
            type="van",
            allowed=self.random.sample(self.stops, len(self.stops) * 3 // 4),
            breaks=breaks,
            reload_depots=self.random.sample(self.depots, draw(1, len(self.depots))),
        )
        return Vehicle(
            capacity=self.amount(5, 14),
            skills=self.random.sample("ab", draw(1, 2)),
            max_reloads=1 if len(self.stops) < 6 else choice((None, 2)),
            tied=tied,
            count=1 if tied or len(self.stops) < 6 else draw(1, 3),
            **fields,
        )


def random_problem(seed, stops):
    maker = _Maker(seed, stops)
    travel, (relations, grouped) = maker.travel(), maker.relations()
    hours = [(maker.epoch + maker.random.randint(0, 30), maker.epoch + DAY + 50)]
    windows = [
        (hours if maker.uses("depot hours") else None) if node in maker.depots else maker.windows()
        for node in range(maker.size)
    ]
    release = maker.column(120, 0.4)
    fields = maker.some(
        1,
        pickups=maker.loads(),
        windows=windows,
        late_costs=maker.column(4) / 2,
        service=maker.column(15),
        setup=maker.column(15),
        service_per_type={"van": maker.column(15)},
        setup_per_type={"van": maker.column(15)},
        release=np.where(release, release + maker.epoch, 0),
        prizes=maker.column(80, 0.4),
        priorities=maker.column(5, 0.4),
        backhauls=maker.random.sample(maker.stops, stops // 3),
        backhaul_only_routes=True,
        skills=[maker.random.choice(("", "", "a", "b")) or None for _ in range(maker.size)],
    )
    # Optional stops and groups keep clear of priorities, so that the order of goals is beyond doubt.
    if "prizes" in fields:
        fields["prizes"][list(grouped)] = 0
    if "priorities" in fields:
        fields["priorities"][[*grouped, *np.flatnonzero(fields.get("prizes", []))]] = 0
    tied = maker.random.sample(maker.stops, 1) if maker.uses("tied") else ()
    fleet = [maker.vehicle("profiles" in travel, () if at else tied) for at in range(2 + stops // 12)]
    problem = Problem(
        vehicles=fleet, depots=maker.depots, demands=maker.loads(), **travel, **relations, **fields
    )
    if maker.uses("locked"):
        steps = maker.random.sample(maker.stops, min(stops, 2))
        if Plan(problem, [steps]).feasible:
            first = replace(fleet[0], count=1, steps=steps, locked=maker.random.randint(0, len(steps)))
            return replace(problem, vehicles=[first, *fleet[1:]])
    return problem


def feasible_routes(problem, number, objective="cost"):
    """Every route, with at most one reload, that breaks no rule. The empty route may be one."""
    reloads = problem.vehicle(number).reload_depots
    stops = problem.stops.tolist()
    for order in (order for count in range(len(stops) + 1) for order in permutations(stops, count)):
        reloading = [(*order[:at], depot, *order[at:]) for at in range(1, len(order)) for depot in reloads]
        for route in (order, *reloading):
            plan = Plan(problem, {number: route}, objective=objective)
            if all(fault.vehicle not in (number, None) for fault in plan.violations):
                yield route, plan


def goals(plan):
    """Lower is better: priority lost, required stops left out, vehicles where they count, value."""
    problem = plan.problem
    served = {stop for route in plan.routes for stop in route.stops}
    grouped = {stop for group in problem.groups for stop in group}
    absent = [stop for stop in problem.stops if stop not in served | grouped and not problem.prizes[stop]]
    missing = len(absent) + sum(served.isdisjoint(group) for group in problem.groups)
    fleet = len(plan.routes) if plan.objective.startswith("fleet") else 0
    return problem.priorities[absent].sum(), missing, fleet, plan.value


def best_plan(problem, objective):
    choices = []
    for number in range(problem.fleet_size):
        routes = sorted(feasible_routes(problem, number, objective), key=lambda found: -found[1].value)
        choices.append({frozenset(route) - set(problem.depots): route for route, _ in routes})
    plans = (
        Plan(
            problem,
            [cheapest[stops] for cheapest, stops in zip(choices, sets, strict=True)],
            objective=objective,
        )
        for sets in product(*choices)
        if sum(map(len, sets)) == len(frozenset().union(*sets))
    )
    return min((plan for plan in plans if plan.feasible), key=goals)


def left_out_though_it_fits(plan):
    """The required stops of their own that some vehicle could still take, in any place of its route."""
    problem, routes = plan.problem, {route.vehicle: route.stops for route in plan.routes}
    bound = {stop for row in (*problem.shipments, *problem.precedences) for stop in row[:2]}
    bound.update(stop for group in problem.groups for stop in group)

    def fits(stop, number):
        route, own = routes.get(number, ()), problem.vehicle(number)
        longer = ((*route[:at], stop, *route[at:]) for at in range(own.locked, len(route) + 1))
        plans = (Plan(problem, {number: stops}, objective=plan.objective) for stops in longer)
        return any(all(fault.vehicle not in (number, None) for fault in one.violations) for one in plans)

    left = [left.stop for left in plan.unassigned if left.stop not in bound and not problem.prizes[left.stop]]
    return [stop for stop in left if any(fits(stop, number) for number in range(problem.fleet_size))]
