"""Solves seeded random VROOM requests that mix all features, with pyvroom as the oracle.

    python -m benchmarks.vroom_oracle [--requests 200] [--time-limit 1] [--workers 1] [--exploration 5]

pyvroom's plan mode must find no violation in our routes and must give them our costs. Both solvers' routes
are priced by that plan mode, and compared in VROOM's order of goals: priority served, tasks served, cost.

With --plans, nothing is solved: both plan modes judge random steps, and their whole outputs are compared.
"""

import argparse
import json
import math
import random
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import vroom

import tourmarket
from tourmarket.formats.vroom import judge_steps, read_request
from tourmarket.model.errors import InputError
from tourmarket.outputs.vroom import plan_mode_response, response

Json = dict[str, Any]

DAY = 36_000
TYPES = ("van", "truck")
SHARE_AS_GOOD = 0.98
PLAN_VERDICTS = SAME, BOTH_REFUSE, BETTER_TIMES, ONLY_VROOM_REFUSES = (
    "equal in every key",
    "refused by both",
    "better times than VROOM's",
    "drivable, but refused by VROOM",
)
_ENDS = ("pickup", "delivery")
_FIXED_TIMES = ("service_at", "service_after", "service_before")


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
    solution._distances = any("distances" in matrices for matrices in request["matrices"].values())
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


def random_plan(seed: int, most_tasks: int = 12) -> Json:
    """A request whose vehicles have steps in any order, with breaks left out and some times fixed."""
    request, draw = random_request(seed, most_tasks), random.Random(seed)
    epoch = _Maker(seed, most_tasks).epoch
    tasks = [{"type": "job", "id": job["id"]} for job in request["jobs"]]
    tasks += [{"type": kind, "id": row[kind]["id"]} for row in request["shipments"] for kind in _ENDS]
    routes: list[list[Json]] = [[] for _ in request["vehicles"]]
    for task in tasks:
        if draw.random() < 0.9:
            draw.choice(routes).append(task)
    for vehicle, steps in zip(request["vehicles"], routes, strict=True):
        draw.shuffle(vehicle.get("breaks", []))
        if not steps:
            continue
        steps += [{"type": "break", "id": b["id"]} for b in vehicle.get("breaks", ()) if draw.random() < 0.8]
        draw.shuffle(steps)
        vehicle["steps"] = steps = [{"type": "start"}, *steps, {"type": "end"}]
        for at, step in enumerate(steps):
            if draw.random() < 0.08:
                # VROOM's output does not show a wait at the end.
                key = draw.choice(_FIXED_TIMES[-1:] if step["type"] == "end" else _FIXED_TIMES)
                step[key] = epoch + round(DAY * (at + draw.uniform(0, 2)) / (len(steps) + 1))
    return request


def differences(ours: Any, theirs: Any, path: str = "") -> Iterator[str]:
    """The paths at which two outputs differ, but for our added keys, the clock and the order of sets."""
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for key in sorted((ours.keys() | theirs.keys()) - {"reason", "message"}):
            if key not in ours or key not in theirs:
                yield f"{path}.{key}"
            elif not path.endswith("computing_times"):
                yield from differences(ours[key], theirs[key], f"{path}.{key}")
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        if path.endswith(("violations", "unassigned")):
            ours, theirs = (sorted(rows, key=_identity) for rows in (ours, theirs))
        for at, pair in enumerate(zip(ours, theirs, strict=True)):
            yield from differences(*pair, f"{path}[{at}]")
    elif ours != theirs or type(ours) is not type(theirs):
        yield path


def _identity(row: Json) -> tuple[Any, ...]:
    return row.get("cause"), row.get("type"), row.get("id")


def _timing_goals(route: Json) -> tuple[int, int, int]:
    outside = sum(violation.get("duration", 0) for violation in route["violations"])
    start, end = (route["steps"][at]["arrival"] for at in (0, -1))
    return outside, end - start, start


def compare_plan_modes(request: Json) -> str:
    """One of PLAN_VERDICTS, or else what is wrong."""
    try:
        theirs = _ask(request, None)
    except vroom._vroom.VroomInputException:
        theirs = None
    try:
        ours = plan_mode_response(judge_steps(request, read_request(request)))
    except InputError:
        return "refused by us alone" if theirs else BOTH_REFUSE
    if theirs is None:
        return ONLY_VROOM_REFUSES if _keeps_fixed_times(request, ours) else "a fixed time is not kept"
    paths = list(differences(ours, theirs))
    if not paths:
        return SAME
    pairs = [pair for pair in zip(ours["routes"], theirs["routes"], strict=True) if any(differences(*pair))]
    if pairs and all(_is_timed_better(*pair) for pair in pairs) and _keeps_fixed_times(request, ours):
        return BETTER_TIMES
    return f"differs at {paths[0]}"


def _is_timed_better(ours: Json, theirs: Json) -> bool:
    """VROOM can miss the best times: it looks only near the windows, and may not drive before a break."""
    if abs(ours["duration"] - theirs["duration"]) > len(ours["steps"]):  # more than rounding explains
        return False
    outside, day, start = (a - b for a, b in zip(_timing_goals(ours), _timing_goals(theirs), strict=True))
    # Both ends of a day are cut to seconds, so equal days can show a difference of one.
    is_better = (outside, 0 if abs(day) <= 1 else day, start) < (0, 0, 0)
    untimed = {"type", "id", "location_index", "setup", "service", "load"}
    return is_better and not any(
        path.split(".")[-1].split("[")[0] in untimed for path in differences(ours, theirs)
    )


def _keeps_fixed_times(request: Json, solution: Json) -> bool:
    given = [step for vehicle in request["vehicles"] for step in vehicle.get("steps", ())]
    starts = [s["arrival"] + s["waiting_time"] for route in solution["routes"] for s in route["steps"]]
    return all(
        step.get("service_after", 0)
        <= start
        == step.get("service_at", start)
        <= step.get("service_before", start)
        for step, start in zip(given, starts, strict=True)
    )


def _compare_plans(seeds: range, most_tasks: int) -> int:
    counts: Counter[str] = Counter()
    for seed in seeds:
        counts[verdict := compare_plan_modes(random_plan(seed, most_tasks))] += 1
        if verdict not in PLAN_VERDICTS:
            print(f"seed {seed}: {verdict}", file=sys.stderr)
    for verdict in PLAN_VERDICTS:
        print(f"{verdict:<36}{counts[verdict]:>5} of {len(seeds)}")
    return int(not counts.keys() <= set(PLAN_VERDICTS))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--requests", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--most-tasks", type=int, default=50)
    parser.add_argument("--time-limit", type=float, default=1.0, help="seconds for each request")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--exploration", type=int, default=5, help="pyvroom's level, from 0 to 5")
    parser.add_argument("--plans", action="store_true", help="compare the plan modes")
    args = parser.parse_args()
    if args.plans:
        return _compare_plans(range(args.first_seed, args.first_seed + args.requests), args.most_tasks)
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
