"""Seeded problems with their instances, and the model's evaluator as the judge of the kernel's tours."""

import math
import random
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from tests.support.random_problems import random_problem
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.compile.items import Shape
from tourmarket.kernel.plan.convert import routes_of, tourplan_of
from tourmarket.kernel.plan.probe import Probe
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.rules.table import are_summed
from tourmarket.model.options import OBJECTIVES
from tourmarket.model.plan import Plan


def _summed(problem):
    """Without the rules that need the walk, which would correct a wrong summary."""
    vehicles = [replace(v, breaks=(), reload_depots=(), steps=(), locked=0) for v in problem.vehicles]
    windows = np.column_stack((problem.windows[:, 0, 0], problem.windows[:, -1, 1]))
    plain = {"late_costs": None, "release": None, "setup": None, "setup_per_type": {}}
    return replace(problem, vehicles=vehicles, windows=windows, **plain)


def _three_dimensions(problem):
    """The loads that bind move to the third dimension and beyond."""

    def shifted(amount, filler):
        return (filler, filler, *amount) if len(amount) else ()

    vehicles = [
        replace(
            vehicle,
            capacity=shifted(vehicle.capacity, 9),
            breaks=[replace(rest, max_load=shifted(rest.max_load, 9)) for rest in vehicle.breaks],
        )
        for vehicle in problem.vehicles
    ]
    tables = {name: np.pad(getattr(problem, name), ((0, 0), (2, 0))) for name in ("demands", "pickups")}
    shipments = [(a, b, shifted(amount, 0)) for a, b, amount in problem.shipments]
    return replace(problem, vehicles=vehicles, shipments=shipments, **tables)


class Case:
    """`room` multiplies the capacities, for longer tours."""

    def __init__(self, seed, stops, room=1, make=random_problem):
        problem = make(seed, stops)
        roomy = [replace(v, capacity=[room * limit for limit in v.capacity]) for v in problem.vehicles]
        problem = replace(problem, vehicles=roomy)
        if make is not random_problem:
            pass
        elif seed % 3 == 0:
            problem = _summed(problem)
        elif seed % 7 == 0:
            problem = _three_dimensions(problem)
        self.seed, self.random, self.problem = seed, random.Random(seed), problem
        self.objective = OBJECTIVES[seed % 5]
        self.instance = compile_problem(problem, self.objective)
        self.items = self.instance.tables.items
        self.walked = not are_summed(self.instance.rules)

    def __repr__(self):
        rules = ", ".join(sorted(rule.value for rule in self.instance.rules))
        return f"<seed {self.seed}: {self.objective}, {rules}>"

    def members(self, item):
        starts, nodes = self.items.members
        return nodes[starts[item] : starts[item + 1]].tolist()

    def value(self, kind, stops):
        """What the kernel should say that a tour costs, with the vehicle's price; infinite if infeasible."""
        if not len(stops):
            return math.inf if self.instance.kinds[kind].locked else 0.0
        number = self.instance.kinds[kind].numbers[0][0]
        plan = Plan(self.problem, {number: stops}, objective=self.objective)
        if any(fault.vehicle in (number, None) for fault in plan.violations):
            return math.inf
        lost = self.problem.prizes.sum() - self.problem.prizes[list(stops)].sum()
        return plan.value - lost + self.items.toll[list(stops)].sum() + self.instance.vehicle_price

    def evaluated(self, plan):
        return Plan(self.problem, routes_of(self.instance, plan), objective=self.objective)

    def random_plan(self):
        """Feasible and poor: random items go to random tours, at random places."""
        plan = tourplan_of(self.instance)
        tours = [(kind, stops.tolist()) for kind, stops in plan.tours()]
        tours += [(kind, []) for kind, count in enumerate(plan.spare) for _ in range(count)]
        absent = []
        for item in self.random.sample(plan.absent.tolist(), len(plan.absent)):
            for _ in range(8):
                kind, stops = self.random.choice(tours)
                longer = self.with_item(kind, stops, item)
                if Probe(self.instance, kind, longer).value < math.inf:
                    stops[:] = longer
                    break
            else:
                absent.append(item)
        spare = np.bincount([kind for kind, stops in tours if not stops], minlength=len(plan.spare))
        return Tourplan.of(tours, absent, spare)

    def with_item(self, kind, stops, item):
        """At random places that keep precedence, at times with a reload."""
        members, stops = self.members(item), list(stops)
        if self.items.shape[item] == Shape.GROUP:
            members = [self.random.choice(members)]
        at = len(self.instance.kinds[kind].locked)
        reloads = self.instance.kinds[kind].vehicle.reload_depots
        for stop in members:
            at = self.random.randint(at, len(stops))
            reloading = reloads and at and stops[at - 1] not in self.problem.depots
            new = [self.random.choice(reloads), stop] if reloading and self.random.random() < 0.3 else [stop]
            stops[at:at] = new
            at += len(new)
        return stops

    def tidy(self, stops):
        """Without reloads that begin or end an empty trip."""
        kept = []
        for node in stops:
            if node not in self.problem.depots or (kept and kept[-1] not in self.problem.depots):
                kept.append(node)
        return kept[:-1] if kept and kept[-1] in self.problem.depots else kept


def insertions(case, kind, stops, item):
    """Every way to add a stop, a pair or a member of a group."""
    source, members = case.instance.kinds[kind], case.members(item)
    places = range(len(source.locked), len(stops) + 1)
    if case.items.shape[item] == Shape.PAIR:
        for a, b in combinations_with_replacement(places, 2):
            yield [*stops[:a], members[0], *stops[a:b], members[1], *stops[b:]]
        return
    for stop in members:
        reloading = (new for depot in source.vehicle.reload_depots for new in ([depot, stop], [stop, depot]))
        for new in ([stop], *reloading):
            longer = (stops[:at] + new + stops[at:] for at in places)
            yield from (route for route in longer if route == case.tidy(route))


def cases(count, stops, room=1):
    return (Case(seed, stops, room) for seed in range(count))
