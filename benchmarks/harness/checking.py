"""Judges a plan, whoever made it."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from benchmarks.harness.cases import Case

Routes = Mapping[int, Sequence[int]]


def check(case: Case, routes: Routes) -> dict[str, Any]:
    """Gives feasible, faults and, unless the plan is beyond pricing, routes, cost, distance and duration."""
    if case.checker is None:
        return _evaluate(case, routes)
    lines = [f"Route #{vehicle + 1}: {' '.join(map(str, stops))}\n" for vehicle, stops in routes.items()]
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.sol")
        plan.write_text("".join(lines))
        command = [sys.executable, str(case.checker), str(case.path), str(plan), "--rounding", case.rounding]
        finished = subprocess.run(command, capture_output=True, text=True)
    if not finished.stdout:
        raise RuntimeError(f"{case.checker.name} cannot judge {case.name}: {finished.stderr.strip()}")
    return dict(json.loads(finished.stdout))


def _evaluate(case: Case, routes: Routes) -> dict[str, Any]:
    from tourmarket.formats.reading import read
    from tourmarket.model.errors import InputError
    from tourmarket.model.plan import Plan

    problem = read(case.path, rounding=case.rounding)
    try:
        plan = Plan(problem, routes)
    except InputError as error:
        return {"feasible": False, "faults": [str(error)]}
    served = {stop for stops in routes.values() for stop in stops}
    covered = {stop for group in problem.groups if served.intersection(group) for stop in group}
    faults = [violation.message for violation in plan.violations] + [
        f"stop {left.stop} is not served"
        for left in plan.unassigned
        if left.stop not in covered and not problem.prizes[left.stop]
    ]
    figures = {"cost": plan.cost, "distance": plan.distance, "duration": plan.duration}
    return {"feasible": not faults, "routes": len(plan.routes), **figures, "faults": faults[:5]}
