"""Which worker serves which job. Seats change only when a job or a worker comes or goes."""

import math
from bisect import bisect_right, insort
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from tourmarket.master.job import Job
from tourmarket.master.scheme import Work
from tourmarket.proto.messages import WorkerStatus

JOBS_PER_WORKER = 4  # of like length; more at once would leave each too little of its time limit
_LONG_TASK = 2.0  # seconds
_BUSY_WINDOW = 10.0  # seconds

_Item = TypeVar("_Item")
_Bin = TypeVar("_Bin")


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
    seats: dict[Job, float] = field(default_factory=dict)  # with the seconds that each job has had of it
    lease: Lease | None = None
    due: float = math.inf
    tasks: int = 0
    _busy: float = 0.0  # seconds, fading with age
    _busy_at: float = 0.0

    def count_busy(self, seconds: float, now: float) -> None:
        self._busy, self._busy_at = self._busy_with(seconds, now), now
        self.tasks += 1

    def keeps_a_job_waiting(self, now: float) -> bool:
        """Counted iterations may take any time. The task is worth giving up, and doing again later."""
        lease = self.lease
        if not lease or not lease.work or lease.work.seconds < math.inf or lease.job.score is None:
            return False
        return now > lease.since + _LONG_TASK and any(job.state == "queued" for job in self.seats)

    def status(self, now: float) -> WorkerStatus:
        busy = self._busy_with(now - self.lease.since if self.lease else 0.0, now)
        share = min(1.0, busy / max(_faded(now - self.joined), 1e-9))
        return WorkerStatus(self.name, [job.id for job in self.seats], share, self.tasks)

    def _busy_with(self, seconds: float, now: float) -> float:
        return self._busy * math.exp(min(0.0, self._busy_at - now) / _BUSY_WINDOW) + _faded(seconds)


def _faded(seconds: float) -> float:
    return -_BUSY_WINDOW * math.expm1(-seconds / _BUSY_WINDOW)


def admitted(jobs: Iterable[Job], workers: int) -> list[Job]:
    """The running jobs, and the queued ones that may start. Much longer jobs never keep a job waiting."""
    chosen = [job for job in jobs if job.state == "running" or job.seats]
    limits = sorted(job.limit for job in chosen)
    for job in jobs:
        waits = job.state == "queued" and not job.seats
        if waits and bisect_right(limits, 2 * job.limit) < JOBS_PER_WORKER * workers:
            chosen.append(job)
            insort(limits, job.limit)
    return chosen


def seating(workers: Collection[Worker], jobs: Collection[Job]) -> list[tuple[Worker, Job]]:
    """Even shares with few moves: each worker serves one job, or each job has one worker."""
    if not workers or not jobs:
        return []
    if len(workers) >= len(jobs):
        busy_first = sorted(workers, key=lambda worker: worker.lease is None)
        return _spread(busy_first, jobs, lambda worker: worker.seats)
    return [(worker, job) for job, worker in _spread(jobs, workers, lambda job: job.seats)]


def _spread(
    items: Collection[_Item], bins: Collection[_Bin], held: Callable[[_Item], Iterable[_Bin]]
) -> list[tuple[_Item, _Bin]]:
    share, extra = divmod(len(items), len(bins))
    loads = dict.fromkeys(bins, 0)
    pairs, homeless = [], []
    for item in items:
        for place in held(item):
            if place in loads and loads[place] < share + (extra > 0):
                extra -= loads[place] == share
                loads[place] += 1
                pairs.append((item, place))
                break
        else:
            homeless.append(item)
    vacancies = [place for place, load in loads.items() for _ in range(share - load)]
    vacancies += [place for place, load in loads.items() if load <= share]
    return pairs + list(zip(homeless, vacancies, strict=False))
