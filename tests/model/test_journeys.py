"""The evaluator against brute force, on tiny routes with whole-number times."""

import math
from dataclasses import replace
from functools import cache
from itertools import product
from random import Random

import pytest

from tourmarket import Break, Plan, Problem, Vehicle

CASES = 150


def each_case(draw):
    return [draw(Random(seed)) for seed in range(CASES)]


def ring(random, closes, vehicle=(), **rules):
    """For the route through the stops in their order."""
    size = 5 if "shipments" in rules else random.randint(2, 4)
    durations = [[random.randint(1, 5) * (a != b) for b in range(size)] for a in range(size)]
    windows = [(0, closes)]
    for stop in range(1, size):
        opens = random.randint(0, 7 * stop)
        windows.append((opens, opens + random.randint(2, 14)) if random.random() < 0.6 else (0, closes))
    service = [0, *(random.randint(0, 2) for _ in range(1, size))]
    vehicles = Vehicle(window=(0, closes), **dict(vehicle))
    return Problem(durations=durations, windows=windows, service=service, vehicles=vehicles, **rules)


def in_order(problem, objective="cost"):
    return Plan(problem, [range(1, problem.size)], objective=objective)


def hops(problem):
    """The usual travel time, window and service of each visit after the start."""
    matrix, nodes = problem.profiles["default"].durations, [*range(1, problem.size), 0]
    return [
        (int(matrix[before, node]), *map(int, problem.windows[node, 0]), int(problem.service[node]))
        for before, node in enumerate(nodes)
    ]


def begin(step):
    return step.arrival + step.waiting


def with_traffic(random):
    periods = [(start, random.choice([0.5, 1, 2, 3])) for start in random.sample(range(25), 3)]
    return ring(random, 40, periods=periods)


def end_by_ticks(problem, time):
    for left, opens, closes, service in hops(problem):
        while left > 0:
            factor = [1, *(factor for start, factor in problem.periods if start <= time)][-1]
            tick = min(math.floor(time) + 1 - time, left * factor)
            time, left = time + tick, round(left - tick / factor, 12)
        if time > closes + 1e-6:
            return math.inf
        time = max(time, opens) + service
    return time


def test_traffic():
    verdicts = set()
    for problem in each_case(with_traffic):
        plan, earliest = in_order(problem), end_by_ticks(problem, 0)
        verdicts.add(plan.feasible)
        assert plan.feasible == (earliest < math.inf)
        if plan.feasible:
            assert begin(plan.routes[0].steps[-1]) == pytest.approx(earliest)
            route = in_order(problem, "duration").routes[0]
            start = route.steps[0].arrival
            assert route.duration == pytest.approx(end_by_ticks(problem, start) - start, abs=1e-5)
            assert route.duration <= min(end_by_ticks(problem, s / 2) - s / 2 for s in range(80)) + 1e-5
    assert verdicts == {True, False}


def test_leaving_later_never_arrives_earlier():
    for problem in each_case(with_traffic)[:10]:
        ends = []
        for start in range(0, 24, 2):
            later = replace(problem, windows=None, vehicles=Vehicle(window=(start, 1000)))
            ends.append(round(begin(in_order(later).routes[0].steps[-1]), 6))
        assert ends == sorted(ends)


def with_driving_breaks(random):
    opens = random.randint(0, 14)
    fixed = Break(duration=random.randint(1, 4), windows=[(opens, opens + random.randint(0, 6))])
    rule = random.randint(2, 7), random.randint(1, 3)
    return ring(random, 32, {"driving_break": rule, "breaks": [fixed] * random.randint(0, 1)})


def ends_on_a_grid(problem):
    """The earliest end for each start, where in each second the driver may do anything."""
    vehicle, visits = problem.vehicles[0], hops(problem)
    most, rest = vehicle.driving_break

    @cache
    def end(time, at, gone, driven, owes_break):
        length, opens, closes, service = visits[at]
        if time > closes:
            return math.inf
        ends = [end(time + 1, at, gone, driven, owes_break), end(time + rest, at, gone, 0, owes_break)]
        if owes_break and (fixed := vehicle.breaks[0]).windows[0][0] <= time <= fixed.windows[0][1]:
            ends.append(end(time + fixed.duration, at, gone, driven * (fixed.duration < rest), False))
        if gone < length:
            if driven < most:
                ends.append(end(time + 1, at, gone + 1, driven + 1, owes_break))
        elif at + 1 == len(visits):
            ends.append(math.inf if owes_break else time)
        elif time >= opens:
            ends.append(end(time + service, at + 1, 0, driven, owes_break))
        return min(ends)

    return [end(start, 0, 0, 0, bool(vehicle.breaks)) for start in range(33)]


def assert_rested(route, vehicle):
    (most, rest), rested_at = vehicle.driving_break, 0
    for step in route.steps:
        assert step.travel_time - rested_at <= most + 1e-6
        if step.kind == "break" and step.service >= rest:
            rested_at = step.travel_time


def test_driving_breaks():
    verdicts = set()
    for problem in each_case(with_driving_breaks):
        plan, ends = in_order(problem), ends_on_a_grid(problem)
        verdicts.add(plan.feasible)
        assert plan.feasible == (ends[0] < math.inf)
        if plan.feasible:
            assert begin(plan.routes[0].steps[-1]) == pytest.approx(ends[0])
            assert_rested(plan.routes[0], problem.vehicles[0])
            route = in_order(problem, "duration").routes[0]
            assert_rested(route, problem.vehicles[0])
            least = min(end - start for start, end in enumerate(ends))
            # With a fixed break too, the evaluator does not try every start.
            most = ends[0] if problem.vehicles[0].breaks else least
            assert least - 1e-6 <= route.duration <= most + 1e-6
    assert verdicts == {True, False}


def with_rides(random):
    pairs = random.choice([[(1, 2), (3, 4)], [(1, 3), (2, 4)], [(1, 4), (2, 3)], [(2, 4)], [(1, 3)]])
    limits = [math.inf, *(random.randint(3, 4 * stop + 3) for stop in range(1, 5))]
    for pickup, _ in pairs:
        limits[pickup] = math.inf
    return ring(random, 32, shipments=[(*pair, 0) for pair in pairs], max_ride_times=limits)


def schedules(problem):
    """Each as the start, the times at which work begins, and the end."""
    pickup_of = {delivery: pickup for pickup, delivery, _ in problem.shipments}
    service, found = problem.service.astype(int).tolist(), [(start,) for start in range(33)]
    for node, (length, opens, closes, _) in enumerate(hops(problem), 1):
        boards = pickup_of.get(node, 0)
        limit = problem.max_ride_times[node % problem.size].item()
        found = [
            (*times, time)
            for times in found
            for ready in [max(opens, times[-1] + service[node - 1] + length)]
            for time in (range(ready, closes + 1) if node < problem.size else [ready] * (ready <= closes))
            if time - times[boards] - service[boards] <= limit
        ]
    return found


def test_ride_times():
    verdicts = set()
    for problem in each_case(with_rides):
        plan, possible = in_order(problem), schedules(problem)
        verdicts.add(plan.feasible)
        assert plan.feasible == bool(possible)
        if plan.feasible:
            shown = tuple(round(begin(step), 5) for step in plan.routes[0].steps)
            assert shown in possible and shown[-1] == min(times[-1] for times in possible)
            least = min(times[-1] - times[0] for times in possible)
            assert in_order(problem, "duration").value == pytest.approx(least)
    assert verdicts == {True, False}


def test_overtime_is_paid_on_the_shortest_day():
    paid = set()
    for problem in each_case(lambda random: ring(random, 40, {"regular_duration": 9, "overtime_cost": 7})):
        if (plan := in_order(problem)).feasible:
            overtime = max(0, min(end_by_ticks(problem, start) - start for start in range(40)) - 9)
            paid.add(bool(overtime))
            assert plan.routes[0].overtime == pytest.approx(overtime)
            assert plan.cost == pytest.approx(plan.distance + 7 * overtime)
    assert paid == {True, False}


def with_split_orders(random):
    """Stops 1 and 2 have two visits each, and stop 3 has one."""
    routes = random.choice([[[1, 2, 3], [2, 1]], [[1], [1, 2], [3, 2]], [[1, 0, 2, 1], [2, 3]]])
    vehicles = [Vehicle(capacity=random.randint(2, 6), reload_depots=[0]) for _ in routes]
    first, second, third = (random.randint(1, 6) for _ in range(3))
    loads = {"demands": [0, first, 0, third // 2], "pickups": [0, 0, second, 0]}
    if random.random() < 0.5:
        loads = {"demands": [0, first, second, third // 2]}
    return Problem(
        coordinates=[(x, 0) for x in range(4)], vehicles=vehicles, splittable=[1, 2], **loads
    ), routes


def fits(problem, routes, amounts):
    """`amounts` has those of each stop's visits."""
    amounts = {stop: iter(parts) for stop, parts in amounts.items()}
    for vehicle, stops in zip(problem.vehicles, routes, strict=True):
        for trip in "".join(map(str, stops)).split("0"):
            changes = [
                next(amounts[stop]) * (1 if problem.pickups[stop, 0] else -1) for stop in map(int, trip)
            ]
            leaves_with = -sum(change for change in changes if change < 0)
            if any(leaves_with + sum(changes[:at]) > vehicle.capacity[0] for at in range(len(trip) + 1)):
                return False
    return True


def test_the_amounts_of_split_orders():
    verdicts = set()
    for problem, routes in each_case(with_split_orders)[:40]:
        plan, (_, first, second, third) = Plan(problem, routes), (problem.demands + problem.pickups)[:, 0]
        verdicts.add(plan.feasible)
        assert plan.feasible == any(
            fits(problem, routes, {1: [a, first - a], 2: [b, second - b], 3: [third]})
            for a, b in product(range(int(first) + 1), range(int(second) + 1))
        )
        shown = {1: [], 2: [], 3: [third]}
        for route in plan.routes:
            for at, part in sorted(route.parts.items()):
                shown[route.stops[at]].append(part.delivered[0] + part.collected[0])
        assert (sum(shown[1]), sum(shown[2])) == (first, second)
        assert fits(problem, routes, shown) == plan.feasible
    assert verdicts == {True, False}


@pytest.mark.parametrize("measure", ["stops", "load", "distance", "duration"])
def test_balance(measure):
    places, demands, verdicts = [0, 4, 5, 6, 7], [0, 3, 1, 2, 4], set()
    problem = Problem(
        coordinates=[(x, 0) for x in places],
        demands=demands,
        service=3,
        vehicles=Vehicle(count=2),
        balance=measure,
    )
    for owners in product(range(2), repeat=4):
        routes = [[stop for stop, owner in enumerate(owners, 1) if owner == number] for number in range(2)]
        shares = []
        for stops in routes:
            distance, load = (
                2 * max(places[stop] for stop in [0, *stops]),
                sum(demands[stop] for stop in stops),
            )
            figures = {"stops": len(stops), "load": load, "distance": distance}
            shares.append(figures.get(measure, distance + 3 * len(stops)))
        plan = Plan(problem, routes)
        verdicts.add(plan.feasible)
        assert (plan.workload.busiest, plan.workload.mean) == (max(shares), sum(shares) / 2)
        assert plan.feasible == (20 * max(shares) <= 11 * sum(shares))
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("rules", "limits"),
    [
        ({"periods": [(5, 1), (12, 1)]}, {}),
        ({"max_ride_times": 1e6}, {}),
        ({}, {"driving_break": (1e6, 50)}),
        ({}, {"regular_duration": 1e6, "overtime_cost": 9}),
        ({"balance": "duration", "balance_tolerance": 1e6, "splittable": [1]}, {}),
    ],
)
def test_a_neutral_rule_changes_nothing(rules, limits):
    for problem in each_case(with_driving_breaks)[:50]:
        vehicle = replace(problem.vehicles[0], driving_break=None, duration_cost=1)
        plain = in_order(replace(problem, vehicles=vehicle))
        ruled = in_order(replace(problem, vehicles=replace(vehicle, **limits), **rules))
        assert ruled.feasible == plain.feasible
        if plain.feasible:
            assert (ruled.cost, ruled.duration) == pytest.approx((plain.cost, plain.duration))
