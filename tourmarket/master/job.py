"""A job in the master: its scheme, its clock and its best plan."""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from tourmarket.kernel.plan.tourplan import Score, Tourplan
from tourmarket.master.scheme import Moment, Scheme
from tourmarket.model.options import Options, default_time_limit
from tourmarket.model.problem import Problem
from tourmarket.proto.codec import Bytes
from tourmarket.proto.messages import JobStatus, Outcome

if TYPE_CHECKING:
    from tourmarket.master.seating import Worker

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


class Job:
    """`past` is the job as submitted, or as last stored. Times without a comment are the master's."""

    def __init__(
        self,
        past: Snapshot,
        scheme: Scheme,
        routes_of: Callable[[Tourplan], Routes],
        document: Bytes,
        *,
        repeatable: bool = False,
    ) -> None:
        self.id, self.past, self.scheme, self.document = past.status.id, past, scheme, document
        self.token = os.urandom(8).hex()
        self.limit = math.inf if past.status.time_limit is None else past.status.time_limit
        self.state, self.message = "queued", ""
        self.repeatable = repeatable
        # A scheme without state in its workers that has no work for one has none for the next.
        self.workers_are_alike = type(scheme).worker_left is Scheme.worker_left
        self.fixed_share: int | None = None  # what a repeatable job's scheme is told, whoever comes or goes
        self.quorum_until = -math.inf  # until then, the start waits for all of the fixed share
        self.started: float | None = None
        self.deadline = math.inf  # shortens the limit by however late the job starts
        self.ending: str | None = None  # the state that it takes once the last answers are in
        self.stop_at = self.end_at = math.inf

        self.seats: dict[Worker, None] = {}
        self.idle: dict[Worker, None] = {}  # of those seated
        self.loaded: set[Worker] = set()
        self.searching: set[Worker] = set()
        self.strikes, self.struck_at, self.struck_search = 0, -math.inf, ""

        self.tasks = 0
        self.busy_seconds = self._offered_seconds = 0.0
        self._counted_at = 0.0
        self._seconds = past.status.seconds
        self._routes_of, self._routes, self.score = routes_of, past.routes, past.score
        self._improved = False
        self._history, self._improvements = list(past.history), past.status.improvements

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")

    def clock(self, now: float) -> float:
        return self._seconds if self.started is None or self.ended else now - self.started

    def start(self, now: float) -> None:
        self.state, self.started, self._counted_at = "running", now - self._seconds, now
        self.limit = max(min(self.limit, self.deadline - now), _SHORTEST_LIMIT)
        if self.repeatable and self.fixed_share is None:
            self.fixed_share = len(self.seats)

    def end(self, state: str, now: float) -> None:
        self.count_workers(now)
        self._seconds = self.clock(now)
        self.state = state

    def moment(self, now: float) -> Moment:
        return Moment(self.clock(now), self.limit, self.fixed_share or max(1, len(self.seats)))

    def count_workers(self, now: float) -> None:
        """Adds up the worker time that the job was offered. Due before `loaded` changes."""
        if self.state == "running":
            self._offered_seconds += (now - self._counted_at) * len(self.loaded)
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
        history.append((seconds, float(score.cost), int(score.vehicles)))

    def status(self, now: float) -> JobStatus:
        message = self.message
        if not self.ended and not self.seats:
            message = "waiting for a worker"
        return self.past.status._replace(
            state=self.state,
            time_limit=None if self.limit == math.inf else self.limit,
            seconds=self.clock(now),
            workers=len(self.seats),
            value=None if self.score is None else float(self.score.cost),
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
