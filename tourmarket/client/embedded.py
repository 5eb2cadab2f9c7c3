"""solve(): a master and its workers for one job, on private sockets."""

import math
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Unpack

import numpy as np
import zmq

from tourmarket.client.interrupts import held_interrupts
from tourmarket.client.request import checked_plan, prepared, search_settings
from tourmarket.client.search_options import SearchOptions, known, takes_search_options
from tourmarket.master.scheduling.allowance import is_counted_by_default, job_for
from tourmarket.master.scheduling.job import Job
from tourmarket.master.scheduling.loop import Loop
from tourmarket.master.scheduling.progress import new_job
from tourmarket.master.scheduling.scheduler import Scheduler
from tourmarket.model.errors import InputError, InputWarning
from tourmarket.model.options import Options, default_time_limit
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.proto.codec import Bytes
from tourmarket.proto.documents import DOCUMENTS
from tourmarket.proto.messages import JobStatus
from tourmarket.proto.sockets import Context, Link
from tourmarket.worker.children import MOST_PROCESSES, ChildProcesses, usable_cores
from tourmarket.worker.problem_cache import ProblemCache, mapped
from tourmarket.worker.worker import Worker

Progress = Callable[[JobStatus], object]

_INSIDE = "inproc://master"
_GRACE = 0.2  # seconds past the limit for stopped searches to answer
_QUORUM_SECONDS = 60.0  # how long a repeatable search waits for all of its workers
_PROGRESS_SECONDS = 0.1
_PROCESS_START_SECONDS = 0.1  # a child cannot arrive in time for a shorter search


@takes_search_options
def solve(
    problem: Problem,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[SearchOptions],
) -> Plan:
    """Searches on this machine's cores and returns the best plan; Ctrl-C returns the best so far.

    A time limit holds for the whole call.

    Args:
        problem: What to plan.
        workers: How many search at once; by default one for each usable core.
        progress: Called with the job's status ten times a second, and at the end.
        **options: See `SearchOptions`.
    """
    began = time.monotonic()
    settings = search_settings({**known(options, "workers", "progress"), "workers": workers})
    problem, chosen = prepared(problem, settings)
    workers = settings.get("workers", usable_cores())
    if type(workers) is not int or not 1 <= workers <= MOST_PROCESSES:
        raise InputError(f"workers must be a whole number from 1 to {MOST_PROCESSES}, not {workers!r}")
    stops = len(problem.stops)
    seconds = default_time_limit(stops) if chosen.time_limit is None else chosen.time_limit
    brief = chosen.iterations is None and seconds < _PROCESS_START_SECONDS
    alone = not stops or brief or is_counted_by_default(problem, chosen)
    with ChildProcesses(0 if alone else workers - 1) as children, held_interrupts() as interrupts:
        return search(problem, chosen, children, began, progress, interrupts)


def search(
    problem: Problem,
    options: Options,
    children: ChildProcesses,
    began: float,
    progress: Progress | None,
    interrupts: list[int],
) -> Plan:
    """Solves with `children` and one worker in this process. A given time limit counts from `began`."""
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
        if children.folder:
            loop.bind(children.endpoint)
            document = _lay_out(problem, os.path.join(children.folder, token))
        job = job_for(past, problem, options, document)
        resources.enter_context(_own_worker(context, token, problem))
        resources.callback(children.close)
        job.token = token
        if options.time_limit is not None:
            job.deadline = began + options.time_limit - _evaluation_seconds(problem)
        if job.repeatable and job.fixed_share is None:
            job.fixed_share = children.size + 1
            job.quorum_until = min(time.monotonic() + _QUORUM_SECONDS, job.deadline)
        scheduler.add(job, time.monotonic())
        _drive(loop, job, children, progress, interrupts)
    if job.state == "failed":
        error = RuntimeError(job.message)
        error.add_note("\n".join(faults))
        raise error
    for fault in faults:
        warnings.warn(fault, RuntimeWarning, stacklevel=3)
    if job.state == "cancelled":
        warnings.warn("interrupted: this is the best plan so far", InputWarning, stacklevel=3)
    return checked_plan(problem, job.snapshot(time.monotonic()).outcome(), options.initial)


def _evaluation_seconds(problem: Problem) -> float:
    """Roughly what the evaluator will need of the time limit."""
    per_stop = 25e-6 if np.isfinite(problem.windows[..., 1]).any() else 7e-6
    return problem.size * (per_stop + 1e-11 * problem.size)  # collecting garbage takes ever longer


def _lay_out(problem: Problem, path: str) -> Bytes:
    """Writes the problem where the children look for it first, so that they all map one copy."""
    with open(path, "wb") as file:
        file.writelines(DOCUMENTS.pieces(problem))
    return np.frombuffer(mapped(path), np.uint8)


@contextmanager
def _own_worker(context: Context, token: str, problem: Problem) -> Iterator[None]:
    lifeline, hold = os.pipe()
    worker = Worker(Link(context, _INSIDE), "own", ProblemCache(None, {token: problem}), lambda _: None)
    thread = threading.Thread(target=worker.run, args=(lifeline,), name="tourmarket worker", daemon=True)
    thread.start()
    try:
        yield
    finally:
        os.write(hold, b".")
        thread.join()
        os.close(lifeline)
        os.close(hold)


def _drive(
    loop: Loop, job: Job, children: ChildProcesses, progress: Progress | None, interrupts: list[int]
) -> None:
    report_at = -math.inf
    while not job.ended:
        now = time.monotonic()
        if interrupts and job.score is not None:
            loop.scheduler.cancel(job, now)
        if now >= report_at:
            report_at = now + _PROGRESS_SECONDS
            children.tend(lambda _: None)
            if progress and job.started is not None:
                progress(job.status(now))
        loop.turn(report_at)
    if progress:
        progress(job.status(time.monotonic()))
