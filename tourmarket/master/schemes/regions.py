"""The regions scheme: workers improve disjoint sets of tours, which are cut anew each round.

Tasks handed out together end together, so that their tours are free to mix in the next cut. A late
worker is not waited for: the others' tours are cut without its region. With counted iterations the
rounds are synchronous.
"""

import math
from abc import abstractmethod
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.partition.cuts import PARTITIONS, Cut, regions_of
from tourmarket.kernel.plan.tourplan import Score, Tourplan
from tourmarket.kernel.starts.choice import STARTS
from tourmarket.master.schemes.answers import Region, Scored, checked, counted, others_of, scored, total
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work
from tourmarket.master.schemes.starting import Starting
from tourmarket.model.options import Options, choose, within

_SHORTEST_TASK = 0.002
_SECONDS_PER_WORKER = 0.008  # a wave lasts long enough for the master to serve all of its workers
_COUNTED_ROUNDS = 32


@dataclass(frozen=True, kw_only=True)
class RegionParameters:
    """What every method on this scheme lets the user choose. Subclasses set their own defaults."""

    start: str = "savings"
    partition: str = "sweep"
    mu: float = 0.7  # of the arborescence
    polish: bool = False  # each task ends with edge exchanges on its best tours

    def __post_init__(self) -> None:
        choose(self.start, "start", list(STARTS))
        choose(self.partition, "partition", list(PARTITIONS))
        within(self.mu, "mu", 0, 1e6)


class Turn(NamedTuple):
    """A task's place in the whole search. Progress runs from 0 to 1, by time or by iterations."""

    round: int
    progress: float
    final_progress: float


class Regions(Scheme):
    """A method names its search, and says how many regions it wants and what else its tasks carry."""

    search: str

    def __init__(
        self, instance: Instance, options: Options, parameters: RegionParameters, plan: Tourplan
    ) -> None:
        self.instance, self.options, self.parameters = instance, options, parameters
        self.round = 0
        self._chance = np.random.default_rng(options.seed)
        self._starting = Starting(instance, plan, parameters.start, options.seed)
        self._regions: list[Region] = []
        self._queue: deque[tuple[Region, int, int]] = deque()  # with the copy's number and its seed
        self._best_parts: list[Tourplan] = []
        self._began = self._wave_end = self._task_seconds = 0.0
        self._counted = self._round_count = self._round_stops = 0
        self._waves = 1

    @abstractmethod
    def region_count(self, plan: Tourplan, workers: int) -> int:
        """Workers beyond this number get copies of regions."""

    @abstractmethod
    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        """Joins the task's plan, seconds, iterations and seed."""

    def round_seconds(self, span: float, workers: int) -> float:
        """How long it takes until each region has had one task, in a search of `span` seconds."""
        return min(span / 32, 1.0)

    def round_iterations(self, count: int) -> int:
        """The same for counted iterations, over all workers."""
        return -(-count // _COUNTED_ROUNDS)

    def next_round_from(self, plan: Tourplan, whole: bool) -> Tourplan:
        """The tours to cut. A method may go back to `self.best` here if the plan is `whole`."""
        return plan

    def learn(self, answer: Payload) -> None:
        """Sees each valid answer, whose further entries are untrusted."""

    @property
    def best(self) -> Tourplan | None:
        if len(self._best_parts) > 1:
            self._best_parts = [Tourplan.joined(self._best_parts)]
        return self._best_parts[0] if self._best_parts else None

    @best.setter
    def best(self, plan: Tourplan | None) -> None:
        self._best_parts = [] if plan is None else [plan]

    def last_plan(self) -> Tourplan:
        """The best state of the latest round, which may be worse than `best`."""
        return Tourplan.joined([region.best.plan for region in self._regions])

    def begin_with(self, start: Scored, moment: Moment) -> None:
        """Ends the construction, or skips it."""
        self._began = moment.now
        self._regions = [Region(start, start, start)]
        self.offer(start.plan, start.score)
        self.done = not start.plan.stop_count or self.options.iterations == 0

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        self.wake_at = None
        if not self._regions:
            return self._starting.next_work(worker, moment)
        if self.done or moment.limit - moment.now < _SHORTEST_TASK:
            return None
        if not self._queue and self._may_cut(moment):
            self._cut(moment)
        return self._task(moment) if self._queue else None

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        plan = checked(self.instance, work.payload["plan"], answer["plan"])
        if work.note is None:
            self.begin_with(plan, moment)
            return
        best = (
            plan if answer["best"] is None else checked(self.instance, work.payload["plan"], answer["best"])
        )
        iterations = counted(answer["iterations"])
        self.learn(answer)
        region, copy, _ = work.note
        region.out -= 1
        region.take(
            copy, plan.beside(self.instance, region.others), best.beside(self.instance, region.others)
        )
        self.iterations += iterations
        if self.options.iterations is None or moment.now >= moment.limit:
            self._keep_best()
        elif not self._queue and not any(region.out for region in self._regions):
            self._keep_best()
            self._counted += self._round_count
            self.done = self.done or self._counted >= self.options.iterations

    def abandon(self, work: Work) -> None:
        if work.note is None:
            self._starting.abandon(work)
            return
        work.note[0].out -= 1
        if self.options.iterations is not None:
            self._queue.appendleft(work.note)

    def statistics(self) -> dict[str, float]:
        return {"iterations": self.iterations, "rounds": self.round}

    def _keep_best(self) -> None:
        score: Score = total(self.instance, [region.best.score for region in self._regions])
        if self.score is None or score.beats(self.score):
            self._best_parts, self.score = [region.best.plan for region in self._regions], score

    def _may_cut(self, moment: Moment) -> bool:
        awaited = [region for region in self._regions if region.out]
        if awaited and self.options.iterations is not None:
            return False
        patience = max((region.due for region in awaited), default=0) + self._task_seconds / 5 + 0.005
        if awaited and moment.now < patience:
            self.wake_at = patience
            return False
        return any(map(_is_free, self._regions))

    def _cut(self, moment: Moment) -> None:
        held = [region for region in self._regions if not _is_free(region)]
        free = Tourplan.joined([region.current.plan for region in self._regions if _is_free(region)])
        free = self.next_round_from(free, not held)
        workers = max(1, moment.workers - sum(region.out for region in self._regions))
        cut = Cut(self.instance, free, self.region_count(free, workers), self._chance, self.parameters)
        parts = [scored(self.instance, plan) for plan in regions_of(self.parameters.partition, cut)]
        regions = [Region(part, part, part) for part in parts]
        if self.instance.problem.balance:
            for region, others in zip(
                regions, others_of([r.current.score for r in regions + held]), strict=False
            ):
                region.given = region.current = region.best = region.given.beside(self.instance, others)
                region.others = others
        tasks = max(len(regions), workers)
        seeds = self._chance.integers(2**63, size=tasks).tolist()
        self._queue.extend((regions[i % len(regions)], i // len(regions), seeds[i]) for i in range(tasks))
        self._regions, self._waves, self._wave_end = held + regions, -(-tasks // workers), 0.0
        self.round += 1
        if self.options.iterations is None:
            seconds = max(
                self.round_seconds(moment.limit - self._began, workers), workers * _SECONDS_PER_WORKER
            )
            left = moment.limit - moment.now
            self._task_seconds = max(
                (left if left < 1.5 * seconds else seconds) / self._waves, _SHORTEST_TASK
            )
        else:
            count = self.options.iterations
            self._round_count = min(self.round_iterations(count), count - self._counted)
            self._round_stops = sum(region.given.plan.stop_count for region, _, _ in self._queue)

    def _task(self, moment: Moment) -> Work:
        note = region, _, seed = self._queue.popleft()
        plan, count = region.given.plan, self.options.iterations
        if count is None:
            if self._wave_end - moment.now < self._task_seconds / 3:
                self._wave_end = min(moment.now + self._task_seconds, moment.limit)
            region.due, span = self._wave_end, moment.limit - self._began
            seconds, iterations = region.due - moment.now, None
            turn = Turn(self.round, (moment.now - self._began) / span, (region.due - self._began) / span)
        else:
            seconds = moment.limit - moment.now
            iterations = -(-self._round_count * plan.stop_count // max(self._round_stops, 1))
            turn = Turn(self.round, self._counted / count, (self._counted + self._round_count) / count)
        payload: Payload = {"plan": plan, "seconds": seconds, "iterations": iterations, "seed": seed}
        payload["polish"] = self.parameters.polish
        payload |= self.settings(plan, turn)
        if region.others and "settings" in payload:
            payload["settings"] = payload["settings"] | {"others": region.others}
        region.out += 1
        return Work(self.search, payload, seconds if count is None else math.inf, note)


def _is_free(region: Region) -> bool:
    return not region.out or region.chosen is not None
