"""Solves seeded random VROOM requests that mix all features, with pyvroom as the oracle.

    python -m benchmarks.vroom_oracle [--requests 200] [--time-limit 1] [--workers 1] [--exploration 5]

pyvroom's plan mode must find no violation in our routes and must give them our costs. Both solvers' routes
are priced by that plan mode, and compared in VROOM's order of goals: priority served, tasks served, cost.
"""

import argparse
import json
import math
import random
import sys
from typing import Any, NamedTuple

import vroom

import tourmarket
from tourmarket.formats.vroom import read_request
from tourmarket.outputs.vroom import response

Json = dict[str, Any]

DAY = 36_000
TYPES = ("van", "truck")
SHARE_AS_GOOD = 0.98


class _Maker:
    """Each feature is in about half of the requests, and there on some of the tasks or vehicles."""

    def __init__(self, seed: int, most_tasks: int) -> None:
        self.random = random.Random(seed)
        self.tasks = self.random.randint(min(5, most_tasks), most_tasks)
        self.size = max(3, round(self.tasks * self.random.uniform(0.6, 1.3)))
        self.width = self.random.randint(0, 3)
        self.epoch = self.random.choice((0, 0, 1_700_000_000))
        self.features: dict[str, bool] = {}

    def uses(self, feature: str, share: float = 0.5) -> bool:
        return self.features.setdefault(feature, self.random.random() < 0.55) and self.random.random() < share

    def some(self, prefix: str, **values: Any) -> Json:
        return {key: value for key, value in values.items() if self.uses(f"{prefix}.{key}")}

    def amount(self, low: int, high: int) -> list[int]:
        return [self.random.randint(low, high) for _ in range(self.width)]

    def windows(self, first: int, last: int) -> list[list[int]]:
        count = self.random.randint(1, 3) if self.uses("several windows") else 1
        times = sorted(self.random.sample(range(self.epoch + first, self.epoch + last), 2 * count))
        return [times[at : at + 2] for at in range(0, len(times), 2)]

    def matrices(self) -> Json:
        points = [(self.random.uniform(0, 2500), self.random.uniform(0, 2500)) for _ in range(self.size)]
        noise = 0.5 if self.uses("detours", 1) else 0.0

        def matrix(scale: float) -> list[list[int]]:
            return [
                [round(math.dist(a, b) * scale * (1 + noise * self.random.random())) for b in points]
                for a in points
            ]

        profiles = {"car": {"durations": matrix(1), "distances": matrix(12)}}
        if self.uses("profiles", 1):
            profiles["bike"] = {"durations": matrix(1.7), "distances": matrix(10)}
        for profile in profiles.values():
            if self.uses("cost matrices"):
                profile["costs"] = matrix(1.3)
        return profiles

    def visit(self, identity: int, first: int = 0, last: int = DAY) -> Json:
        draw = self.random.randint
        return {"id": identity, "location_index": self.random.randrange(self.size)} | self.some(
            "task",
            service=draw(0, 900),
            setup=draw(0, 400),
            service_per_type={self.random.choice(TYPES): draw(0, 900)},
            setup_per_type={self.random.choice(TYPES): draw(0, 400)},
            time_windows=self.windows(first, last),
            description=f"task {identity}",
        )

    def order(self) -> Json:
        return self.some("order", skills=[self.random.randint(1, 3)], priority=self.random.randint(0, 100))

    def job(self, identity: int) -> Json:
        loads = self.some("job", delivery=self.amount(0, 9), pickup=self.amount(0, 9))
        return self.visit(identity) | self.order() | loads

    def shipment(self, identity: int) -> Json:
        ends = {"pickup": self.visit(identity, 0, DAY * 2 // 3), "delivery": self.visit(identity, DAY // 4)}
        return ends | self.order() | {"amount": self.amount(0, 9)}

    def rest(self, identity: int) -> Json:
        first = DAY // 4 * identity
        keys = {"id": identity, "service": self.random.randint(0, 1800)}
        keys |= {"time_windows": self.windows(first, first + DAY // 5)}
        return keys | (self.some("break", max_load=self.amount(0, 30)) if self.width else {})

    def vehicle(self, identity: int, profiles: Json) -> Json:
        draw = self.random.randint
        profile = self.random.choice(sorted(profiles))
        costs = self.some("costs", fixed=draw(0, 4000), per_task_hour=draw(0, 4000))
        if "costs" not in profiles[profile]:
            costs |= self.some("costs", per_hour=draw(500, 7000), per_km=draw(0, 200))
        ends = {
            key: draw(0, self.size - 1) if self.uses("depots") else 0 for key in ("start_index", "end_index")
        }
        if self.uses("open routes", 0.4):
            del ends[self.random.choice(sorted(ends))]
        keys = {"id": identity, "profile": profile, "costs": costs, "capacity": self.amount(15, 50), **ends}
        keys["skills"] = self.random.sample((1, 2, 3), draw(1, 3))
        return keys | self.some(
            "vehicle",
            type=self.random.choice(TYPES),
            time_window=[self.epoch + draw(0, DAY // 5), self.epoch + draw(DAY * 4 // 5, DAY)],
            breaks=[self.rest(number) for number in range(1, draw(2, 3))],
            speed_factor=round(self.random.uniform(0.6, 1.8), 2),
            max_tasks=draw(2, 15),
            max_travel_time=draw(3000, 15_000),
            max_distance=draw(40_000, 200_000),
        )


def random_request(seed: int, most_tasks: int = 50) -> Json:
    maker = _Maker(seed, most_tasks)
    profiles = maker.matrices()
    pairs = maker.random.randint(1, maker.tasks // 2) if maker.uses("shipments", 1) else 0
    fleet = maker.random.randint(1, 2 + maker.tasks // 7)
    return {
        "vehicles": [maker.vehicle(10 + number, profiles) for number in range(fleet)],
        "jobs": [maker.job(number) for number in range(maker.tasks - 2 * pairs)],
        "shipments": [maker.shipment(number) for number in range(pairs)],
        "matrices": profiles,
    }


def _ask(request: Json, exploration: int | None) -> Json:
    problem = vroom.Input()
    problem._from_json(json.dumps(request), False)
    solution = problem.check() if exploration is None else problem.solve(exploration, nb_threads=1)
    solution._distances = True
    return solution.to_dict()


def vroom_solve(request: Json, exploration: int) -> Json:
    return _ask(request, exploration)


def with_steps(request: Json, solution: Json) -> Json:
    """The request, with the solution's routes as its vehicles' steps."""
    additions = {}
    for route in solution["routes"]:
        steps = route["steps"]
        additions[route["vehicle"]] = {
            "steps": [{key: step[key] for key in ("type", "id") if key in step} for step in steps],
            # Plan mode starts a vehicle without hours no earlier than the first window on its route, and then
            # finds delays even in VROOM's own routes. Hours around the route only narrow what is allowed.
            "time_window": [max(0, steps[0]["arrival"] - DAY), steps[-1]["arrival"] + DAY],
        }
    return request | {"vehicles": [additions.get(v["id"], {}) | v for v in request["vehicles"]]}


def vroom_check(request: Json, solution: Json) -> Json:
    """pyvroom's plan mode on a solution's routes."""
    return _ask(with_steps(request, solution), None)


def goals(solution: Json) -> tuple[int, int, int]:
    """Lower is better."""
    summary = solution["summary"]
    return -summary["priority"], summary["unassigned"], summary["cost"]


def route_costs(solution: Json) -> dict[int, int]:
    return {route["vehicle"]: route["cost"] for route in solution["routes"]}


class Verdict(NamedTuple):
    valid: bool
    same_costs: bool
    ours: tuple[int, int, int]
    theirs: tuple[int, int, int]


def judge(request: Json, exploration: int, **options: Any) -> Verdict:
    ours = response(tourmarket.solve(read_request(request), **options))
    checked = vroom_check(request, ours)
    theirs = vroom_check(request, vroom_solve(request, exploration))
    valid = not checked["summary"]["violations"]
    return Verdict(valid, route_costs(checked) == route_costs(ours), goals(checked), goals(theirs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--requests", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--most-tasks", type=int, default=50)
    parser.add_argument("--time-limit", type=float, default=1.0, help="seconds for each request")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--exploration", type=int, default=5, help="pyvroom's level, from 0 to 5")
    args = parser.parse_args()
    verdicts = []
    for seed in range(args.first_seed, args.first_seed + args.requests):
        request = random_request(seed, args.most_tasks)
        verdict = judge(request, args.exploration, time_limit=args.time_limit, workers=args.workers, seed=1)
        verdicts.append(verdict)
        if not (verdict.valid and verdict.same_costs and verdict.ours <= verdict.theirs):
            print(f"seed {seed}: {verdict}", file=sys.stderr)
    counts = {
        "no violation in plan mode": sum(verdict.valid for verdict in verdicts),
        "equal costs": sum(verdict.same_costs for verdict in verdicts),
        "at least as good": sum(verdict.ours <= verdict.theirs for verdict in verdicts),
        "better": sum(verdict.ours < verdict.theirs for verdict in verdicts),
    }
    for label, count in counts.items():
        print(f"{label:<26}{count:>5} of {len(verdicts)}")
    valid, same, as_good, _ = counts.values()
    return int(min(valid, same) < len(verdicts) or as_good < SHARE_AS_GOOD * len(verdicts))


if __name__ == "__main__":
    sys.exit(main())
