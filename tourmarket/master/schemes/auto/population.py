"""Several plans that trade tours.

Founders are annealed apart. Then each task improves one plan: with the tours of others, by retries, or from
the pool. A plan that has become another's twin makes room for a new founder.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.covering.overlaps import checked_pool
from tourmarket.kernel.plan.appraisal import check_same_stock
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.population.priced import Priced, priced
from tourmarket.master.schemes.auto.heat import Heat, fine_in
from tourmarket.master.schemes.auto.lanes import Lanes, Merge, Outlook
from tourmarket.master.schemes.auto.members import Member, Members
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.auto.pooling import Pool
from tourmarket.master.schemes.auto.shares import Shares, Way
from tourmarket.master.schemes.auto.sizing import Sizes
from tourmarket.master.schemes.scheme import Moment, Payload, Work
from tourmarket.model.options import Options

# Seconds of a task. The more workers, the longer, so that the master keeps up.
_BREEDING_SECONDS, _FOUNDING_SECONDS, _SECONDS_PER_WORKER = 0.025, 0.15, 0.001
_REPACKED_STOPS = 300, 1000  # in a district; as many as leave a worker time for two
_REPACK_ROUNDS = 330  # for each of them, about
_POOLED = 4000  # the most tours of one search
_FRUGAL, _SHAKEN = 0.3, 0.5  # of the founders, and of the others; with a mixed fleet all are shaken
_ELITE_CHANCE = {Way.TRADE: 0.1, Way.RETRY: 0.7, Way.REPACK: 0.7}


class Past(NamedTuple):
    """What went before the population."""

    founders: Sequence[Tourplan]
    share: float  # of the search
    cooled: float  # how far down their schedule new founders begin
    speed: float  # of a worker, in rounds a second


class _Note(NamedTuple):
    member: Member
    given: Priced
    ways: tuple[Way, ...]  # the chosen one, and then all that were open


class Population(Lanes):
    def __init__(
        self,
        instance: Instance,
        options: Options,
        parameters: Parameters,
        best: Tourplan,
        sizes: Sizes,
        past: Past,
        moment: Moment,
    ) -> None:
        super().__init__(options.iterations, past.speed, moment)
        self._instance, self._parameters, self._sizes, self._past = instance, parameters, sizes, past
        self._chance, self._heat = np.random.default_rng(options.seed), Heat(instance, parameters, best)
        self._members = Members(instance, priced(instance, best))
        for plan in past.founders:
            self._members.admit(Member(priced(instance, plan)))
        self._warm: deque[Member] = deque()  # founders that wait for their next task
        self._founding, self._is_mixed = 0, len(instance.kinds) > 1
        self._may_be_frugal = not self._is_mixed and bool(instance.vehicle_price or not instance.is_levelled)
        self._pool, self._shares = Pool(), Shares()
        self._repacks = (
            sizes.packed and parameters.covering and sizes.rounds > 4 * _REPACK_ROUNDS * _REPACKED_STOPS[0]
        )
        self._publish()

    def make(self, outlook: Outlook) -> Work:
        left = 1 - self._past.share
        outlook = outlook._replace(progress=1 - left * (1 - outlook.progress))
        fewest = self._sizes.fewest if self._past.founders else outlook.workers
        sizes = self._sizes = replace(self._sizes, rounds=outlook.rounds / left, fewest=fewest)
        if self._warm:
            return self._cool(self._warm.popleft(), outlook)
        lacking = sizes.members_at(outlook.progress) - len(self._members.ranked) - self._founding
        if lacking > 0 and sizes.may_found(outlook.progress, outlook.workers):
            self._founding += 1
            frugal = bool(self._members.ranked) and self._may_be_frugal and self._chance.random() < _FRUGAL
            return self._cool(Member(self._members.elite.state, self._past.cooled, frugal), outlook)
        return self._breed(outlook)

    def check(self, work: Work, answer: Payload) -> Merge:
        given, fine = work.note.given, fine_in(answer)
        found = self._checked(given, answer["plan"])
        best = found if answer["best"] is None else self._checked(given, answer["best"])
        pool = None if answer["pool"] is None else checked_pool(self._instance, answer["pool"])

        def merge() -> None:
            self._heat.fine = fine or self._heat.fine
            if pool is not None:
                self._pool.add(pool)
            if work.note.ways:
                self._bred(work, best, answer["iterations"])
            else:
                self._cooled(work, found, best)
            self._publish()

        return merge

    def _checked(self, given: Priced, arrays: object) -> Priced:
        plan = Tourplan.from_wire(arrays)
        if all(map(np.array_equal, plan, given.plan)):
            return given
        found = priced(self._instance, plan)
        check_same_stock(self._instance, given.plan, plan)
        return found

    def _publish(self) -> None:
        self.offer(self._members.elite.state.plan, self._members.elite.state.score)

    def _work(self, search: str, member: Member, payload: Payload, *ways: Way) -> Work:
        payload |= {"plan": member.state.plan, "seed": int(self._chance.integers(2**63))}
        payload |= {"polish": self._parameters.polish, "pooled": _POOLED * self._repacks}
        return Work(search, payload, math.inf, _Note(member, member.state, ways))

    def _cool(self, member: Member, outlook: Outlook) -> Work:
        rounds, first = self._sizes.founder_rounds, member.cooled
        most = outlook.speed * (_FOUNDING_SECONDS + _SECONDS_PER_WORKER * outlook.workers)
        step = (1 - first) / math.ceil((1 - first) * rounds / min(most, outlook.rounds / 5))
        member.cooled = 1 if first + 1.5 * step > 1 else first + step
        payload = self._heat.between(first, member.cooled) | {"iterations": math.ceil(rounds * step)}
        if member.frugal:
            payload |= {"drop": int(rounds / 4) * (first == self._past.cooled), "hold": True}
        elif first == 0 and (self._is_mixed or self._chance.random() < _SHAKEN):
            payload["shake"] = self._heat.shake
        return self._work("strings", member, payload)

    def _breed(self, outlook: Outlook) -> Work:
        chance, ranked = self._chance, self._members.ranked
        ways = [Way.TRADE] * (len(ranked) > 1) + [Way.RETRY]
        rounds_left = (1 - outlook.progress) * self._sizes.rounds / outlook.workers
        if self._repacks and ranked and rounds_left > _REPACK_ROUNDS * _REPACKED_STOPS[0]:
            ways.append(Way.REPACK)
        way, own = self._shares.choose(ways), self._members.elite
        leaders = ranked[: self._sizes.members_at(outlook.progress)]
        if len(leaders) > 1 and chance.random() > _ELITE_CHANCE[way]:
            own = leaders[chance.integers(len(leaders))]
        rounds = math.ceil(outlook.speed * (_BREEDING_SECONDS + _SECONDS_PER_WORKER * outlook.workers))
        payload = self._heat.between(0, 1) | {"stops": self._parameters.retry_stops, "iterations": rounds}
        if way == Way.TRADE:
            payload["donors"] = self._members.donors_for(own, chance)
        elif way == Way.REPACK:
            payload["pool"] = self._pool.with_tours_of([member.state.plan for member in ranked])
            payload["stops"] = float(np.clip(rounds_left / _REPACK_ROUNDS / 2, *_REPACKED_STOPS))
            payload["iterations"] = int(_REPACK_ROUNDS * min(payload["stops"], self._sizes.stops))
        self._shares.spend(way, payload["iterations"], ways)
        return self._work("breed", own, payload, way, *ways)

    def _cooled(self, work: Work, current: Priced, best: Priced) -> None:
        member, given, _ = work.note
        if member.cooled < 1:
            member.state = current
            self._warm.append(member)
            return
        # A run that never beats its start reports that, which the population has already.
        member.state = best if best.score.beats(given.score) else current
        self._founding -= 1
        self._members.admit(member)

    def _bred(self, work: Work, found: Priced, rounds: int) -> None:
        member, given, (way, *ways) = work.note
        before = member.state.score.cost
        if found is not given:
            self._members.improve(member, found)
        self._shares.spend(way, rounds - work.payload["iterations"], ways)
        self._shares.note(way, rounds, abs(before - member.state.score.cost))
