"""Random requests that mix the rules of fleets, with routes for them."""

import random

from tourmarket.formats.vroom import read_request
from tourmarket.model.plan import Plan

PLACES = 6


def _matrix(draw):
    return [[0 if a == b else draw.randint(50, 900) for b in range(PLACES)] for a in range(PLACES)]


def _task(draw, identity, origin):
    task = {"id": identity, "location_index": draw.randrange(1, PLACES), "service": draw.choice([0, 60])}
    if draw.random() < 0.3:
        opens = origin + draw.randrange(4000)
        task["time_windows"] = [[opens, opens + draw.choice([100, 3000])]]
        if draw.random() < 0.3:
            task["per_minute_late"] = 30
    return task | ({"setup": 20} if draw.random() < 0.2 else {})


def _vehicle(draw, identity, origin):
    vehicle = {"id": identity, "start_index": 0, "capacity": [10], "time_window": [origin, origin + 20000]}
    vehicle["costs"] = {"per_task_hour": draw.choice([0, 1800])}
    if draw.random() < 0.8:
        vehicle["end_index"] = 0
    if draw.random() < 0.2:
        vehicle["speed_factor"] = 0.83
    if draw.random() < 0.5:
        vehicle["driving_break"] = {"after": draw.choice([400, 1100]), "service": 120}
    if draw.random() < 0.4:
        window = [origin + 900, origin + draw.choice([1500, 5000])]
        vehicle["breaks"] = [{"id": 1, "service": draw.choice([60, 200]), "time_windows": [window]}]
    if draw.random() < 0.4:
        vehicle["regular_working_time"], vehicle["costs"]["per_overtime_hour"] = 1500, 3600
    return vehicle


def fleet_request(seed):
    """Job 3 may be split."""
    draw = random.Random(seed)
    origin = draw.choice([0, 1_800_000_000])
    jobs = [_task(draw, identity, origin) | {"delivery": [3]} for identity in (1, 2, 3)]
    jobs[2] |= {"splittable": True, "delivery": [7]}
    shipment = {"pickup": _task(draw, 4, origin), "delivery": _task(draw, 5, origin), "amount": [1]}
    for order in (jobs[0], shipment):
        if draw.random() < 0.5:
            order["max_ride_time"] = draw.choice([900, 2000])
    car = {"durations": _matrix(draw)}
    if draw.random() < 0.6:
        paces = [{"factor": 1.7}, {"durations": _matrix(draw)}, {"factor": 0.6}]
        car["periods"] = [{"from": origin + 700 * at + 300, **pace} for at, pace in enumerate(paces)]
    vehicles = [_vehicle(draw, identity, origin) for identity in (1, 2)]
    return {"vehicles": vehicles, "jobs": jobs, "shipments": [shipment], "matrices": {"car": car}}


def feasible_plans(seeds):
    """Each with its request."""
    for seed in seeds:
        request, draw = fleet_request(seed), random.Random(seed)
        problem = read_request(request)
        one, two, split, pickup, delivery = problem.stops.tolist()
        routes = [draw.sample([one, split], 2), draw.sample([two, split], 2)]
        route = draw.choice(routes)
        for stop, at in zip(
            (delivery, pickup), sorted(draw.choices(range(3), k=2), reverse=True), strict=True
        ):
            route.insert(at, stop)
        if (plan := Plan(problem, routes)).feasible:
            yield request, plan


def with_steps(request, answer, *, timed):
    """The request for plan mode, with an answer's steps."""

    def kept(step):
        keys = {key: step[key] for key in ("type", "id", "delivery") if key in step}
        return keys | ({"service_at": step["arrival"] + step["waiting_time"]} if timed else {})

    steps = {route["vehicle"]: list(map(kept, route["steps"])) for route in answer["routes"]}
    return request | {"vehicles": [v | {"steps": steps.get(v["id"], [])} for v in request["vehicles"]]}
