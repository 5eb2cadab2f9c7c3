"""What the scheduler asks of a cooperation scheme. Schemes do no I/O and read no clock."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from tourmarket.kernel.plan.tourplan import Score, Tourplan

Payload = dict[str, Any]  # plain values, lists, dictionaries and NumPy arrays


@dataclass(frozen=True)
class Moment:
    """The job's clock, its limit (infinite when only iterations bound it), and its share of the workers."""

    now: float
    limit: float
    workers: int


@dataclass(eq=False)
class Work:
    """One task. The worker passes `payload` to the module `tourmarket.worker.searches.<search>`."""

    search: str
    payload: Payload
    seconds: float  # how long it should take; infinite for construction and counted iterations
    note: Any = None  # the scheme's own; it stays in the master


class Scheme(ABC):
    """Every Work handed out comes back exactly once, through `accept` or `abandon`, until the job ends."""

    #: Never gets worse. None until a first plan exists; a job runs past its limit until then.
    best: Tourplan | None = None
    score: Score | None = None
    #: A stopping rule or the iteration count has ended the search.
    done: bool = False
    #: Job time at which `next_work` is worth asking again though nothing has come back.
    wake_at: float | None = None
    #: Search iterations so far, in the method's own unit.
    iterations: int = 0

    @abstractmethod
    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        """Work for an idle worker, or None if there is none for it now."""

    @abstractmethod
    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        """Merges an untrusted answer. If this raises, nothing has changed and `abandon` follows."""

    @abstractmethod
    def abandon(self, work: Work) -> None:
        """The work was lost or its answer was invalid."""

    def worker_left(self, worker: Hashable) -> None:  # noqa: B027
        """The worker has gone, or has forgotten this job. Only schemes with state in workers care."""

    def resume_at(self, share: float) -> None:  # noqa: B027
        """Before any work: the starting plan is the best of a search that had made this share of its way."""

    def statistics(self) -> dict[str, float]:
        return {"iterations": self.iterations}

    def offer(self, plan: Tourplan, score: Score) -> bool:
        """Keeps a whole, checked plan if it is the best so far."""
        if self.score is not None and not score.beats(self.score):
            return False
        self.best, self.score = plan, score
        return True
