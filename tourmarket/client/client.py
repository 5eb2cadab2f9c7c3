"""The client of a running master."""

import os
from collections.abc import Iterator
from typing import Unpack

import numpy as np

from tourmarket.client.connection import BusyError, Connection, DamagedError, Exchange, UnknownJobError
from tourmarket.client.request import checked_plan, prepared, search_settings
from tourmarket.client.search_options import SearchOptions, known, takes_search_options
from tourmarket.files import FilePath
from tourmarket.model.errors import InputError
from tourmarket.model.options import within
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.sharing import Routes
from tourmarket.proto import limits
from tourmarket.proto import messages as wire
from tourmarket.proto.codec import Bytes, MalformedError
from tourmarket.proto.documents import DOCUMENTS, load
from tourmarket.proto.endpoints import DEFAULT_ENDPOINT, checked_endpoint
from tourmarket.proto.keys import Key, load_key
from tourmarket.proto.messages import JobStatus, WorkerStatus

__all__ = ["BusyError", "Client", "Job", "NoPlanError", "UnknownJobError"]

_LONG_WAIT = 30.0


class NoPlanError(InputError):
    """The job has no plan yet, or ended before it had one."""


class Job:
    """A handle on a job in the master. The job lives on without it."""

    def __init__(self, connection: Connection, job_id: str, problem: Problem | None = None) -> None:
        self.id = job_id
        self._connection, self._problem = connection, problem
        self._initial: Routes | None = None  # what the result's `moved` compares with

    def __repr__(self) -> str:
        return f"<Job {self.id}>"

    def status(self, wait: float = 0.0) -> JobStatus:
        """The job's state and figures.

        Args:
            wait: Seconds to wait for the job's end first; a minute at most.
        """
        within(wait, "wait", 0)
        return self._status(wire.Watch(self.id, min(wait, 60.0)), patient=wait > 0)

    def progress(self, interval: float = 0.25) -> Iterator[JobStatus]:
        """The status now, at intervals, and at the job's end.

        Args:
            interval: Seconds between two.
        """
        status = self._status(wire.Watch(self.id, 0), patient=True)
        yield status
        while not status.ended:
            status = self.status(wait=interval)
            yield status

    def result(self, wait: bool = True) -> Plan:
        """The job's plan. Waiting for a failed job raises RuntimeError.

        Args:
            wait: For the final plan. If false, the best so far.
        """
        while wait and not self.status(_LONG_WAIT).ended:
            pass
        outcome = self._outcome(patient=wait)
        status = JobStatus(**outcome.status)
        if status.state == "failed" and (wait or outcome.routes is None):
            raise RuntimeError(f"job {self.id} failed: {status.message}")
        if outcome.routes is None:
            why = "was cancelled before it had a plan" if status.ended else "has no plan yet"
            raise NoPlanError(
                f"job {self.id} {why}" + (f": it is {status.message}" if status.message else "")
            )
        return checked_plan(self._fetched_problem(patient=wait), outcome, self._initial)

    def routes(self) -> dict[int, list[int]] | None:
        """The best routes so far by vehicle number, without the cost of fetching or evaluating anything."""
        return self._outcome(patient=False).routes

    def problem(self) -> Problem:
        """The problem as it was submitted."""
        return self._fetched_problem(patient=False)

    def cancel(self) -> JobStatus:
        """Ends the search. The job keeps its best plan."""
        return self._status(wire.Cancel(self.id), patient=False)

    def remove(self) -> None:
        """Deletes an ended job, with its problem and its plan."""
        self._connection.converse(lambda exchange: exchange.ask(wire.Remove(self.id), wire.Removed))

    def _status(self, request: wire.Watch | wire.Cancel, patient: bool) -> JobStatus:
        return JobStatus(
            **self._connection.converse(
                lambda exchange: exchange.ask(request, wire.Status), patient=patient
            ).status
        )

    def _outcome(self, patient: bool) -> wire.Outcome:
        return self._connection.converse(
            lambda exchange: exchange.ask(wire.Collect(self.id), wire.Outcome), patient=patient
        )

    def _fetched_problem(self, patient: bool) -> Problem:
        if self._problem is None:
            document = self._connection.converse(self._download, patient=patient)
            try:
                self._problem = load(Problem, document)
            except InputError as error:  # the master read it when it took the job
                raise DamagedError(
                    f"the stored problem of job {self.id} is damaged ({error}); remove the job"
                ) from error
        return self._problem

    def _download(self, exchange: Exchange) -> Bytes:
        part = exchange.ask(wire.Fetch(self.id, 0), wire.Part)
        document = np.empty(part.size, np.uint8)
        while len(part.data):
            end = part.offset + len(part.data)
            document[part.offset : end] = part.data
            if end == part.size:
                return document
            part = exchange.ask(wire.Fetch(self.id, end), wire.Part)
        raise RuntimeError(f"the master has only a part of the problem of job {self.id}")


class Client:
    """Talks to a running master. One client may serve many threads.

    Args:
        endpoint: The master's address, such as "tcp://planner:5555".
        keys: The folder that `tourmarket keys` wrote, if the master asks for keys.
        timeout: A master that does not answer within so many seconds raises UnreachableError.
        patience: Once it has answered, `submit` and waiting calls give it so many seconds to come back,
            which carries them over a restart.
    """

    def __init__(
        self,
        endpoint: str = DEFAULT_ENDPOINT,
        *,
        keys: FilePath | Key | None = None,
        timeout: float = 3.0,
        patience: float = 600.0,
    ) -> None:
        key = keys if keys is None or isinstance(keys, Key) else load_key(keys, "client")
        self._connection = Connection(checked_endpoint(endpoint), key, timeout, patience)

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the connection. The jobs go on."""
        self._connection.close()

    @takes_search_options
    def submit(self, problem: Problem, **options: Unpack[SearchOptions]) -> Job:
        """Returns once the job is on the master's disk. Its time limit runs from its first worker on.

        Args:
            problem: What to plan.
            **options: See `SearchOptions`.
        """
        problem, chosen = prepared(problem, search_settings(known(options)))
        if len(problem.stops) > limits.STOPS:
            raise InputError(f"a master takes {limits.STOPS:,} stops in a job, not {len(problem.stops):,}")
        job_id = os.urandom(6).hex()

        def upload(exchange: Exchange) -> None:
            parts = _parts(pieces)
            request: wire.FromClient = wire.Submit(job_id, size, DOCUMENTS.encode(chosen), next(parts))
            while isinstance(exchange.ask(request, (wire.More, wire.Status)), wire.More):
                request = wire.Upload(next(parts))

        try:
            pieces = [np.frombuffer(piece, np.uint8) for piece in DOCUMENTS.pieces(problem)]
            size = sum(map(len, pieces))
            self._connection.converse(upload, patient=True)
        except MalformedError as error:
            raise InputError(f"the job is too large: {error}") from error
        job = Job(self._connection, job_id, problem)
        job._initial = chosen.initial
        return job

    def job(self, job_id: str) -> Job:
        """A handle on a job that anyone has submitted.

        Args:
            job_id: The job's `id`.
        """
        return Job(self._connection, job_id)

    def jobs(self, limit: int = 100) -> list[JobStatus]:
        """The unfinished jobs, then those that ended last.

        Args:
            limit: The most of the latter.
        """
        return [JobStatus(**status) for status in self._survey(limit).jobs]

    def workers(self) -> list[WorkerStatus]:
        """For each worker its name, its jobs, its busy share and its number of tasks."""
        return [WorkerStatus(**status) for status in self._survey(0).workers]

    def counts(self) -> dict[str, int]:
        """The number of jobs in each state that has any."""
        return self._survey(0).counts

    def prune(self, older_than: float) -> int:
        """Deletes ended jobs, and returns their number.

        Args:
            older_than: Only those that ended more than so many seconds ago.
        """
        within(older_than, "older_than", 0, 1e15)
        return self._connection.converse(
            lambda exchange: exchange.ask(wire.Prune(older_than), wire.Removed)
        ).jobs

    def _survey(self, ended: int) -> wire.Overview:
        return self._connection.converse(lambda exchange: exchange.ask(wire.Survey(ended), wire.Overview))


def store_fault(client: Client) -> str:
    """Why the master cannot keep jobs, or nothing if it can."""
    return client._connection.converse(lambda exchange: exchange.ask(wire.Check(), wire.Health)).fault


def _parts(pieces: list[Bytes]) -> Iterator[Bytes]:
    """Cuts the pieces into parts of equal size, without ever joining them all."""
    held: list[Bytes] = []
    room = limits.PART_BYTES
    for piece in pieces:
        while len(piece) > room:
            yield np.concatenate([*held, piece[:room]])
            held, piece, room = [], piece[room:], limits.PART_BYTES
        held.append(piece)
        room -= len(piece)
    yield np.concatenate(held)
