"""How a worker improves a cooled plan: with another plan's tours, by a retry, or from a pool."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.covering.partitioning import partitioned
from tourmarket.kernel.partition.districts import district_around
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.kernel.population.grafting import exchanged_tours, grafted, seams
from tourmarket.kernel.population.harvest import Harvest
from tourmarket.kernel.population.priced import Priced, blended, priced
from tourmarket.kernel.search.strings.search import StringTrading
from tourmarket.kernel.search.strings.shaking import squeezed, with_a_tour_less
from tourmarket.kernel.starts.completion import complete
from tourmarket.model.arrays import Ints

_OVERHEAD = 300  # rounds that take as long as the work around a search

_GRAFT_STOPS = 40, 250
_SURPLUS = -1, 0, 0, 0, 0, 1  # tours that a plan gives up beyond those that it takes
_SEAM_WIDTH = 3  # neighbours
_HOLD_CHANCE = 0.4  # that the stops which a child lacks may not open a tour
_SQUEEZE_ROUNDS, _MOST_SQUEEZED = 100, 10  # for each of those that then finds no place
_DROP_CHANCE, _DROP_ROUNDS = 0.3, 10  # per stop
_MOST_FOR_PARTITION = 500_000  # rounds


class _Run(NamedTuple):
    rounds: int  # per stop
    heat: float  # as a share of a founder's


_GLANCE, _MENDING = _Run(3, 0), _Run(8, 0.08)  # at the seams of a child
_RETRY, _RETRY_WITH_FEWER, _REPACKING = _Run(50, 0.45), _Run(50, 1), _Run(120, 0.7)


@dataclass
class Breeder:
    """Temperatures are in short legs. A search that has begun makes all its rounds, unless time runs out."""

    instance: Instance
    settings: dict[str, Any]
    hot: float
    cold: float
    fine: float | None
    budget: Budget
    chance: np.random.Generator
    rounds: int = 0
    pools: list[Tourplan] = field(default_factory=list)
    pooled: int = 0  # the most tours of one search

    def is_over(self) -> bool:
        return self.budget.is_over(self.rounds)

    def trade(self, own: Priced, donor: Tourplan) -> Priced:
        """A glance at the child shows whether mending it is worth the rounds."""
        self.rounds += _OVERHEAD
        child = self._child(own, donor)
        if child is None:
            return own
        for run in (_GLANCE, _MENDING):
            near = self._around(seams(self.instance, child.plan, own.plan, donor))
            if not len(near):
                break
            before = child.score.cost
            child = priced(self.instance, self._anneal(child.plan, run, near))
            if child.score.cost - own.score.cost > before - child.score.cost:
                break
            if not (child.score.beats(own.score) or own.score.beats(child.score)):
                break
        return blended(self.instance, own, child)

    def retry(self, own: Priced, stops: float) -> Priced:
        """Anneals some neighbouring tours anew, perhaps one less."""
        self.rounds += _OVERHEAD
        given, rest = self._district(own, stops)
        if self.instance.is_levelled:
            return self._levelled(own, given, rest)
        fewer = None
        if self.chance.random() < _DROP_CHANCE:
            fewer, spent = with_a_tour_less(
                self.instance, given, self.settings, self._seed(), self._part(_DROP_ROUNDS * given.stop_count)
            )
            self.rounds += spent
        if fewer is None:
            found = self._anneal(given, _RETRY)
        else:  # without spare vehicles, or the tour would come back before the others have settled
            found = self._anneal(fewer._replace(spare=0 * fewer.spare), _RETRY_WITH_FEWER)
            found = found._replace(spare=ints(found.spare + fewer.spare))
        return self._with(own, given, found, rest)

    def repack(self, own: Priced, pool: Tourplan, stops: float) -> Priced:
        """Partitions the pooled tours of a large district, and anneals the outcome."""
        given, rest = self._district(own, stops)
        partition = partitioned(self.instance, [pool], given, self._part(_MOST_FOR_PARTITION))
        self.rounds += partition.rounds
        self.pools.append(partition.promising)
        child = self._completed(partition.plan, priced(self.instance, given).score.missing)
        if child is None:
            return own
        found = self._anneal(child.plan, _REPACKING)
        return self._with(own, given, found, rest)

    def _levelled(self, own: Priced, given: Tourplan, rest: Tourplan) -> Priced:
        """A retry where only the whole plan can say what is better."""
        settings, beside = self.settings, appraise(self.instance, rest)
        workload, busiest, vehicles = settings.get("others") or (0.0, 0.0, 0)
        others = workload + beside.workload, max(busiest, beside.busiest), vehicles + beside.vehicles
        self.settings = settings | {"others": others}
        found, self.settings = self._anneal(given, _RETRY), settings
        return blended(self.instance, own, priced(self.instance, Tourplan.joined([rest, found])))

    def _district(self, own: Priced, stops: float) -> tuple[Tourplan, Tourplan]:
        """Some neighbouring tours with all spare vehicles, and the rest."""
        plan, stops = own.plan, stops * self.chance.uniform(0.6, 1.4)
        inside, absent = district_around(self.instance, plan, stops, self.chance)
        district = plan.picked(np.flatnonzero(inside))._replace(absent=plan.absent[absent])
        rest = plan.picked(np.flatnonzero(~inside))
        return district, rest._replace(absent=plan.absent[~absent], spare=0 * plan.spare)

    def _with(self, own: Priced, given: Tourplan, found: Tourplan, rest: Tourplan) -> Priced:
        before = priced(self.instance, given)
        after = blended(self.instance, before, priced(self.instance, found))
        return own if after is before else priced(self.instance, Tourplan.joined([rest, after.plan]))

    def _child(self, own: Priced, donor: Tourplan) -> Priced | None:
        instance, chance = self.instance, self.chance
        stops = math.exp(chance.uniform(*np.log(_GRAFT_STOPS)))
        surplus = _SURPLUS[chance.integers(len(_SURPLUS))]
        if instance.vehicle_price:
            surplus = int(surplus > 0 and len(donor.sizes) < len(own.plan.sizes))
        if (tours := exchanged_tours(instance, own.plan, donor, stops, surplus, chance)) is None:
            return None
        try:
            child = priced(instance, grafted(instance, own.plan, donor, *tours)).plan
        except ValueError:
            return None
        return self._completed(child, own.score.missing)

    def _completed(self, plan: Tourplan, goal: float) -> Priced | None:
        """With its absent items, and no new tour where vehicles count. None if more than `goal` stays out."""
        instance = self.instance
        held = plan.spare * bool(instance.vehicle_price or self.chance.random() < _HOLD_CHANCE)
        plan = complete(instance, plan._replace(spare=ints(plan.spare - held)))
        if (missing := instance.tables.items.weight[plan.absent].sum()) > goal:
            budget = self._part(_SQUEEZE_ROUNDS * min(missing - goal, _MOST_SQUEEZED))
            plan, spent = squeezed(instance, plan, goal, self.settings, self._seed(), budget)
            self.rounds += spent
        result = priced(instance, plan._replace(spare=ints(plan.spare + held)))
        return result if result.score.missing <= goal else None

    def _around(self, stops: Ints) -> Ints:
        near = [self.instance.neighbours(stop)[:_SEAM_WIDTH] for stop in stops.tolist()]
        return ints(np.union1d(stops, ints(near)))

    def _anneal(self, plan: Tourplan, run: _Run, focus: Ints | None = None) -> Tourplan:
        scale, harvest = catalogue_of(self.instance).scale, Harvest()
        search = StringTrading(self.instance, plan, self.settings, self._seed())
        if self.pooled:
            search.reap_into(harvest)
        if focus is not None:
            search.focus_on(focus)
        fine = self.fine if focus is None else None
        budget = self._part(run.rounds * (plan.stop_count if focus is None else len(focus)))
        search.anneal(budget, max(self.hot * run.heat, self.cold) * scale, self.cold * scale, fine)
        self.rounds += search.rounds
        self.fine = search.fine or self.fine
        if self.pooled:
            self.pools.append(harvest.tours(self.pooled))
        return search.best()

    def _part(self, rounds: float) -> Budget:
        return self.budget.part(max(1, round(rounds)))

    def _seed(self) -> int:
        return int(self.chance.integers(2**63))
