"""A job, the workers that serve it, and the leases between the two."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.scheduling.progress import Progress, Routes, Snapshot
from tourmarket.master.schemes.scheme import Moment, Scheme, Work
from tourmarket.proto.codec import Bytes
from tourmarket.proto.messages import WorkerStatus

_LONG_TASK = 2.0  # seconds
_BUSY_WINDOW, _SPEED_WINDOW = 10.0, 0.05  # seconds
_LEAST_SPEED = 0.02


class Job(Progress):
    def __init__(
        self,
        past: Snapshot,
        scheme: Scheme,
        routes_of: Callable[[Tourplan], Routes],
        document: Bytes,
        *,
        repeatable: bool = False,
    ) -> None:
        super().__init__(past, scheme, routes_of)
        self.document, self.token = document, os.urandom(8).hex()
        self.repeatable = repeatable
        self.is_paced = False  # its clock runs only as fast as its workers serve it
        # A scheme without state in its workers that has no work for one has none for the next.
        self.workers_are_alike = type(scheme).worker_left is Scheme.worker_left
        self.fixed_share: int | None = None  # what a repeatable job's scheme is told, whoever comes or goes
        self.quorum_until = -math.inf  # until then, the start waits for all of the fixed share
        self.ending: str | None = None  # the state that it takes once the last answers are in
        self.stop_at = self.end_at = math.inf

        self.workers: dict[Worker, None] = {}
        self.idle: dict[Worker, None] = {}  # of those assigned
        self.loaded: set[Worker] = set()
        self.searching: set[Worker] = set()
        self.strikes, self.struck_at, self.struck_search = 0, -math.inf, ""

    @property
    def worker_count(self) -> int:
        return len(self.workers)

    @property
    def loaded_count(self) -> int:
        return len(self.loaded)

    def start(self, now: float) -> None:
        super().start(now)
        if self.repeatable and self.fixed_share is None:
            self.fixed_share = len(self.workers)
        self.pace(now)

    def pace(self, now: float) -> None:
        """Due whenever the workers change. Without any, the clock waits."""
        if self.state != "running":
            return
        shares = [worker.speed / len(worker.jobs) for worker in self.workers if self.is_paced]
        self.run_clock(sum(shares) / len(shares) if shares else float(bool(self.workers)), now)

    def moment(self, now: float) -> Moment:
        return Moment(self.clock(now), self.limit, self.fixed_share or max(1, len(self.workers)))


class Lease(NamedTuple):
    task: int
    job: Job
    work: Work | None  # None while the worker loads the job
    since: float
    latest: float  # no renewal carries it past this


@dataclass(eq=False)
class Worker:
    peer: bytes
    name: str
    number: int  # how schemes know it; a worker that joins again has a new one
    joined: float
    heard: float
    jobs: dict[Job, float] = field(default_factory=dict)  # with the seconds that each job has had of it
    lease: Lease | None = None
    due: float = math.inf
    tasks: int = 0
    speed: float = 1.0  # the share of a core that its last tasks got
    _busy: float = 0.0  # seconds, fading with age
    _busy_at: float = 0.0

    def count_busy(self, seconds: float, now: float) -> None:
        self._busy, self._busy_at = self._busy_with(seconds, now), now
        self.tasks += 1

    def count_speed(self, share: object, seconds: float) -> None:
        """The share is the worker's word. Longer tasks weigh more."""
        if isinstance(share, float) and share >= 0:
            weight = -math.expm1(-seconds / _SPEED_WINDOW)
            self.speed += weight * (min(max(share, _LEAST_SPEED), 1.0) - self.speed)

    def keeps_a_job_waiting(self, now: float) -> bool:
        """Counted iterations may take any time. The task is worth giving up, and doing again later."""
        lease = self.lease
        if not lease or not lease.work or lease.work.seconds < math.inf or lease.job.score is None:
            return False
        return now > lease.since + _LONG_TASK and any(job.state == "queued" for job in self.jobs)

    def status(self, now: float) -> WorkerStatus:
        busy = self._busy_with(now - self.lease.since if self.lease else 0.0, now)
        share = min(1.0, busy / max(_faded(now - self.joined), 1e-9))
        return WorkerStatus(self.name, [job.id for job in self.jobs], share, self.tasks)

    def _busy_with(self, seconds: float, now: float) -> float:
        return self._busy * math.exp(min(0.0, self._busy_at - now) / _BUSY_WINDOW) + _faded(seconds)


def _faded(seconds: float) -> float:
    return -_BUSY_WINDOW * math.expm1(-seconds / _BUSY_WINDOW)
