"""Keeps the store in step with the scheduler: new jobs, resumed jobs, checkpoints and ends."""

import sqlite3
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from tourmarket.master.scheduling.job import Job
from tourmarket.master.scheduling.progress import Snapshot
from tourmarket.master.scheduling.scheduler import Scheduler
from tourmarket.master.service import intake
from tourmarket.master.service.background import BackgroundWork
from tourmarket.master.service.store import Store
from tourmarket.proto.codec import Bytes
from tourmarket.proto.messages import JobStatus

CHECKPOINT_SECONDS = 0.75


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
        self._saved: dict[str, int] = {}  # improvements on disk, by running job
        self._saving = False
        self._unannounced: set[str] = set()
        self._disk_fault = False

    def resume_all(self) -> None:
        for status in self.background.on_disk(self.store.unfinished):
            self.resuming[status.id] = status._replace(state="queued", workers=0, message="resuming")
            work = partial(intake.resume, self.background, self.store, status)
            self.background.start(self.background.preparation, work, partial(self._resumed, status))

    def _resumed(self, status: JobStatus, future: Future[Job]) -> None:
        if error := future.exception():
            failed = status._replace(state="failed", workers=0, message=f"it cannot be resumed: {error}")
            self._log(f"job {status.id} failed: {failed.message}")

            def forget(_: Future[None]) -> None:
                del self.resuming[status.id]
                self.on_end(failed)

            self.background.start(
                self.background.disk, partial(self.store.save, [(Snapshot(failed), False)]), forget
            )
            return
        del self.resuming[status.id]
        self._log(f"job {status.id} resumed at {status.seconds:.1f} s")
        self.scheduler.add(future.result(), time.monotonic())
        if status.id in self._cancelled:
            self._cancelled.remove(status.id)
            self.cancel(status.id)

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
        job = self.scheduler.jobs.get(job_id)
        return job.snapshot(time.monotonic()) if job else self.unsaved.get(job_id)

    def statuses(self) -> list[JobStatus]:
        self._take_ended()
        known = (self.status(job_id) for job_id in (*self.scheduler.jobs, *self.resuming, *self.unsaved))
        return [status for status in known if status]

    def advance(self, now: float) -> None:
        self._take_ended()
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

    def save_all(self) -> None:
        self._take_ended()
        try:
            self.background.on_disk(self.store.save, self._batch(time.monotonic(), checkpoint=True))
        except sqlite3.Error as error:
            self._log(f"cannot save the jobs: {error}")

    def _take_ended(self) -> None:
        while self.scheduler.ended:
            job = self.scheduler.ended.popleft()
            self.unsaved[job.id] = job.snapshot(time.monotonic())
            self._unannounced.add(job.id)
            self._saved.pop(job.id, None)

    def _batch(self, now: float, *, checkpoint: bool) -> list[tuple[Snapshot, bool]]:
        batch = [(snapshot, True) for snapshot in self.unsaved.values()]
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
        if bool(error) != self._disk_fault:
            self._disk_fault = bool(error)
            self._log(f"cannot save jobs, so they stay in memory: {error}" if error else "saving works again")
        for snapshot, _ in batch:
            status = snapshot.status
            if not error and status.ended:
                del self.unsaved[status.id]
            elif not error and status.id in self.scheduler.jobs:
                self._saved[status.id] = status.improvements
            if status.ended and status.id in self._unannounced:
                self._unannounced.remove(status.id)
                self.on_end(status)
