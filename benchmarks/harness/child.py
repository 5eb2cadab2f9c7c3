"""One search, in a process of its own: `python -m benchmarks.harness.child TASK.json ANSWER.json`."""

import importlib
import json
import os
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from benchmarks.harness.peers import UnsupportedError


def solve_with_tourmarket(task: SimpleNamespace) -> dict[str, Any]:
    import tourmarket

    problem = tourmarket.read(task.path, rounding=task.rounding)
    solve = tourmarket.solve  # resolved here, so that a lazy import is not timed as search
    began = time.perf_counter()
    plan = solve(
        problem,
        time_limit=task.time_limit,
        iterations=task.iterations,
        workers=task.workers,
        seed=task.seed,
        method=task.method,
        objective=task.objective,
        parameters=task.parameters,
    )
    return {
        "search_seconds": time.perf_counter() - began,
        "plan": {route.vehicle: route.stops for route in plan.routes},
        "history": plan.history,
        "statistics": dict(plan.statistics),
    }


def solve_with_peer(task: SimpleNamespace) -> dict[str, Any]:
    try:
        if task.objective not in ("cost", "fleet"):
            raise UnsupportedError(f"objective {task.objective}")
        search = importlib.import_module(f"benchmarks.harness.peers.with_{task.solver}").prepare(task)
    except UnsupportedError as error:
        return {"status": "unsupported", "note": str(error)}
    began = time.perf_counter()
    routes = search()
    return {"search_seconds": time.perf_counter() - began, "plan": routes}


def main(task_file: str, answer_file: str) -> None:
    task = SimpleNamespace(**json.loads(Path(task_file).read_text()))
    if task.cores:
        os.sched_setaffinity(0, task.cores)
    answer = solve_with_tourmarket(task) if task.solver == "tourmarket" else solve_with_peer(task)
    Path(answer_file).write_text(json.dumps(answer, default=lambda value: value.tolist()))


if __name__ == "__main__":
    main(*sys.argv[1:])
