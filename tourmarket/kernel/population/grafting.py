"""A plan takes some neighbouring tours of another, for its own that are most like them.

This is close to Nagata and Kobayashi's selective route exchange (2010). The tours are found by the items that
they share, so it needs no coordinates.
"""

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.covering.overlaps import without_overlaps
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.model.arrays import Ints

_NOISE = 0.3  # in the choice of the next tour
_MOST_TAKEN = 0.7  # of the donor's tours


class _Side:
    """The tours of one plan, as they are chosen."""

    def __init__(
        self, instance: Instance, plan: Tourplan, other: Tourplan, noise: np.random.Generator
    ) -> None:
        item, count = instance.tables.items.item, len(other.sizes)
        holder = np.full(len(item), count)
        holder[item[other.nodes]] = np.repeat(np.arange(count), other.sizes)
        holder[-1] = count  # for depots and locked stops
        self.sizes, self.ends = plan.sizes, np.cumsum(plan.sizes)
        self.partners = holder[item[plan.nodes]]  # per stop, the other plan's tour
        self.shared = np.zeros(len(plan.sizes) + 1)  # stops that the other side's choice holds
        self.appeal = (1 + _NOISE * noise.random(len(plan.sizes))) / plan.sizes
        self.chosen: list[int] = []

    def most_shared(self) -> int | None:
        tour = int((self.shared[:-1] * self.appeal).argmax())
        return tour if self.shared[tour] > 0 else None

    def choose(self, tour: int, other: "_Side") -> float:
        """Returns how many more stops are on one side only."""
        stops = self.partners[self.ends[tour] - self.sizes[tour] : self.ends[tour]]
        other.shared += np.bincount(stops, minlength=len(other.shared))
        unmatched, self.shared[tour] = len(stops) - 2 * self.shared[tour], -np.inf
        self.chosen.append(tour)
        return float(unmatched)


def exchanged_tours(
    instance: Instance,
    plan: Tourplan,
    donor: Tourplan,
    stops: float,
    surplus: int,
    chance: np.random.Generator,
) -> tuple[list[int], list[int]] | None:
    """The tours to give up, `surplus` more than to take, and those to take: up to about so many stops.

    None if the donor has no tour that is new to the plan.
    """
    known = {tour.tobytes() for _, tour in plan.tours()}
    new = [number for number, (_, tour) in enumerate(donor.tours()) if tour.tobytes() not in known]
    if not new or not known:
        return None
    own, theirs = _Side(instance, plan, donor, chance), _Side(instance, donor, plan, chance)
    tour: int | None = new[chance.integers(len(new))]
    taken, unmatched, options = 0, 0.0, []
    while tour is not None:
        unmatched += theirs.choose(tour, own)
        taken += donor.sizes[tour]
        while len(own.chosen) < len(theirs.chosen) + surplus and (given := own.most_shared()) is not None:
            unmatched += own.choose(given, theirs)
        if not own.chosen and (given := own.most_shared()) is not None:
            unmatched += own.choose(given, theirs)
        enough = taken >= stops or len(theirs.chosen) >= _MOST_TAKEN * len(donor.sizes)
        tour = None if enough else theirs.most_shared()
        if tour is None or taken >= stops / 2:
            options.append((unmatched / taken**0.5, len(own.chosen), len(theirs.chosen)))
    _, given_count, taken_count = min(options)
    return own.chosen[:given_count], theirs.chosen[:taken_count]


def grafted(
    instance: Instance, plan: Tourplan, donor: Tourplan, given: list[int], taken: list[int]
) -> Tourplan:
    """Doubled items stay where they cost least, and those that no tour has any more are absent.

    Without a road past a stop that leaves, the result may be infeasible.
    """
    item, new = instance.tables.items.item, donor.picked(ints(taken))
    is_new = np.zeros(len(item), bool)
    is_new[item[new.nodes]], is_new[-1] = True, False
    doubled = np.add.reduceat(is_new[item[plan.nodes]], np.cumsum(plan.sizes) - plan.sizes, dtype=int)
    stays = np.array([bool(kind.locked) for kind in instance.kinds])[plan.kinds]
    stays[np.setdiff1d(np.arange(len(stays)), given)] = True
    vehicles = plan.spare + np.bincount(plan.kinds, minlength=len(plan.spare))
    lacking = np.bincount(np.append(plan.kinds[stays], new.kinds), minlength=len(vehicles)) - vehicles
    for kind in np.flatnonzero(lacking > 0):
        rivals = np.flatnonzero(stays & (plan.kinds == kind))
        stays[rivals[np.argsort(-doubled[rivals], kind="stable")[: lacking[kind]]]] = False
    touched = Tourplan.joined([new, plan.picked(np.flatnonzero(stays & (doubled > 0)))])
    mended = Tourplan.of(without_overlaps(instance, touched), (), plan.spare)
    child = Tourplan.joined([mended, plan.picked(np.flatnonzero(stays & (doubled == 0)))])
    is_absent = np.zeros(len(item), bool)
    is_absent[item[plan.nodes]] = is_absent[plan.absent] = True
    is_absent[item[child.nodes]] = is_absent[-1] = False
    spare = vehicles - np.bincount(child.kinds, minlength=len(vehicles))
    return child._replace(absent=ints(np.flatnonzero(is_absent)), spare=ints(spare))


def _successors(instance: Instance, plan: Tourplan) -> Ints:
    """-1 after a tour's last stop, and for a stop that is not served."""
    following = np.full(instance.problem.size + 1, -1, np.int32)
    following[plan.nodes[:-1]] = plan.nodes[1:]
    following[plan.nodes[np.cumsum(plan.sizes) - 1]] = -1
    return following


def seams(instance: Instance, child: Tourplan, *parents: Tourplan) -> Ints:
    """The stops at either end of each leg that no parent drives."""
    following = _successors(instance, child)
    is_new = np.all([following != _successors(instance, parent) for parent in parents], axis=0)
    is_new[following[is_new]] = True
    return ints(np.flatnonzero(is_new[:-1] & (instance.tables.items.item[:-1] >= 0)))
