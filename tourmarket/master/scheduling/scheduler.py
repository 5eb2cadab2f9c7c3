"""The master's state machine: events in, messages out. It does no I/O and reads no clock."""

import math
from collections import deque
from collections.abc import Callable
from itertools import count
from typing import Any

from tourmarket import __version__
from tourmarket.master.scheduling.assignment import admitted, assign
from tourmarket.master.scheduling.job import Job, Lease, Worker
from tourmarket.master.schemes.scheme import Work
from tourmarket.proto import limits
from tourmarket.proto import messages as wire

STRIKES = 3
_BEATS_PER_LEASE = 8
_OVERTIME = 0.02  # the last tasks are sized to end at the limit, so they get a moment before the stop
_CANCEL_GRACE = 1.0
_HEAD_START = 0.5  # seconds of a shared worker that a new job has before the older ones get their turn


class Scheduler:
    """After each event the caller empties `outbox` and `ended`, and calls `advance` again by `alarm`.

    `grace` is how long a job waits past its limit for stopped searches. With `own_workers`, an invalid
    result can only be the job's fault, and counts against it.
    """

    def __init__(
        self,
        log: Callable[[str], None],
        warn: Callable[[str], None],
        *,
        lease: float = limits.LEASE_SECONDS,
        grace: float = 0.5,
        own_workers: bool = False,
    ) -> None:
        self.jobs: dict[str, Job] = {}
        self.workers: dict[bytes, Worker] = {}
        self.outbox: deque[tuple[bytes, wire.Message]] = deque()
        self.ended: deque[Job] = deque()
        self.alarm = -math.inf
        self._log, self._warn = log, warn
        self._lease, self._grace, self._own_workers = lease, grace, own_workers
        self._numbers = count(1)
        self._now = 0.0
        self._swept = -math.inf
        self._reassign = False
        self._stirred: dict[Job, None] = {}  # jobs whose idle workers are worth another question

    def add(self, job: Job, now: float) -> None:
        self._move_on(now)
        self.jobs[job.id] = job
        job.note_best(now)
        self._reassign = True
        self._settle()

    def cancel(self, job: Job, now: float) -> None:
        self._move_on(now)
        if not job.ended:
            self._wind_up(job, "cancelled", now, now + _CANCEL_GRACE)
            self._settle()

    def fail(self, job: Job, reason: str, now: float) -> None:
        self._move_on(now)
        self._end(job, "failed", reason)
        self._settle()

    def receive(self, peer: bytes, message: wire.FromWorker, now: float) -> None:
        self._move_on(now)
        worker = self.workers.get(peer)
        if isinstance(message, wire.Hello):
            self._join(peer, message)
        elif worker is None:
            self.outbox.append((peer, wire.Refused("rejoin", "the master does not know this worker")))
        else:
            worker.heard = now
            self._hear(worker, message)
        self._settle()

    def lose(self, peer: bytes, reason: str, now: float, *, blame: bool) -> None:
        """A worker is gone. With `blame`, its task may be what killed it."""
        self._move_on(now)
        if peer in self.workers:
            self._drop(self.workers[peer], reason, blame=blame)
            self._settle()

    def advance(self, now: float) -> None:
        if now < self.alarm:
            return
        self._move_on(now)
        if now >= self._swept + self._lease / _BEATS_PER_LEASE:
            self._sweep()
        self.alarm = self._swept + self._lease / _BEATS_PER_LEASE
        self._stirred.update(dict.fromkeys(self.jobs.values()))
        self._settle()

    def _move_on(self, now: float) -> None:
        """A master that stood still gave out no work, so that time is not the jobs'. A caller's own is."""
        if now - self._now > self._lease / 2 and not self._own_workers:
            for job in self.jobs.values():
                job.run_clock(0.0, self._now)
                job.pace(now)
        self._now = now

    # Workers

    def _join(self, peer: bytes, hello: wire.Hello) -> None:
        if hello.release != __version__:
            reason = f"the master is tourmarket {__version__}, but this worker is {hello.release[:20]}"
            self.outbox.append((peer, wire.Refused("version", reason)))
            return
        name = "".join(filter(str.isprintable, hello.name[:100]))
        for known in [w for w in self.workers.values() if w.peer == peer or w.name == name]:
            self._drop(known, "it started anew", blame=known.peer != peer)
        self.workers[peer] = Worker(peer, name, next(self._numbers), self._now, self._now)
        self.outbox.append((peer, wire.Welcome(hello.session, self._lease / _BEATS_PER_LEASE)))
        self._log(f"worker {name} joined")
        self._reassign = True

    def _hear(self, worker: Worker, message: wire.FromWorker) -> None:
        lease = worker.lease
        match message:
            case wire.Result() if lease and message.task == lease.task:
                self._merge(worker, lease, message)
            case wire.Failure() if lease and message.task == lease.task:
                self._dismiss(worker, f"its task failed: {message.reason[:2000]}", blame=True)
            case wire.Beat() if lease and message.computing == lease.task:
                worker.due = min(lease.latest, max(worker.due, self._now + self._lease))
            case wire.Fetch() if lease and message.job == lease.job.id:
                self.outbox.append(
                    (worker.peer, wire.part_of(message.job, lease.job.document, message.offset))
                )
            case wire.Bye():
                self._drop(worker, "it was stopped", blame=False)

    def _merge(self, worker: Worker, lease: Lease, result: wire.Result) -> None:
        job, now = lease.job, self._now
        seconds = min(result.seconds, now - lease.since)
        if lease.work is None:
            job.count_workers(now)
            job.loaded.add(worker)
        elif not job.ended:
            try:
                job.scheme.accept(lease.work, result.payload, job.moment(now))
            except Exception as error:  # whatever an answer sets off must not reach other jobs
                self._dismiss(worker, f"its result is invalid: {error!r}", blame=self._own_workers)
                return
            worker.count_speed(result.payload.get("processor_share"), seconds)
            if job.is_paced:
                self._pace(job)
            job.tasks += 1
            job.busy_seconds += seconds
            job.note_best(now)
        if lease.since >= job.struck_at and _search_of(lease) == job.struck_search:
            job.strikes = 0
        worker.lease, worker.due = None, math.inf
        worker.count_busy(seconds, now)
        job.searching.discard(worker)
        if job in worker.jobs:
            worker.jobs[job] += now - lease.since
        else:
            self._unload(worker, job)
        self._stirred[job] = None
        self._review(job)
        self._employ(worker)

    def _sweep(self) -> None:
        now = self._now
        # A master that stood still could hear nobody, so that time does not count against a lease.
        stalled = now - self._swept > self._lease / 2
        self._swept = now
        for worker in list(self.workers.values()):
            if stalled:
                worker.heard, worker.due = now, max(worker.due, now + self._lease)
            if now > worker.heard + self._lease:
                self._dismiss(worker, f"it was silent for {self._lease:g} s", blame=False)
            elif worker.lease and now > worker.due:
                self._dismiss(worker, "its lease ran out", blame=now > worker.lease.latest)
            elif worker.keeps_a_job_waiting(now):
                self._dismiss(worker, "a new job needs it, and its task has no end in sight", blame=False)
            else:
                self.outbox.append((worker.peer, wire.Ping()))  # a send is how a dead peer shows

    def _dismiss(self, worker: Worker, reason: str, *, blame: bool) -> None:
        self.outbox.append((worker.peer, wire.Refused("rejoin", reason)))
        self._drop(worker, reason, blame=blame)

    def _drop(self, worker: Worker, reason: str, *, blame: bool) -> None:
        del self.workers[worker.peer]
        (self._warn if blame and worker.lease else self._log)(f"worker {worker.name} left: {reason}")
        lease, worker.lease = worker.lease, None
        if lease:
            lease.job.searching.discard(worker)
            if lease.work:
                self._tell(lease.job, lease.job.scheme.abandon, lease.work)
            self._unload(worker, lease.job)
        for job in list(worker.jobs):
            self._unassign(worker, job)
        if lease and blame:
            self._strike(lease, f"{worker.name}: {reason}")
        self._reassign = True

    def _strike(self, lease: Lease, reason: str) -> None:
        """Counts losses one after the other: a host that dies with many workers is one strike."""
        job = lease.job
        if lease.since >= job.struck_at:
            job.strikes, job.struck_at, job.struck_search = job.strikes + 1, self._now, _search_of(lease)
            if job.strikes >= STRIKES:
                what = f"its task ({job.struck_search}) brought down {STRIKES} workers in a row"
                self._end(job, "failed", f"{what}; the last was {reason}")

    # Assignments and tasks

    def _settle(self) -> None:
        while self._reassign or self._stirred:
            if self._reassign:
                self._reassign = False
                self._assign_all()
                continue
            job = next(iter(self._stirred))
            del self._stirred[job]
            self._review(job)
            dry = False
            for worker in list(job.idle):
                if not (dry and worker in job.loaded):
                    self._offer(worker, job)
                    dry = dry or (worker.lease is None and job.workers_are_alike)
            self._review(job)

    def _assign_all(self) -> None:
        pairs = assign(self.workers.values(), admitted(self.jobs.values(), len(self.workers)))
        kept = set(pairs)
        for worker in self.workers.values():
            for job in [job for job in worker.jobs if (worker, job) not in kept]:
                self._unassign(worker, job)
        for worker, job in pairs:
            if job not in worker.jobs and not job.ended:
                worker.jobs[job] = min(worker.jobs.values(), default=0.0) - _HEAD_START
                job.workers[worker] = None
                if worker.lease is None:
                    job.idle[worker] = None
                self._stirred[job] = None
        for job in self.jobs.values():
            self._pace(job)

    def _pace(self, job: Job) -> None:
        due = job.time_at(job.limit)
        job.pace(self._now)
        if job.time_at(job.limit) != due:
            self._stirred[job] = None

    def _unassign(self, worker: Worker, job: Job) -> None:
        worker.jobs.pop(job, None)
        job.workers.pop(worker, None)
        job.idle.pop(worker, None)
        if not worker.lease or worker.lease.job is not job:
            self._unload(worker, job)

    def _unload(self, worker: Worker, job: Job) -> None:
        self._stirred[job] = None
        if worker in job.loaded:
            job.count_workers(self._now)
            job.loaded.remove(worker)
            self._tell(job, job.scheme.worker_left, worker.number)
            if self.workers.get(worker.peer) is worker:
                self.outbox.append((worker.peer, wire.Forget(job.id)))

    def _employ(self, worker: Worker) -> None:
        """Offers a worker that has just become free to its jobs, the least served first."""
        for job in worker.jobs:
            job.idle[worker] = None
        for job in sorted(worker.jobs, key=worker.jobs.__getitem__):
            if worker.lease is None:
                self._stirred[job] = None
                self._review(job)
                self._offer(worker, job)

    def _offer(self, worker: Worker, job: Job) -> None:
        if job.ended or job.ending:
            return
        if worker not in job.loaded:
            size = len(job.document)
            data = job.document[: size if size <= limits.PART_BYTES else 0]
            task = self._lend(worker, job, None)
            load = wire.Load(task, job.id, job.token, size, job.past.status.objective, data)
            self.outbox.append((worker.peer, load))
            return
        if job.started is None:
            if len(job.loaded) < (job.fixed_share or 0) and self._now < job.quorum_until:
                return
            job.start(self._now)
            self._log(f"job {job.id} started")
        work = self._tell(job, job.scheme.next_work, worker.number, job.moment(self._now))
        if work is not None:
            job.searching.add(worker)
            task = self._lend(worker, job, work)
            self.outbox.append((worker.peer, wire.Task(task, job.id, work.search, work.payload)))

    def _lend(self, worker: Worker, job: Job, work: Work | None) -> int:
        latest = self._now + 4 * (work.seconds if work else math.inf) + 6 * self._lease
        worker.lease = Lease(next(self._numbers), job, work, self._now, latest)
        worker.due = self._now + self._lease
        for served in worker.jobs:
            served.idle.pop(worker, None)
        return worker.lease.task

    # Jobs

    def _review(self, job: Job) -> None:
        """Moves a job towards its end if that is due, and sets the alarm for its next concern."""
        if job.ended:
            return
        now, scheme = self._now, job.scheme
        job.note_best(now)
        if job.started is not None and not job.ending:
            deadline = job.time_at(job.limit)
            if scheme.done:
                self._wind_up(job, "done", now, now + self._grace)
            elif now >= deadline and job.score is not None:
                self._wind_up(job, "done", deadline + _OVERTIME, now + self._grace)
            else:
                self._wake(deadline)
                if scheme.wake_at is not None and job.idle:
                    self._wake(job.time_at(scheme.wake_at) + 1e-6)
        if not job.ending:
            return
        if not job.searching or now >= job.end_at:
            planless = job.ending == "done" and job.score is None
            self._end(job, *(("failed", "the search ended without a plan") if planless else (job.ending, "")))
            return
        if now >= job.stop_at:
            job.stop_at = math.inf
            self._stop(job)
        self._wake(min(job.stop_at, job.end_at))

    def _wake(self, time: float) -> None:
        if self._now < time < self.alarm:
            self.alarm = time

    def _wind_up(self, job: Job, state: str, stop_at: float, end_at: float) -> None:
        if not job.ending:
            job.ending, job.stop_at, job.end_at = state, stop_at, end_at
            self._stirred[job] = None

    def _stop(self, job: Job) -> None:
        for worker in (*job.workers, *job.searching.difference(job.workers)):
            if worker.lease and worker.lease.job is job:
                self.outbox.append((worker.peer, wire.Stop(worker.lease.task)))

    def _end(self, job: Job, state: str, message: str) -> None:
        if job.ended:
            return
        job.end(state, self._now)
        job.message = message
        self._stop(job)
        for worker in list(job.workers):
            self._unassign(worker, job)
        del self.jobs[job.id]
        self.ended.append(job)
        self._reassign = True
        best = f", best {job.score.cost:.10g} with {job.score.vehicles} vehicles" if job.score else ""
        self._log(
            f"job {job.id} {state} after {job.clock(self._now):.2f} s{best}{message and ': ' + message}"
        )

    def _tell(self, job: Job, method: Callable[..., Any], *arguments: Any) -> Any:
        """Calls a scheme's method. A fault in it fails that job alone."""
        try:
            return None if job.ended else method(*arguments)
        except Exception as error:
            import traceback

            self._warn(traceback.format_exc())
            self._end(job, "failed", f"internal error in the scheme: {error!r}")
            return None


def _search_of(lease: Lease) -> str:
    return lease.work.search if lease.work else "loading the problem"
