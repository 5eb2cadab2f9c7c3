"""How a plan shares its stops among the vehicles: how evenly, and how unlike an earlier plan."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from tourmarket.model.drive import Drive
from tourmarket.model.problem import Problem
from tourmarket.model.route import Move, Violation, Workload
from tourmarket.model.tables import Tables
from tourmarket.model.tolerance import TOLERANCE

Routes = Mapping[int, Sequence[int]]


def all_share(problem: Problem, objective: str) -> bool:
    """Whether idle vehicles count towards the mean. They do not where as few as possible are to be used."""
    unlimited = any((vehicle.count or 0) >= max(len(problem.stops), 2) for vehicle in problem.vehicles)
    return not unlimited and not objective.startswith("fleet")


def workload_of(problem: Problem, objective: str, drives: Sequence[Drive]) -> Workload | None:
    if problem.balance is None or not drives:
        return None
    shares = {drive.number: drive.workload(problem.balance) for drive in drives}
    mean = sum(shares.values()) / (problem.fleet_size if all_share(problem, objective) else len(shares))
    allowed = mean * (1 + problem.balance_tolerance)
    if problem.balance == "stops":
        allowed = max(allowed, math.ceil(mean))
    busiest = max(shares, key=shares.__getitem__)
    return Workload(problem.balance, busiest, shares[busiest], mean, allowed)


def imbalance(tables: Tables, workload: Workload | None) -> list[Violation]:
    if workload is None or workload.busiest <= workload.allowed + TOLERANCE:
        return []
    tolerance = 100 * tables.problem.balance_tolerance
    text = (
        f"{tables.vehicle_name(workload.vehicle)}: its {workload.measure}, {workload.busiest:.10g}, "
        f"{'are' if workload.measure == 'stops' else 'is'} {workload.busiest / workload.mean - 1:.1%} "
        f"above the mean of {workload.mean:.6g}, where balance allows {tolerance:g}%"
    )
    return [Violation("balance", text, workload.vehicle, None, workload.busiest - workload.allowed)]


def previous_routes(problem: Problem) -> Routes:
    steps = {number: vehicle.steps for number, vehicle in problem._numbered() if vehicle.steps}
    return steps if problem.previous is None else problem.previous


def holders(problem: Problem, routes: Routes) -> dict[int, list[int]]:
    """The vehicle of each visit to each stop."""
    found, depots = defaultdict(list), set(problem.depots)
    for number, stops in routes.items():
        for stop in stops:
            if stop not in depots:
                found[stop].append(number)
    return dict(found)


def moves(problem: Problem, previous: Routes, routes: Routes) -> tuple[Move, ...]:
    now = holders(problem, routes) if previous else {}
    return tuple(
        Move(stop, before[0], after)
        for stop, before in holders(problem, previous).items()
        for after in now.get(stop, [None])
        if after not in before
    )
