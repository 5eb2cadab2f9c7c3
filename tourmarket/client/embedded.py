"""solve(): a master and its workers for one job, on private sockets."""

import math
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import numpy as np
import zmq

from tourmarket.client.interrupts import held_interrupts
from tourmarket.client.request import FilePath, Initial, checked_plan, options_for, search_settings
from tourmarket.kernel.plan.convert import routes_of
from tourmarket.master import methods
from tourmarket.master.job import Job, new_job
from tourmarket.master.loop import Loop
from tourmarket.master.scheduler import Scheduler
from tourmarket.model.errors import InputError, InputWarning
from tourmarket.model.options import Options, default_time_limit
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.proto.codec import Bytes
from tourmarket.proto.documents import DOCUMENTS
from tourmarket.proto.messages import JobStatus
from tourmarket.proto.sockets import Context, Link
from tourmarket.worker.crew import MOST_PROCESSES, Crew, usable_cores
from tourmarket.worker.shelf import Shelf, mapped
from tourmarket.worker.worker import Worker

Progress = Callable[[JobStatus], object]

_INSIDE = "inproc://master"
_GRACE = 0.2  # seconds past the limit for stopped searches to answer
_QUORUM_SECONDS = 60.0  # how long a repeatable search waits for all of its workers
_PROGRESS_SECONDS = 0.1
_PROCESS_START_SECONDS = 0.1  # a child cannot arrive in time for a shorter search


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    method: str | None = None,
    objective: str | None = None,
    workers: int | None = None,
    initial: Initial | None = None,
    config: FilePath | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Searches on this machine's cores and returns the best plan; Ctrl-C returns the best so far.

    `time_limit` is seconds for the whole call. With `iterations`, equal seed and workers give an equal plan.
    `config` is a TOML file, which arguments override. `progress` gets the job's status ten times a second.
    """
    began = time.monotonic()
    settings = search_settings(locals())
    options, workers = options_for(problem, settings), settings.get("workers", usable_cores())
    if type(workers) is not int or not 1 <= workers <= MOST_PROCESSES:
        raise InputError(f"workers must be a whole number from 1 to {MOST_PROCESSES}, not {workers!r}")
    stops = len(problem.stops)
    seconds = default_time_limit(stops) if options.time_limit is None else options.time_limit
    alone = not stops or (options.iterations is None and seconds < _PROCESS_START_SECONDS)
    with Crew(0 if alone else workers - 1) as crew, held_interrupts() as interrupts:
        return search(problem, options, crew, began, progress, interrupts)


def search(
    problem: Problem,
    options: Options,
    crew: Crew,
    began: float,
    progress: Progress | None,
    interrupts: list[int],
) -> Plan:
    """Solves with `crew` and one worker in this process. A given time limit counts from `began`."""
    past = new_job("local", problem, options, time.time())
    if past.status.ended:
        return checked_plan(problem, past.outcome())
    faults: list[str] = []
    scheduler = Scheduler(lambda _: None, faults.append, grace=_GRACE, own_workers=True)
    with ExitStack() as resources:
        context = zmq.Context()
        resources.callback(context.term)
        loop = Loop(context, scheduler, _INSIDE)
        resources.callback(loop.close)
        loop.bind(_INSIDE)
        document: Bytes = np.empty(0, np.uint8)
        token = os.urandom(8).hex()
        if crew.folder:
            loop.bind(crew.endpoint)
            document = _lay_out(problem, os.path.join(crew.folder, token))
        instance, scheme = methods.prepare(problem, options)
        resources.enter_context(_own_worker(context, token, problem))
        resources.callback(crew.close)
        job = Job(
            past, scheme, partial(routes_of, instance), document, repeatable=options.iterations is not None
        )
        job.token = token
        if options.time_limit is not None:
            job.deadline = began + options.time_limit - _evaluation_seconds(problem)
        if job.repeatable:
            job.fixed_share = crew.size + 1
            job.quorum_until = min(time.monotonic() + _QUORUM_SECONDS, job.deadline)
        scheduler.add(job, time.monotonic())
        _drive(loop, job, crew, progress, interrupts)
    if job.state == "failed":
        error = RuntimeError(job.message)
        error.add_note("\n".join(faults))
        raise error
    for fault in faults:
        warnings.warn(fault, RuntimeWarning, stacklevel=3)
    if job.state == "cancelled":
        warnings.warn("interrupted: this is the best plan so far", InputWarning, stacklevel=3)
    return checked_plan(problem, job.snapshot(time.monotonic()).outcome())


def _evaluation_seconds(problem: Problem) -> float:
    """Roughly what the evaluator will need of the time limit."""
    return problem.size * (25e-6 if np.isfinite(problem.windows[..., 1]).any() else 7e-6)


def _lay_out(problem: Problem, path: str) -> Bytes:
    """Writes the problem where the crew looks for it first, so that they all map one copy."""
    with open(path, "wb") as file:
        file.writelines(DOCUMENTS.pieces(problem))
    return np.frombuffer(mapped(path), np.uint8)


@contextmanager
def _own_worker(context: Context, token: str, problem: Problem) -> Iterator[None]:
    lifeline, hold = os.pipe()
    worker = Worker(Link(context, _INSIDE), "own", Shelf(None, {token: problem}), lambda _: None)
    thread = threading.Thread(target=worker.run, args=(lifeline,), name="tourmarket worker", daemon=True)
    thread.start()
    try:
        yield
    finally:
        os.write(hold, b".")
        thread.join()
        os.close(lifeline)
        os.close(hold)


def _drive(loop: Loop, job: Job, crew: Crew, progress: Progress | None, interrupts: list[int]) -> None:
    report_at = -math.inf
    while not job.ended:
        now = time.monotonic()
        if interrupts and job.score is not None:
            loop.scheduler.cancel(job, now)
        if now >= report_at:
            report_at = now + _PROGRESS_SECONDS
            crew.tend(lambda _: None)
            if progress and job.started is not None:
                progress(job.status(now))
        loop.turn(report_at)
    if progress:
        progress(job.status(time.monotonic()))
