"""Generated VROOM requests with road-like matrices, breaks, pickups, skills and shipments, against pyvroom.

    python -m benchmarks.real_requests [--requests 20] [--time-limit 1] [--peer-seconds 30]

Both solvers' routes are priced by pyvroom's plan mode, and compared in VROOM's order of goals.
"""

import argparse
import json
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from typing import Any

import numpy as np
import vroom

import tourmarket
from benchmarks.harness.days import DAY, HOUR, plain_day, road_matrices
from benchmarks.harness.tables import markdown_table
from benchmarks.vroom_oracle import Json, goals, vroom_check
from tourmarket.formats.vroom import read_request
from tourmarket.outputs.vroom import response


def real_request(seed: int, tasks: int) -> Json:
    """A fifth to three fifths of the tasks belong to shipments. The fleet has little to spare."""
    chance = np.random.default_rng(seed)
    day = plain_day(tasks, chance)
    roads = road_matrices(day.coordinates, chance)
    windows = day.windows[:, 0].astype(int).tolist()

    def task(node: int) -> Json:
        service = int(chance.integers(3, 12)) * 60
        return {"id": node, "location_index": node, "service": service, "time_windows": [windows[node]]}

    def skills() -> list[int]:
        return [int(chance.integers(1, 4))] if chance.random() < 0.25 else []

    def amount() -> list[int]:
        return [int(chance.integers(1, 10)), int(chance.integers(1, 6))]

    nodes, pairs = chance.permutation(day.stops).tolist(), int(tasks * chance.uniform(0.1, 0.3))
    shipments = []
    for _ in range(pairs):
        first, second = sorted((nodes.pop(), nodes.pop()), key=lambda node: windows[node][::-1])
        windows[second] = [
            windows[second][0],
            max(windows[second][1], min(windows[first][0] + 4 * HOUR, DAY)),
        ]
        shipments.append(
            {"pickup": task(first), "delivery": task(second), "amount": amount(), "skills": skills()}
        )
    jobs = [
        task(node) | {"pickup" if chance.random() < 0.25 else "delivery": amount(), "skills": skills()}
        for node in nodes
    ]
    rest = {"id": 1, "service": 2700, "time_windows": [[int(3.5 * HOUR), 5 * HOUR]]}
    costs = {"per_km": 40, "per_hour": 2500, "fixed": 3000} if seed % 2 else {}
    vehicles: list[Json] = [
        {
            "id": number,
            "start_index": 0,
            "end_index": 0,
            "time_window": [0, DAY],
            "breaks": [rest],
            "costs": costs,
        }
        | {
            "capacity": [(80, 120)[number % 2], 70],
            "skills": chance.choice([1, 2, 3], 2, replace=False).tolist(),
        }
        for number in range(tasks // 18 + 3)
    ]
    matrices = {name: getattr(roads, name).astype(int).tolist() for name in ("durations", "distances")}
    return {"vehicles": vehicles, "jobs": jobs, "shipments": shipments, "matrices": {"car": matrices}}


def theirs(request: Json, seconds: float) -> Json:
    problem = vroom.Input()
    problem._from_json(json.dumps(request), False)
    solution = problem.solve(5, nb_threads=1, timeout=timedelta(seconds=seconds))
    solution._distances = True
    return dict(solution.to_dict())


def compare(seed: int, tasks: int, seconds: float, peer_seconds: float) -> list[Any]:
    request = real_request(seed, tasks)
    problem, began = read_request(request), time.perf_counter()
    plan = tourmarket.solve(problem, time_limit=seconds, workers=1, seed=1)
    took, began = time.perf_counter() - began, time.perf_counter()
    peer = theirs(request, peer_seconds)
    peer_took = time.perf_counter() - began
    own, other = (vroom_check(request, solution) for solution in (response(plan), peer))
    return [seed, tasks, took, peer_took, goals(own)[1:], goals(other)[1:], len(own["summary"]["violations"])]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--requests", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=1.0)
    parser.add_argument("--peer-seconds", type=float, default=30.0)
    args = parser.parse_args()
    with ProcessPoolExecutor(2) as pool:
        sizes = enumerate(np.linspace(200, 1000, args.requests).astype(int).tolist(), args.first_seed)
        runs = [
            pool.submit(compare, seed, tasks, args.time_limit, args.peer_seconds) for seed, tasks in sizes
        ]
        rows = [run.result() for run in runs]
    heads = ["Seed", "Tasks", "Seconds", "pyvroom's", "Unassigned, cost", "pyvroom's", "Violations", "Cost"]
    cells = [
        [
            *map(str, row[:2]),
            f"{row[2]:.2f}",
            f"{row[3]:.1f}",
            *map(str, row[4:]),
            f"{row[4][1] / row[5][1] - 1:+.1%}",
        ]
        for row in rows
    ]
    print(markdown_table(heads, cells))
    return int(any(row[4] > row[5] or row[6] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
