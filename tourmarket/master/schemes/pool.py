"""Schulze and Fahle's scheme: processors search whole plans and send each other their tours.

The master only relays. A processor's plans and pools travel with its task, so any worker can take its next
round and a lost worker loses one round. Nobody waits for anybody, except with counted iterations.
"""

import math
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import NamedTuple

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.covering.overlaps import checked_pool
from tourmarket.kernel.plan.tourplan import Score, Tourplan
from tourmarket.kernel.search.pool.shift_rules import ShiftRules
from tourmarket.master.schemes.answers import Scored, checked, counted
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work
from tourmarket.model.options import Options, within

_SHORTEST_TASK = 0.002
_LONGEST_TASK = 5.0
_INBOX = 64  # plans; a slow processor misses the oldest


@dataclass(frozen=True, kw_only=True)
class Parameters(ShiftRules):
    threads: int = 8
    rounds: int = 20
    repeats: int = 3
    restart: bool = True
    polish: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        within(self.threads, "threads", 1, 256)
        within(self.rounds, "rounds", 1)
        within(self.repeats, "repeats", 0)


class Report(NamedTuple):
    """A checked answer."""

    threads: list[Scored]
    best: Scored
    local: Tourplan
    shared: Tourplan
    iterations: int


@dataclass(eq=False)
class Processor:
    run: int
    starts: list[int]  # the numbers of its threads' constructions
    last: Report | None = None
    inbox: deque[Tourplan] = field(default_factory=lambda: deque(maxlen=_INBOX))
    rounds: int = 0
    task: Work | None = None  # made, and not yet answered
    is_out: bool = False
    pending: Report | None = None  # held back until a counted round is complete


class Pool(Scheme):
    """A run lasts until the paper's Stop1; then the job ends, or a new run begins from other starts."""

    def __init__(self, instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> None:
        self.instance, self.options, self.parameters, self.given = instance, options, parameters, plan
        self._rules = {entry.name: getattr(parameters, entry.name) for entry in fields(ShiftRules)}
        self._chance = np.random.default_rng(options.seed)
        self._processors: list[Processor] = []
        self._record: Score | None = None  # of this run
        self._run = self._starts = self._rounds = self._repeats = 0

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        if self.done or (self.best is not None and moment.limit - moment.now < _SHORTEST_TASK):
            return None
        if self.options.iterations is None:
            self._hire(moment.workers)
            idle = [processor for processor in self._processors if not processor.is_out]
            if idle:
                processor = min(idle, key=lambda processor: processor.rounds)
                self._prepare(processor, moment, None)
        elif not any(processor.task for processor in self._processors):
            self._hire(moment.workers)
            left, count = self.options.iterations - self.iterations, len(self._processors)
            for number, processor in enumerate(self._processors):
                self._prepare(processor, moment, (left + number) // count)
        for processor in self._processors:
            if processor.task and not processor.is_out and not processor.pending:
                processor.is_out = True
                return processor.task
        return None

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        processor: Processor = work.note
        if len(answer["threads"]) != len(processor.starts):
            raise ValueError("the answer holds other threads than its task")
        report = Report(
            [checked(self.instance, self.given, plan) for plan in answer["threads"]],
            checked(self.instance, self.given, answer["best"]),
            checked_pool(self.instance, answer["local"]),
            checked_pool(self.instance, answer["global"]),
            counted(answer["iterations"]),
        )
        processor.is_out, processor.pending = False, report
        if self.options.iterations is None or moment.now >= moment.limit:
            self._relay([processor, *(other for other in self._processors if other is not processor)])
        elif all(other.pending for other in self._processors):
            self._relay(self._processors)
            self.done = self.done or self.iterations >= self.options.iterations

    def abandon(self, work: Work) -> None:
        work.note.is_out = False
        if self.options.iterations is None:
            work.note.task = None

    def statistics(self) -> dict[str, float]:
        return {"iterations": self.iterations, "rounds": self._rounds, "finished_runs": self._run}

    def _hire(self, workers: int) -> None:
        threads = -(-self.parameters.threads // max(workers, 1))
        while len(self._processors) < max(workers, 1):
            self._processors.append(Processor(self._run, list(range(self._starts, self._starts + threads))))
            self._starts += threads

    def _prepare(self, processor: Processor, moment: Moment, iterations: int | None) -> None:
        last, seconds = processor.last, moment.limit - moment.now
        timed = last is not None and iterations is None
        seconds = min(seconds, _LONGEST_TASK) if timed else seconds
        payload = {
            "plan": self.given,
            "starts": processor.starts,
            "threads": [thread.plan for thread in last.threads] if last else [],
            "local": [last.local] if last else [],
            "global": [last.shared] if last else [],
            "received": list(processor.inbox),
            "rules": self._rules,
            "polish": self.parameters.polish,
            "seconds": seconds,
            # The first plans come back at once, so that the job has a result to show.
            "iterations": 0 if self.best is None else iterations,
            "seed": int(self._chance.integers(2**63)),
        }
        processor.inbox.clear()
        processor.task = Work("pool", payload, seconds if timed else math.inf, processor)

    def _relay(self, processors: list[Processor]) -> None:
        for processor in processors:
            if (report := processor.pending) is not None:
                processor.last, processor.pending, processor.task = report, None, None
                self.iterations += report.iterations
                self.offer(report.best.plan, report.best.score)
                if processor.run == self._run and report.iterations:
                    self._broadcast(processor, report)
        tired = any(processor.rounds >= self.parameters.rounds for processor in self._processors)
        if tired or self._repeats > self.parameters.repeats * len(self._processors):
            self._run, self._processors, self._record, self._repeats = self._run + 1, [], None, 0
            self.done = not self.parameters.restart
        self.done = self.done or not self.given.stop_count

    def _broadcast(self, sender: Processor, report: Report) -> None:
        sender.rounds += 1
        self._rounds += 1
        for processor in self._processors:
            if processor is not sender:
                processor.inbox.extend(thread.plan for thread in report.threads)
        for score in (thread.score for thread in report.threads):
            if self._record is None or score.beats(self._record):
                self._record, self._repeats = score, 0
            elif not self._record.beats(score):
                self._repeats += 1


def build(instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> Scheme:
    return Pool(instance, options, parameters, plan)
