"""Runs one solver on one instance and gives a checked result."""

import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.harness.cases import Case
from benchmarks.harness.checking import check

ROOT = Path(__file__).resolve().parents[2]
SOLVERS = ("tourmarket", "pyvrp", "vroom", "hgs", "commiv", "ortools")
PARALLEL = ("tourmarket", "vroom")
COPY_SEED_STEP = 1000
MAXRSS_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`objective` None is the instance's own. `method`, `parameters` and `iterations` are tourmarket's."""

    solver: str = "tourmarket"
    time_limit: float | None = None
    iterations: int | None = None
    workers: int = 1
    seed: int = 1
    method: str = "auto"
    objective: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    label: str = ""  # the column's heading, if not the solver's name
    peer_python: str = sys.executable

    @property
    def patience(self) -> float:
        """Seconds until a run is killed: generous, since reading and building matrices are not timed."""
        return math.inf if self.time_limit is None else 3 * self.time_limit + 90


@dataclass(frozen=True, kw_only=True)
class Result:
    """`status` is ok, infeasible, unsupported, killed or failed. The figures are the checker's."""

    folder: str
    instance: str
    label: str
    objective: str
    time_limit: float | None
    workers: int
    seed: int
    status: str
    note: str = ""
    routes: int | None = None
    cost: float | None = None
    distance: float | None = None
    duration: float | None = None
    best_routes: int | None = None
    best_cost: float | None = None
    search_seconds: float | None = None
    wall_seconds: float = 0.0
    peak_megabytes: float = 0.0  # of the largest process
    history: Sequence[Sequence[float]] = ()
    statistics: Mapping[str, Any] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return self.status == "ok"

    @property
    def gap(self) -> float | None:
        """Per cent above the best known cost."""
        if not self.ok or self.cost is None or not self.best_cost:
            return None
        return 100 * (self.cost / self.best_cost - 1)

    def rank(self) -> tuple[bool, int, float]:
        return not self.ok, (self.routes or 0) if self.objective == "fleet" else 0, self.cost or 0.0


def usable_cores() -> list[int]:
    """Empty where the system cannot pin a process."""
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


def run(case: Case, settings: Settings, cores: Sequence[int] = ()) -> Result:
    """Pinned to `cores`, if given. A single-threaded peer gets the best of one run per worker, at once."""
    if settings.solver in PARALLEL or settings.workers == 1:
        return _run_once(case, settings, settings.seed, cores)

    def run_copy(copy: int) -> Result:
        core = [cores[copy % len(cores)]] if cores else []
        return _run_once(case, settings, settings.seed + COPY_SEED_STEP * copy, core)

    with ThreadPoolExecutor(settings.workers) as pool:
        return min(pool.map(run_copy, range(settings.workers)), key=Result.rank)


def _run_once(case: Case, settings: Settings, seed: int, cores: Sequence[int]) -> Result:
    objective = settings.objective or case.objective
    task = asdict(settings) | {"objective": objective, "seed": seed, "cores": list(cores)}
    answer = _search(task | {"path": str(case.path), "rounding": case.rounding}, settings)
    if "plan" in answer:
        verdict = check(case, {int(vehicle): stops for vehicle, stops in answer.pop("plan").items()})
        answer["status"] = "ok" if verdict.pop("feasible") else "infeasible"
        answer["note"] = "; ".join(verdict.pop("faults"))
        answer |= verdict
    comparable = objective == case.objective
    return Result(
        folder=case.folder,
        instance=case.name,
        label=settings.label or settings.solver,
        objective=objective,
        time_limit=settings.time_limit,
        workers=settings.workers,
        seed=settings.seed,
        best_routes=case.best_routes if comparable else None,
        best_cost=case.best_cost if comparable else None,
        **answer,
    )


def _search(task: dict[str, Any], settings: Settings) -> dict[str, Any]:
    python = sys.executable if settings.solver == "tourmarket" else settings.peer_python
    with tempfile.TemporaryDirectory() as folder:
        task_file, answer_file, log_file = (Path(folder, name) for name in ("task", "answer", "log"))
        task_file.write_text(json.dumps(task))
        command = [python, "-m", "benchmarks.harness.child", str(task_file), str(answer_file)]
        began = time.perf_counter()
        with log_file.open("w") as log:
            environment = os.environ | {"PYTHONPATH": str(ROOT)}
            process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        killed, megabytes = _wait(process, began + settings.patience)
        measured = {"wall_seconds": time.perf_counter() - began, "peak_megabytes": megabytes}
        if killed:
            return measured | {"status": "killed", "note": f"no answer in {settings.patience:g} s"}
        if not answer_file.exists():
            said = log_file.read_text(errors="replace").strip().splitlines()
            return measured | {"status": "failed", "note": said[-1] if said else f"exit {process.returncode}"}
        return measured | dict(json.loads(answer_file.read_text()))


def _wait(process: subprocess.Popen[bytes], deadline: float) -> tuple[bool, float]:
    """Whether the process had to be killed, and the peak memory of it or of its largest child."""
    killed = False
    while True:
        pid, status, usage = os.wait4(process.pid, os.WNOHANG)
        if pid:
            process.returncode = os.waitstatus_to_exitcode(status)
            return killed, usage.ru_maxrss / MAXRSS_PER_MEGABYTE
        if time.perf_counter() > deadline:
            os.kill(process.pid, signal.SIGKILL)
            killed = True
        time.sleep(0.02)


def append_result(path: Path, result: Result) -> None:
    with path.open("a") as file:
        file.write(json.dumps(asdict(result)) + "\n")


def read_results(path: Path) -> list[Result]:
    return [Result(**json.loads(line)) for line in path.read_text().splitlines() if line.strip()]
