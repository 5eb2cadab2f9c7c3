"""Tasks that nobody waits for, and that can be repeated all the same."""

import heapq
import math
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from tourmarket.master.schemes.answers import counted
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work

_SHORTEST_TASK, _LONGEST_TASK = 0.003, 10.0  # seconds
_TRUST = 0.02  # seconds of tasks that weigh as much as the speed that was given

Merge = Callable[[], None]


class Outlook(NamedTuple):
    progress: float  # from 0 to 1
    workers: int
    rounds: float  # that all tasks will have made in the end
    speed: float  # of a worker, in rounds a second


@dataclass(order=True)
class _Ticket:
    end: int  # in rounds since the start, on its lane
    number: int
    work: Work = field(compare=False)
    sent: float = field(default=0.0, compare=False)
    merge: Merge | None = field(default=None, compare=False)
    rounds: int = field(default=0, compare=False)


class Lanes(Scheme):
    """By the clock, a task is made when a worker asks, and merged when it comes back.

    With counted rounds there is a lane for each worker. Answers are merged in the order in which they would
    come if all rounds took equally long, and each merge makes the next task of its lane.
    """

    def __init__(self, rounds: int | None, speed: float, moment: Moment) -> None:
        self._rounds, self._speed, self._began = rounds, speed, moment.now
        self._made = self._promised = 0
        self._busy_seconds = 0.0
        self._pending: list[_Ticket] = []
        self._queue: deque[_Ticket] = deque()

    @abstractmethod
    def make(self, outlook: Outlook) -> Work:
        """The next task, whose payload has its `iterations`."""

    @abstractmethod
    def check(self, work: Work, answer: Payload) -> Merge:
        """Changes nothing, and returns what merges the answer. Raises ValueError for a bad one."""

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        left = moment.limit - moment.now
        if left < _SHORTEST_TASK:
            return None
        if self._rounds is None and not self._queue:
            speed = (self.iterations + self._speed * _TRUST) / (self._busy_seconds + _TRUST)
            progress, rounds = 1 - left / (moment.limit - self._began), speed * moment.workers * left
            outlook = Outlook(progress, moment.workers, rounds / max(1 - progress, 1e-9), speed)
            self._queue.append(_Ticket(0, 0, self.make(outlook)))
        for _ in range(0 if self._made or self._rounds is None else moment.workers):
            self._extend(0, moment)
        if not self._queue:
            return None
        ticket = self._queue.popleft()
        ticket.sent, work = moment.now, ticket.work
        if self._rounds is not None:
            return Work(work.search, work.payload | {"seconds": left}, math.inf, ticket)
        seconds = min(left, _LONGEST_TASK)
        return Work(work.search, work.payload | {"seconds": seconds}, seconds, ticket)

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        ticket: _Ticket = work.note
        ticket.rounds = counted(answer["iterations"])
        ticket.merge = self.check(ticket.work, answer)
        self.iterations += ticket.rounds
        self._busy_seconds += moment.now - ticket.sent
        if self._rounds is None or moment.now >= moment.limit:
            ticket.merge()
            return
        while self._pending and (merge := self._pending[0].merge):
            ticket = heapq.heappop(self._pending)
            merge()
            extra = ticket.rounds - ticket.work.payload["iterations"]
            self._promised += extra
            self._extend(ticket.end + extra, moment)
        self.done = not self._pending

    def abandon(self, work: Work) -> None:
        self._queue.appendleft(work.note)

    def _extend(self, start: int, moment: Moment) -> None:
        assert self._rounds is not None
        if (left := self._rounds - self._promised) > 0:
            work = self.make(Outlook(1 - left / self._rounds, moment.workers, self._rounds, self._speed))
            work.payload["iterations"] = rounds = min(work.payload["iterations"], left)
            self._made, self._promised = self._made + 1, self._promised + rounds
            ticket = _Ticket(start + rounds, self._made, work)
            heapq.heappush(self._pending, ticket)
            self._queue.append(ticket)
