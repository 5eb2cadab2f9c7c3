"""Answers clients. Each request gets one answer, at once or when its background work or its wait is over."""

import re
import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

import numpy as np

from tourmarket.master.service import damage
from tourmarket.master.service.recorder import JobRecorder
from tourmarket.model.errors import InputError
from tourmarket.proto import limits
from tourmarket.proto import messages as wire
from tourmarket.proto.codec import Bytes, MalformedError

_JOB_ID = re.compile(r"[0-9A-Za-z_-]{1,64}")
_UPLOAD_SILENCE = 30.0  # seconds after which an unfinished upload is dropped
_LONGEST_WAIT = 60.0
_MOST_PENDING = 2_000
_MOST_PENDING_OF_ONE = 8  # so that one peer's flood does not turn the others away
_MOST_LISTED = 10_000


@dataclass
class _Upload:
    request: wire.Submit
    document: Bytes
    filled: int = 0
    heard: float = 0.0


class ClientRequests:
    def __init__(
        self, recorder: JobRecorder, send: Callable[[bytes, wire.Message], object], max_jobs: int
    ) -> None:
        self._recorder, self._store, self._send, self._max_jobs = recorder, recorder.store, send, max_jobs
        self._uploads: dict[bytes, _Upload] = {}
        self._admitting: dict[str, tuple[int, list[bytes]]] = {}  # the problem's size, and who waits
        self._watchers: dict[bytes, tuple[str, float]] = {}  # the job, and until when
        self._pending: Counter[bytes] = Counter()  # answers that wait for background work
        self.due = 0.0
        recorder.on_end = self._announce

    def serve(self, peer: bytes, request: wire.FromClient) -> None:
        if not _JOB_ID.fullmatch(getattr(request, "job", "none")):
            self._send(peer, wire.Refused("unknown", "a job's id is up to 64 letters, digits and dashes"))
            return
        if self._recorder.background.pending > _MOST_PENDING or self._pending[peer] >= _MOST_PENDING_OF_ONE:
            self._send(peer, wire.Refused("busy", "the master has too many requests; try again later"))
            return
        match request:
            case wire.Submit():
                self._submit(peer, request)
            case wire.Upload():
                self._upload(peer, request.data)
            case wire.Watch():
                self._watch(peer, request.job, request.seconds)
            case wire.Cancel():
                self._recorder.cancel(request.job)
                self._watch(peer, request.job, _LONGEST_WAIT)
            case wire.Collect():
                self._collect(peer, request.job)
            case wire.Fetch():
                self._from_store(peer, request.job, lambda _: self._store.part(request.job, request.offset))
            case wire.Remove():
                self._remove(peer, request.job)
            case wire.Prune():
                unsaved = self._recorder.unsaved_for(request.older_than)
                self._later(
                    peer, lambda: wire.Removed(self._store.prune(request.older_than, unsaved)), unsaved
                )
            case wire.Check():
                self._later(peer, lambda: wire.Health(self._store.fault()))
            case wire.Survey():
                self._survey(peer, min(request.ended, _MOST_LISTED))

    def advance(self, now: float) -> None:
        if now < self.due:
            return
        self._uploads = {p: u for p, u in self._uploads.items() if now < u.heard + _UPLOAD_SILENCE}
        self.due = now + 1
        for peer, (job_id, until) in list(self._watchers.items()):
            if now >= until:
                del self._watchers[peer]
                self._watch(peer, job_id, 0)
            else:
                self.due = min(self.due, until)

    def _submit(self, peer: bytes, request: wire.Submit) -> None:
        self._uploads.pop(peer, None)
        if self._repeats(peer, request.job):
            return
        sizes = [len(job.document) for job in self._recorder.scheduler.jobs.values()]
        sizes += [size for size, _ in self._admitting.values()]
        sizes += [upload.request.size for upload in self._uploads.values()]
        if request.size > limits.PROBLEM_BYTES:
            reason = f"a master takes {limits.PROBLEM_BYTES:,} bytes in a problem, not {request.size:,}"
            self._send(peer, wire.Refused("input", reason))
        elif len(sizes) + len(self._recorder.resuming) >= self._max_jobs:
            self._send(
                peer, wire.Refused("busy", f"the master has its limit of {self._max_jobs} unfinished jobs")
            )
        elif sum(sizes) + request.size > limits.UNFINISHED_BYTES:
            reason = f"the master's unfinished jobs may have {limits.UNFINISHED_BYTES:,} bytes in all"
            self._send(peer, wire.Refused("busy", reason))
        else:
            try:
                self._uploads[peer] = _Upload(request, np.empty(request.size, np.uint8))
            except MemoryError:
                self._send(peer, wire.Refused("busy", "the master has no memory for this problem"))
            else:
                self._upload(peer, request.data)

    def _repeats(self, peer: bytes, job_id: str) -> bool:
        """Answers a submission of a job that is here already."""
        if job_id in self._admitting:
            self._admitting[job_id][1].append(peer)
            self._pending[peer] += 1
        elif status := self._recorder.status(job_id):
            self._send(peer, _status(status))
        else:
            return False
        return True

    def _upload(self, peer: bytes, data: Bytes) -> None:
        upload = self._uploads.pop(peer, None)
        if upload is None or upload.filled + len(data) > len(upload.document):
            raise MalformedError("this part belongs to no upload, or goes past its size")
        upload.document[upload.filled : upload.filled + len(data)] = data
        upload.filled, upload.heard = upload.filled + len(data), time.monotonic()
        job_id = upload.request.job
        if upload.filled < len(upload.document):
            self._uploads[peer] = upload
            self._send(peer, wire.More(upload.filled))
        elif not self._repeats(peer, job_id):
            self._admitting[job_id] = upload.filled, [peer]
            self._pending[peer] += 1
            self._recorder.submit(
                job_id, upload.request.options, upload.document, partial(self._admitted, job_id)
            )

    def _admitted(self, job_id: str, verdict: Future[wire.JobStatus]) -> None:
        error = verdict.exception()
        for peer in self._admitting.pop(job_id)[1]:
            self._settle(peer)
            self._send(peer, self._refusal(error) if error else _status(verdict.result()))

    def _watch(self, peer: bytes, job_id: str, seconds: float) -> None:
        status = self._recorder.status(job_id)
        if status is None:
            self._from_store(peer, job_id, _status)
        elif self._recorder.awaits_disk(job_id):
            self._watchers[peer] = job_id, time.monotonic() + _LONGEST_WAIT
        elif status.ended or not seconds:
            self._send(peer, _status(status))
        else:
            until = time.monotonic() + min(seconds, _LONGEST_WAIT)
            self._watchers[peer] = job_id, until
            self.due = min(self.due, until)

    def _announce(self, status: wire.JobStatus) -> None:
        for peer in [peer for peer, (job_id, _) in self._watchers.items() if job_id == status.id]:
            del self._watchers[peer]
            self._send(peer, _status(status))

    def _collect(self, peer: bytes, job_id: str) -> None:
        if snapshot := self._recorder.snapshot(job_id):
            self._later(peer, snapshot.outcome)
        else:
            self._from_store(peer, job_id, lambda status: self._store.snapshot(status).outcome())

    def _remove(self, peer: bytes, job_id: str) -> None:
        def remove_stored(status: wire.JobStatus) -> wire.Removed:
            if not status.ended:
                raise InputError(f"job {job_id} has not ended; cancel it first")
            return wire.Removed(self._store.remove([job_id]))

        status = self._recorder.status(job_id)
        if status is None:
            self._from_store(peer, job_id, remove_stored)
        else:  # on a full disk, only the memory knows of its end
            self._later(peer, partial(remove_stored, status), [job_id])

    def _survey(self, peer: bytes, count: int) -> None:
        in_memory, now = self._recorder.statuses(), time.monotonic()
        workers = [worker.status(now)._asdict() for worker in self._recorder.scheduler.workers.values()]

        def overview() -> wire.Overview:
            stored = {s.id for s in in_memory if s.ended and (row := self._store.status(s.id)) and row.ended}
            fresh = [status for status in in_memory if status.id not in stored]
            counts = Counter(status.state for status in fresh) + Counter(self._store.count_ended())
            jobs = [status._asdict() for status in (*fresh, *self._store.newest_ended(count))]
            return wire.Overview(jobs, workers, dict(counts))

        self._later(peer, overview)

    def _from_store(self, peer: bytes, job_id: str, answer: Callable[[wire.JobStatus], wire.Message]) -> None:
        def work() -> wire.Message:
            status = self._store.status(job_id)
            return answer(status) if status else wire.Refused("unknown", f"the master has no job {job_id}")

        self._later(peer, work)

    def _later(self, peer: bytes, work: Callable[[], wire.Message], removes: Sequence[str] = ()) -> None:
        def reply(future: Future[wire.Message]) -> None:
            self._settle(peer)
            try:
                answer = future.result()
                self._recorder.forget(removes)
                self._send(peer, answer)
            except Exception as error:  # the client learns of it; the master goes on
                self._send(peer, self._refusal(error))

        self._pending[peer] += 1
        self._recorder.background.start(self._recorder.background.disk, work, reply)

    def _settle(self, peer: bytes) -> None:
        self._pending[peer] -= 1
        if not self._pending[peer]:
            del self._pending[peer]

    def _refusal(self, error: BaseException) -> wire.Refused:
        if isinstance(error, InputError):
            return wire.Refused("input", str(error)[:10_000])
        if isinstance(error, damage.DamagedJobError) or damage.is_of_the_file(error):
            return wire.Refused("damaged", self._recorder.explain(error))
        if isinstance(error, sqlite3.Error | OSError):
            return wire.Refused("busy", f"the master cannot use its state folder: {error}")
        return wire.Refused("internal", repr(error)[:10_000])


def _status(status: wire.JobStatus) -> wire.Status:
    return wire.Status(status._asdict())
