"""The sweep, Solomon's I1 and Potvin and Rousseau's parallel insertion.

Each adds the plan's required absent items, the highest priority first. Optional items, and all that are
left when the budget is spent, stay absent for `complete`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.partition.cuts import Cut, regions_of
from tourmarket.kernel.partition.layout import layout
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.kernel.rules.table import Rule
from tourmarket.kernel.starts.completion import complete
from tourmarket.kernel.starts.insertion import Builder
from tourmarket.model.arrays import Floats, Ints

_CANDIDATES = 1000  # a tour considers this many items around its seed
_REGRET_STOPS = 400  # regret is quadratic, so larger plans are built in sectors of this size
_SWEEP_PATIENCE = 30  # with windows, one stop that does not fit says little about the next


@dataclass(frozen=True)
class Criteria:
    """Solomon's weights (see solomon.pxd); alpha2 is 1 - alpha1. Seeds are the farthest or most urgent."""

    mu: float = 1.0
    lam: float = 2.0
    alpha1: float = 1.0
    urgent_seeds: bool = False


_DEFAULT = Criteria()


def _by_priority(
    instance: Instance, plan: Tourplan, budget: Budget, build: Callable[[Tourplan], Tourplan]
) -> Tourplan:
    weights = instance.tables.items.weight[plan.absent]
    levels = np.where(weights > 0, weights // (instance.problem.size + 1), -1)
    items, left = plan.absent, [plan.absent[levels < 0]]
    for level in sorted(set(levels.tolist()) - {-1}, reverse=True):
        plan = complete(instance, build(plan._replace(absent=items[levels == level])), budget)
        left.append(plan.absent)
    return plan._replace(absent=np.concatenate(left))


def _reach(instance: Instance, items: Ints) -> Floats:
    """The distance from the nearest depot."""
    depots = list(instance.problem.depots) or [0]
    return np.asarray(np.min([instance.distances(depot, items) for depot in depots], axis=0))


def _around(instance: Instance, stop: int, items: Ints) -> Ints:
    lengths = instance.distances(stop, items)
    if len(items) > _CANDIDATES:
        near = lengths <= np.partition(lengths, _CANDIDATES)[_CANDIDATES]
        items, lengths = items[near], lengths[near]
    return items[np.argsort(lengths, kind="stable")[:_CANDIDATES]]


def sweep(instance: Instance, plan: Tourplan, seed: int, budget: Budget) -> Tourplan:
    """Gillett and Miller: fills one tour after the other in the order of the angle, from a random one."""
    turn = np.random.default_rng(seed).uniform(0, 2 * np.pi)

    def build(part: Tourplan) -> Tourplan:
        x, y = layout(instance)[part.absent].T
        queue = part.absent[np.argsort((np.arctan2(y, x) + turn) % (2 * np.pi), kind="stable")]
        builder = Builder(instance, part, _DEFAULT, budget)
        plain = len(instance.kinds) == 1 and instance.rules <= {Rule.TWO_LOADS}
        while len(queue) and not budget.is_over():
            if (tour := builder.open_tour(queue[0])) is not None:
                builder.fill(tour, queue, 1, 1 if plain else _SWEEP_PATIENCE)
            queue = queue[1:] if tour is None else builder.still_absent(queue)
        return builder.export()

    return _by_priority(instance, plan, budget, build)


def _sequential(instance: Instance, plan: Tourplan, budget: Budget, criteria: Criteria) -> Tourplan:
    keys = [-_reach(instance, plan.absent)]
    if criteria.urgent_seeds:
        keys.append(instance.tables.nodes["closes"][plan.absent])
    queue = plan.absent[np.lexsort(keys)]
    builder = Builder(instance, plan, criteria, budget)

    def fill(tour: int, stop: int, items: Ints) -> Ints:
        while len(items) and not budget.is_over():
            builder.fill(tour, _around(instance, stop, items), _CANDIDATES, _CANDIDATES)
            before, items = len(items), builder.still_absent(items)
            if before - len(items) < _CANDIDATES / 2:
                break
        return items

    for number, (_, stops) in enumerate(plan.tours()):
        queue = fill(number, stops[-1], queue)
    while len(queue) and not budget.is_over():
        tour = builder.open_tour(queue[0])
        queue = queue[1:] if tour is None else fill(tour, queue[0], queue[1:])
    return builder.export()


def i1(instance: Instance, plan: Tourplan, budget: Budget, criteria: Criteria = _DEFAULT) -> Tourplan:
    """Solomon (1987): one tour after the other takes its most efficient item until none fits."""
    return _by_priority(instance, plan, budget, lambda part: _sequential(instance, part, budget, criteria))


def _by_regret(instance: Instance, draft: Tourplan, budget: Budget, criteria: Criteria) -> Tourplan:
    """Builds the draft's tours anew from the farthest stop of each, and from fewer while all items fit."""
    item = instance.tables.items.item
    tours = sorted((stops[item[stops] >= 0] for _, stops in draft.tours()), key=len, reverse=True)
    seeds = [item[stops[_reach(instance, stops).argmax()]] for stops in tours]
    vehicles = draft.spare + np.bincount(draft.kinds, minlength=len(draft.spare))
    blank = Tourplan.of((), sorted(set(item[np.concatenate(tours)].tolist())), vehicles)
    plans = []
    while seeds and not budget.is_over():
        builder = Builder(instance, blank, criteria, budget)
        for seed in seeds:
            builder.open_tour(seed)
        builder.fill_by_regret()
        built = builder.export()
        plans.append(complete(instance, built))
        if len(built.absent) or not instance.vehicle_price:
            break
        seeds.pop()
    whole = (plan for plan in plans if not len(plan.absent))
    return min(whole, key=lambda plan: appraise(instance, plan), default=draft)


def parallel(instance: Instance, plan: Tourplan, budget: Budget, criteria: Criteria = _DEFAULT) -> Tourplan:
    """Potvin and Rousseau (1993): as many tours as I1 needs grow side by side, by generalised regret."""

    def build(part: Tourplan) -> Tourplan:
        draft = _sequential(instance, part, budget, _DEFAULT)
        tours, given = list(draft.tours()), len(part.kinds)
        new, spare = Tourplan.of(tours[given:], (), draft.spare), draft.spare
        if len(new.kinds) < 2 or budget.is_over():
            return draft
        cut = Cut(instance, new, -(-len(new.nodes) // _REGRET_STOPS), np.random.default_rng(0), None)
        del tours[given:]
        for sector in regions_of("sweep", cut):
            sector = sector._replace(spare=ints(spare))
            if len(sector.kinds) > 1:
                sector = _by_regret(instance, sector, budget, criteria)
            tours += sector.tours()
            spare = sector.spare
        return Tourplan.of(tours, draft.absent, spare)

    return _by_priority(instance, plan, budget, build)
