"""Which stages method auto goes through, and how long each lasts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.appraisal import tour_durations
from tourmarket.kernel.plan.convert import without_orders
from tourmarket.kernel.plan.visits import part_served
from tourmarket.master.schemes.answers import Scored, scored
from tourmarket.master.schemes.auto.annealing import Annealing, most_regions
from tourmarket.master.schemes.auto.kicking import Kicking, share_of_kicks
from tourmarket.master.schemes.auto.pace import rounds_per_second
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.auto.population import Past, Population
from tourmarket.master.schemes.auto.retrying import Retrying
from tourmarket.master.schemes.auto.sizing import Sizes
from tourmarket.master.schemes.auto.squeezing import Squeezing
from tourmarket.master.schemes.auto.stage import Stage
from tourmarket.master.schemes.auto.thrift import Thrift
from tourmarket.master.schemes.scheme import Moment, Scheme
from tourmarket.model.options import Options

_SKETCH_SHARE, _SKETCH_GROWTH = 0.02, 8  # of the last sketch; from one to the next
_FIRST_SKETCH = 60  # rounds per stop, at least
_SKETCH_FROM = 1.0  # seconds that a worker has left; nobody asks for a plan in the middle of less
_ASIDES_FROM = 4.0  # likewise
_FEWEST_SHARING = 3  # workers on one founder; with two, twice as many founders do better
_LARGEST_POPULATION = 3000  # stops; each of its tasks carries whole plans
_ROUNDS_FOR_RETRIES = 800  # per stop; with fewer, one run of annealing needs them all
_WITHDRAWALS, _WITHDRAWAL_SHARE = 4, 0.2
_PROBE_SHARE = 0.03  # shows whether all tours will be about as long as the longest
_EVEN, _THRIFT, _THRIFT_IF_EVEN = 0.9, 0.4, 0.02

_Run = TypeVar("_Run", bound=Annealing | Kicking)


class Course:
    """Its owner says where the search stands before it asks for each stage."""

    lead: Scored
    moment: Moment
    iterations: int
    resumed_at = 0.0  # the share of the search that an earlier master has made

    def __init__(self, instance: Instance, options: Options, parameters: Parameters) -> None:
        self._instance, self._options, self._parameters = instance, options, parameters
        self._chance = np.random.default_rng(options.seed)
        self._speed = rounds_per_second(instance)  # of one worker
        self._kept_rounds = self._kept_seconds = 0.0

    def stages(self) -> Iterator[Stage]:
        instance, parameters = self._instance, self._parameters
        if self._options.iterations == 0 or not self.lead.plan.stop_count:
            return
        yield self._until([Squeezing(instance, self._options, parameters, self.lead, self.moment)], 1)
        yield from self._whole_orders()
        if instance.objective != "longest":
            yield from self._improving()
            return
        yield self._until([self._run(Annealing, _PROBE_SHARE, self._unshaken(rounds=3))], _PROBE_SHARE)
        durations = tour_durations(instance, self.lead.plan)
        is_even = (
            sum(durations) > _EVEN * len(durations) * max(durations, default=0)
            and not self.lead.plan.spare.any()
        )
        self._keep_back(_THRIFT_IF_EVEN if is_even and not instance.problem.balance else _THRIFT)
        yield from self._improving()
        self._keep_back(0)
        yield self._until([self._run(Thrift, 1, self._unshaken())], 1)

    def _whole_orders(self) -> Iterator[Stage]:
        """Gives up the split orders that fit only in part, some at a time: others may need their room."""
        for turn in range(_WITHDRAWALS, 0, -1):
            if not len(orders := part_served(self._instance, self.lead.plan)):
                return
            plan = without_orders(self._instance, self.lead.plan, orders[: -(-len(orders) // min(turn, 2))])
            options, start = self._share_of_options(_WITHDRAWAL_SHARE), scored(self._instance, plan)
            yield self._until(
                [Squeezing(self._instance, options, self._parameters, start, self.moment)], _WITHDRAWAL_SHARE
            )

    def _improving(self) -> Iterator[Stage]:
        instance, parameters, stops = self._instance, self._parameters, self.lead.plan.stop_count
        if not stops:
            return
        if share := share_of_kicks(instance, self.lead.plan, parameters):
            yield from self._one_run(Kicking, share)
            return
        if stops <= _LARGEST_POPULATION and self._seconds_left() > _SKETCH_FROM and not self.resumed_at:
            yield from self._sketches()
        sizes = Sizes.of(instance, self.lead.plan, self._rounds_left() / (1 - self.resumed_at))
        if sizes.rounds < _ROUNDS_FOR_RETRIES * stops and (stops > _LARGEST_POPULATION or sizes.members < 3):
            yield from self._one_run(Retrying, 0)
        elif stops > _LARGEST_POPULATION:
            yield from self._one_run(Retrying, parameters.retry)
        else:
            yield from self._population(sizes)

    def _sketches(self) -> Iterator[Stage]:
        """Ever longer runs give a cooled plan to whoever asks early, and show how fast the workers are."""
        shares = [_SKETCH_SHARE]
        while shares[0] * self._rounds_left() > _SKETCH_GROWTH * _FIRST_SKETCH * self.lead.plan.stop_count:
            shares.insert(0, shares[0] / _SKETCH_GROWTH)
        for share in shares:
            sketch, before = self._run(Annealing, share, self._unshaken(rounds=3)), self.moment
            yield self._until([sketch], share)
            if self._options.iterations is None and sketch.iterations and self.moment.now > before.now:
                self._speed = sketch.iterations / (self.moment.now - before.now) / before.workers

    def _one_run(self, ending: type[Kicking | Retrying], ending_share: float) -> Iterator[Stage]:
        if (share := self._share_until(1 - ending_share)) > 0:
            run = self._run(Annealing, share, self._unshaken())
            run.cooled = self.resumed_at / (1 - ending_share)
            run.asides = self._seconds_left() * share > _ASIDES_FROM
            yield self._until([run], share)
        if ending_share:
            yield self._until([self._run(ending, 1, self._parameters)], 1)

    def _population(self, sizes: Sizes) -> Iterator[Stage]:
        past = Past([self.lead.plan] * bool(self.resumed_at), self.resumed_at, self.resumed_at, self._speed)
        workers = self.moment.workers
        each = min(workers // sizes.members, most_regions(self.lead.plan))
        shared = each >= _FEWEST_SHARING and not sizes.packed
        if not self.resumed_at and (shared or sizes.members == workers == 1):
            sizes = replace(sizes, fewest=workers // each)
            parameters = self._parameters if sizes.members > 1 else self._unshaken()
            runs = [
                self._run(Annealing, sizes.founding / sizes.members, parameters) for _ in range(sizes.members)
            ]
            yield self._until(runs, sizes.founding)
            past = past._replace(founders=[run.last_plan() for run in runs], share=sizes.founding)
        options, best = self._share_of_options(1), self.lead.plan
        yield self._until(
            [Population(self._instance, options, self._parameters, best, sizes, past, self.moment)], 1
        )

    def _unshaken(self, rounds: int | None = None) -> Parameters:
        return replace(self._parameters, shake=0.0, rounds=rounds or self._parameters.rounds)

    def _share_until(self, progress: float) -> float:
        """Of what is left."""
        return (progress - self.resumed_at) / (1 - self.resumed_at)

    def _keep_back(self, share: float) -> None:
        """Of what is left, for a later stage."""
        self._kept_rounds = self._kept_seconds = 0.0
        if self._options.iterations is None:
            self._kept_seconds = share * (self.moment.limit - self.moment.now)
        else:
            self._kept_rounds = share * self._rounds_left()

    def _time_left(self) -> float:
        return max(self.moment.limit - self._kept_seconds - self.moment.now, 1e-6)

    def _rounds_left(self) -> float:
        """Over all workers."""
        if self._options.iterations is not None:
            return max(self._options.iterations - self._kept_rounds - self.iterations, 1)
        return self._time_left() * self.moment.workers * self._speed

    def _seconds_left(self) -> float:
        return self._rounds_left() / self.moment.workers / self._speed

    def _share_of_options(self, share: float) -> Options:
        """With a seed of their own, and this share of the iterations that are left, if they are counted."""
        count = None if self._options.iterations is None else max(1, round(self._rounds_left() * share))
        return replace(self._options, iterations=count, seed=int(self._chance.integers(2**62)))

    def _run(self, kind: type[_Run], share: float, parameters: Parameters) -> _Run:
        return kind(self._instance, self._share_of_options(share), parameters, self.lead, self.moment)

    def _until(self, schemes: Sequence[Scheme], share: float) -> Stage:
        """A stage with this share of the time that is left, unless iterations are counted."""
        end = self.moment.now + self._time_left() * share if self._options.iterations is None else math.inf
        return Stage(schemes, self.moment.now, end)
