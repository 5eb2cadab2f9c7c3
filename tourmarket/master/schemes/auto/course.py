"""Which stages method auto goes through, and how long each lasts."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.answers import Scored
from tourmarket.master.schemes.auto.annealing import Annealing
from tourmarket.master.schemes.auto.kicking import Kicking, share_of_kicks
from tourmarket.master.schemes.auto.pace import ROUNDS_PER_SECOND, rounds_per_second
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.auto.recombining import Recombining
from tourmarket.master.schemes.auto.retrying import Retrying, share_of_retries
from tourmarket.master.schemes.auto.squeezing import Squeezing
from tourmarket.master.schemes.auto.stage import Stage
from tourmarket.master.schemes.regions import Regions
from tourmarket.master.schemes.scheme import Moment, Scheme
from tourmarket.model.options import Options

_RUNS_SHARE = 0.9  # for short runs; covering and one cool run get the rest
_COVERING_SHARE = 0.4  # of that rest, at most
_LAST_HEAT = 0.35
_POOLED_PLANS = 100


class Course:
    """Its owner says where the search stands before it asks for each stage."""

    lead: Scored
    moment: Moment
    iterations: int

    def __init__(self, instance: Instance, options: Options, parameters: Parameters) -> None:
        self._instance, self._options, self._parameters = instance, options, parameters
        self._chance = np.random.default_rng(options.seed)

    def stages(self) -> Iterator[Stage]:
        instance, parameters = self._instance, self._parameters
        if self._options.iterations == 0 or not self.lead.plan.stop_count:
            return
        yield self._until([Squeezing(instance, self._options, parameters, self.lead, self.moment)], 1)
        last_run = replace(parameters, shake=0.0)
        ending: type[Kicking | Retrying] = Kicking
        if not (share := share_of_kicks(instance, self.lead.plan, parameters)):
            if generations := self._generations():
                yield from self._short_runs(generations)
                last_run = replace(last_run, hot=max(parameters.hot * _LAST_HEAT, parameters.cold))
            ending, share = Retrying, share_of_retries(self.lead.plan, parameters, self._rounds_left())
        yield self._until([self._run(Annealing, last_run, 1 - share)], 1 - share)
        if share:
            yield self._until([self._run(ending, parameters, 1)], 1)

    def _short_runs(self, generations: int) -> Iterator[Stage]:
        pool: deque[Tourplan] = deque(maxlen=_POOLED_PLANS)
        for done in range(generations):
            share, workers = _RUNS_SHARE / (generations - done * _RUNS_SHARE), self.moment.workers
            runs = [self._run(Annealing, self._parameters, share / workers) for _ in range(workers)]
            yield self._until(runs, share)
            pool.extend(run.last_plan() for run in runs)
        if self._parameters.covering:
            yield self._until([Recombining(self._instance, self.lead.plan, pool)], _COVERING_SHARE)

    def _rounds_left(self) -> float:
        """Over all workers."""
        if self._options.iterations is not None:
            return self._options.iterations - self.iterations
        return (self.moment.limit - self.moment.now) * self.moment.workers * rounds_per_second(self._instance)

    def _generations(self) -> int:
        """How many short runs each worker makes. None, if one long run does better."""
        instance, workers = self._instance, self.moment.workers
        run_seconds = self._parameters.run_seconds * max(len(instance.problem.stops) / 100, 0.25) ** 2.5
        # Where a run seldom changes its vehicles, more and shorter ones do better.
        hurry = 4 if len(instance.kinds) > 1 else 2 if instance.vehicle_price else 1
        generations = int(self._rounds_left() / ROUNDS_PER_SECOND / workers * hurry / run_seconds)
        return generations if generations * workers >= 3 else 0

    def _run(self, kind: type[Annealing | Kicking], parameters: Parameters, share: float) -> Regions:
        """A run with this share of the iterations that are left, if they are counted."""
        count = self._options.iterations
        count = None if count is None else max(1, round((count - self.iterations) * share))
        options = replace(self._options, iterations=count, seed=int(self._chance.integers(2**62)))
        return kind(self._instance, options, parameters, self.lead, self.moment)

    def _until(self, schemes: Sequence[Scheme], share: float) -> Stage:
        """A stage with this share of the time that is left, unless iterations are counted."""
        now, limit = self.moment.now, self.moment.limit
        end = now + (limit - now) * share if self._options.iterations is None else math.inf
        return Stage(schemes, now, end)
