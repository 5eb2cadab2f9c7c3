"""Keeps the store in step with the scheduler: new jobs, resumed jobs, checkpoints and ends."""

import math
import sqlite3
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import partial

from tourmarket.master.scheduling.job import Job
from tourmarket.master.scheduling.progress import Snapshot
from tourmarket.master.scheduling.scheduler import Scheduler
from tourmarket.master.service import damage, intake
from tourmarket.master.service.background import BackgroundWork
from tourmarket.master.service.store import Store
from tourmarket.proto.codec import Bytes
from tourmarket.proto.messages import JobStatus

CHECKPOINT_SECONDS = 0.75
_TEND_SECONDS = 2.0


class JobRecorder:
    """Only unfinished jobs stay in memory, and ended ones until the disk has taken them."""

    def __init__(
        self, scheduler: Scheduler, store: Store, background: BackgroundWork, log: Callable[[str], None]
    ) -> None:
        self.scheduler, self.store, self.background = scheduler, store, background
        self.on_end: Callable[[JobStatus], None] = lambda status: None
        self.resuming: dict[str, JobStatus] = {}
        self.unsaved: dict[str, Snapshot] = {}
        self.due = 0.0
        self._log = log
        self._cancelled: set[str] = set()  # of those resuming
        self._stranded: set[str] = set()  # of those resuming, which the store could not give back
        self._saved: dict[str, int] = {}  # improvements on disk, by running job
        self._unresumed: set[str] = set()  # of those unsaved; only the store has their plans
        self._saving = False
        self._unannounced: set[str] = set()
        self._ended_at: dict[str, float] = {}  # of those unsaved
        self._disk_fault = self._told_of_damage = False
        self._tend_at = 0.0

    def resume_all(self) -> None:
        for status in self.background.on_disk(self.store.unfinished):
            if status.ended:  # its row is damaged
                self._end_unresumed(status)
                continue
            self.resuming[status.id] = status._replace(state="queued", workers=0, message="resuming")
            work = partial(intake.resume, self.background, self.store, status)
            self.background.start(self.background.preparation, work, partial(self._resumed, status))

    def _resumed(self, status: JobStatus, future: Future[Job]) -> None:
        del self.resuming[status.id]
        if error := future.exception():
            message = f"it cannot be resumed: {self.explain(error)}"
            if isinstance(
                error, sqlite3.Error
            ):  # not the job's fault: it waits for a master with a sound store
                self.resuming[status.id] = status._replace(state="queued", workers=0, message=message)
                self._stranded.add(status.id)
            else:
                self._end_unresumed(status._replace(state="failed", workers=0, message=message))
        else:
            self._log(f"job {status.id} resumed at {status.seconds:.1f} s")
            self.scheduler.add(future.result(), time.monotonic())
        if status.id in self._cancelled:
            self._cancelled.remove(status.id)
            self.cancel(status.id)

    def _end_unresumed(self, status: JobStatus) -> None:
        """Ends a stored job that the scheduler never had. Its stored plan stays."""
        self._log(f"job {status.id} {status.state}: {status.message}")
        self._unresumed.add(status.id)
        self._hold(Snapshot(status))

    def explain(self, error: BaseException) -> str:
        """Also logs the remedy for a damaged file, once."""
        explanation = self.store.explain(error)
        if damage.is_of_the_file(error) and not self._told_of_damage:
            self._told_of_damage = True
            self._log(explanation)
        return explanation

    def unsaved_for(self, seconds: float) -> list[str]:
        """The jobs that ended so long ago, of those that the disk has not taken."""
        self._take_ended()
        return [job_id for job_id, at in self._ended_at.items() if at <= time.monotonic() - seconds]

    def forget(self, job_ids: Iterable[str]) -> None:
        """The store has these ended jobs now, or has removed them."""
        for job_id in job_ids:
            snapshot = self.unsaved.pop(job_id, None)
            self._ended_at.pop(job_id, None)
            self._unresumed.discard(job_id)
            if snapshot:
                self._announce(snapshot.status)

    def submit(
        self, job_id: str, options: bytes, document: Bytes, then: Callable[[Future[JobStatus]], None]
    ) -> None:
        def admitted(future: Future[Job | JobStatus]) -> None:
            verdict: Future[JobStatus] = Future()
            if error := future.exception():
                self._log(f"job {job_id} refused: {error}")
                verdict.set_exception(error)
            elif isinstance(job := future.result(), Job):
                status = job.past.status
                self._log(f"job {job_id} submitted: {status.name!r}, {status.stops} stops, {status.method}")
                self.scheduler.add(job, time.monotonic())
                verdict.set_result(self.status(job_id) or status)
            else:
                verdict.set_result(job)
            then(verdict)

        work = partial(intake.admit, self.background, self.store, job_id, options, document)
        self.background.start(self.background.preparation, work, admitted)

    def cancel(self, job_id: str) -> None:
        if job := self.scheduler.jobs.get(job_id):
            self.scheduler.cancel(job, time.monotonic())
        elif job_id in self._stranded:
            self._stranded.remove(job_id)
            self._end_unresumed(self.resuming.pop(job_id)._replace(state="cancelled"))
        elif job_id in self.resuming:
            self._cancelled.add(job_id)

    def status(self, job_id: str) -> JobStatus | None:
        """None if only the store can know."""
        self._take_ended()
        if job := self.scheduler.jobs.get(job_id):
            status = job.status(time.monotonic())
            if not job.workers and self.scheduler.workers:
                return status._replace(message="waiting for its turn")
            return status
        return self.unsaved[job_id].status if job_id in self.unsaved else self.resuming.get(job_id)

    def awaits_disk(self, job_id: str) -> bool:
        """An end is told only once the disk has had its chance, so that a restart cannot take it back."""
        return job_id in self._unannounced

    def snapshot(self, job_id: str) -> Snapshot | None:
        self._take_ended()
        if job := self.scheduler.jobs.get(job_id):
            return job.snapshot(time.monotonic())
        return None if job_id in self._unresumed else self.unsaved.get(job_id)

    def statuses(self) -> list[JobStatus]:
        self._take_ended()
        known = (self.status(job_id) for job_id in (*self.scheduler.jobs, *self.resuming, *self.unsaved))
        return [status for status in known if status]

    def advance(self, now: float) -> None:
        self._take_ended()
        if now >= self._tend_at:
            self._tend_at = math.inf
            self.background.start(self.background.disk, self.store.tend, self._tended)
        if self._saving or not (self._unannounced or now >= self.due):
            return
        batch = self._batch(now, checkpoint=now >= self.due)
        if now >= self.due:
            self.due = now + CHECKPOINT_SECONDS
        if batch:
            self._saving = True
            self.background.start(
                self.background.disk, partial(self.store.save, batch), partial(self._stored, batch)
            )

    def _tended(self, future: Future[None]) -> None:
        self._tend_at = time.monotonic() + _TEND_SECONDS
        if error := future.exception():
            self.explain(error)

    def save_all(self) -> None:
        self._take_ended()
        try:
            self.background.on_disk(self.store.save, self._batch(time.monotonic(), checkpoint=True))
        except sqlite3.Error as error:
            self._log(f"cannot save the jobs: {self.explain(error)}")

    def _take_ended(self) -> None:
        while self.scheduler.ended:
            job = self.scheduler.ended.popleft()
            self._hold(job.snapshot(time.monotonic()))
            self._saved.pop(job.id, None)

    def _hold(self, snapshot: Snapshot) -> None:
        job_id = snapshot.status.id
        self.unsaved[job_id], self._ended_at[job_id] = snapshot, time.monotonic()
        self._unannounced.add(job_id)

    def _announce(self, status: JobStatus) -> None:
        if status.id in self._unannounced:
            self._unannounced.remove(status.id)
            self.on_end(status)

    def _batch(self, now: float, *, checkpoint: bool) -> list[tuple[Snapshot, bool]]:
        batch = [(snapshot, job_id not in self._unresumed) for job_id, snapshot in self.unsaved.items()]
        for job in self.scheduler.jobs.values() if checkpoint else ():
            if job.state == "running":
                snapshot = job.snapshot(now)
                batch.append(
                    (snapshot, job.repeatable or snapshot.status.improvements != self._saved.get(job.id))
                )
        return batch

    def _stored(self, batch: list[tuple[Snapshot, bool]], future: Future[None]) -> None:
        self._saving = False
        error = future.exception()
        cause = self.explain(error) if error else ""
        if bool(error) != self._disk_fault:
            self._disk_fault = bool(error)
            self._log(f"cannot save jobs, so they stay in memory: {cause}" if error else "saving works again")
        for snapshot, _ in batch:
            status = snapshot.status
            if not error and status.ended:
                self.forget([status.id])
            elif not error and status.id in self.scheduler.jobs:
                self._saved[status.id] = status.improvements
            elif status.ended:
                self._announce(status)
