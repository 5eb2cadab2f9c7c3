"""A job's scheme, its clock and its best plan: all that does not depend on who works on it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from tourmarket.kernel.plan.tourplan import Score, Tourplan
from tourmarket.master.schemes.scheme import Scheme
from tourmarket.model.options import Options, default_time_limit
from tourmarket.model.problem import Problem
from tourmarket.proto.messages import JobStatus, Outcome

Routes = dict[int, list[int]]

_HISTORY_POINTS = 400
_SHORTEST_LIMIT = 1e-3  # schemes divide by it


class Snapshot(NamedTuple):
    """A job at one moment. Taking one is cheap; spelling out its routes is left to whoever needs them."""

    status: JobStatus
    score: Score | None = None
    routes: Callable[[], Routes | None] = lambda: None
    history: tuple[Any, ...] = ()
    statistics: dict[str, float] | None = None

    def outcome(self) -> Outcome:
        return Outcome(self.status._asdict(), self.routes(), list(self.history), self.statistics or {})


def new_job(job_id: str, problem: Problem, options: Options, submitted: float) -> Snapshot:
    stops, limit = len(problem.stops), options.time_limit
    if limit is None and options.iterations is None:
        limit = default_time_limit(stops)
    name = str(problem.name)[:200]
    status = JobStatus(job_id, name, "queued", stops, options.method, options.objective, submitted, limit)
    if stops:
        return Snapshot(status)
    return Snapshot(status._replace(state="done", value=0.0, vehicles=0), routes=dict)


class Progress(ABC):
    """`past` is the job as submitted, or as last stored. Times without a comment are the master's."""

    def __init__(
        self,
        past: Snapshot,
        scheme: Scheme,
        routes_of: Callable[[Tourplan], Routes],
    ) -> None:
        self.id, self.past, self.scheme = past.status.id, past, scheme
        self.limit = math.inf if past.status.time_limit is None else past.status.time_limit
        self.length = self.limit  # what it is expected to take, also if it comes to be counted
        self.state, self.message = "queued", ""
        self.started: float | None = None
        self.deadline = math.inf  # shortens the limit by however late the job starts

        self.tasks = 0
        self.busy_seconds = self._offered_seconds = 0.0
        self._counted_at = 0.0
        self._seconds, self._set_at, self._rate = past.status.seconds, 0.0, 0.0
        self._routes_of, self._routes, self.score = routes_of, past.routes, past.score
        self._improved = False
        self._history, self._improvements = list(past.history), past.status.improvements

    @property
    @abstractmethod
    def worker_count(self) -> int:
        """The workers that are assigned to the job."""

    @property
    @abstractmethod
    def loaded_count(self) -> int:
        """The workers that hold its problem."""

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")

    def clock(self, now: float) -> float:
        return self._seconds + self._rate * (now - self._set_at)

    def time_at(self, seconds: float) -> float:
        """When the job's clock will show this, at its present rate."""
        if seconds <= self._seconds:
            return self._set_at
        return self._set_at + (seconds - self._seconds) / self._rate if self._rate else math.inf

    def run_clock(self, rate: float, now: float) -> None:
        """From now on it gains so many seconds a second."""
        if rate != self._rate:
            self._seconds, self._set_at, self._rate = self.clock(now), now, rate

    def start(self, now: float) -> None:
        self.state, self.started, self._counted_at = "running", now, now
        self.run_clock(1.0, now)
        self.limit = max(min(self.limit, self.deadline - now), _SHORTEST_LIMIT)

    def end(self, state: str, now: float) -> None:
        self.count_workers(now)
        self.run_clock(0.0, now)
        self.state = state

    def count_workers(self, now: float) -> None:
        """Adds up the worker time that the job was offered. Due before `loaded_count` changes."""
        if self.state == "running":
            self._offered_seconds += (now - self._counted_at) * self.loaded_count
            self._counted_at = now

    def note_best(self, now: float) -> None:
        """Leaves the scheme's plan alone, which may take time to put together."""
        score = self.scheme.score
        if score is None or (self.score is not None and not score.beats(self.score)):
            return
        self.score, self._improved = score, True
        self._improvements += 1
        seconds, history = self.clock(now), self._history
        # The newest point stands in for its predecessor while the two lie close, so the curve stays even.
        if len(history) > 1 and seconds - history[-2][0] < 2 * seconds / _HISTORY_POINTS:
            history.pop()
        if len(history) >= _HISTORY_POINTS:
            del history[1::2]
        history.append((seconds, float(score.value), int(score.vehicles)))

    def status(self, now: float) -> JobStatus:
        message = self.message
        if not self.ended and not self.worker_count:
            message = "waiting for a worker"
        return self.past.status._replace(
            state=self.state,
            time_limit=None if self.limit == math.inf else self.limit,
            seconds=self.clock(now),
            workers=self.worker_count,
            value=None if self.score is None else float(self.score.value),
            vehicles=None if self.score is None else int(self.score.vehicles),
            improvements=self._improvements,
            message=message,
        )

    def snapshot(self, now: float) -> Snapshot:
        self.count_workers(now)
        statistics: dict[str, float] = {}
        with suppress(Exception):  # a scheme that has failed may be in any state, and its job is still saved
            if self._improved and (plan := self.scheme.best) is not None:
                self._routes, self._improved = partial(self._routes_of, plan), False
            statistics.update(self.scheme.statistics())
        before = self.past.statistics or {}
        statistics.update(
            iterations=statistics.get("iterations", 0) + before.get("iterations", 0),
            tasks=self.tasks + before.get("tasks", 0),
            seconds=self.clock(now),
            busy_share=min(1.0, self.busy_seconds / self._offered_seconds) if self._offered_seconds else 0.0,
        )
        return Snapshot(self.status(now), self.score, self._routes, tuple(self._history), statistics)
