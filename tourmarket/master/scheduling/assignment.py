"""Which worker serves which job. That changes only when a job or a worker comes or goes."""

from bisect import bisect_right, insort
from collections.abc import Callable, Collection, Iterable
from typing import TypeVar

from tourmarket.master.scheduling.job import Job, Worker

JOBS_PER_WORKER = 4  # of like length; more at once would leave each too little of its time limit

_Item = TypeVar("_Item")
_Bin = TypeVar("_Bin")


def admitted(jobs: Iterable[Job], workers: int) -> list[Job]:
    """The running jobs, and the queued ones that may start. Much longer jobs never keep a job waiting."""
    chosen = [job for job in jobs if job.state == "running" or job.workers]
    limits = sorted(job.length for job in chosen)
    for job in jobs:
        waits = job.state == "queued" and not job.workers
        if waits and bisect_right(limits, 2 * job.length) < JOBS_PER_WORKER * workers:
            chosen.append(job)
            insort(limits, job.length)
    return chosen


def assign(workers: Collection[Worker], jobs: Collection[Job]) -> list[tuple[Worker, Job]]:
    """Even shares with few moves: each worker serves one job, or each job has one worker."""
    if not workers or not jobs:
        return []
    if len(workers) >= len(jobs):
        busy_first = sorted(workers, key=lambda worker: worker.lease is None)
        return _spread(busy_first, jobs, lambda worker: worker.jobs)
    return [(worker, job) for job, worker in _spread(jobs, workers, lambda job: job.workers)]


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
