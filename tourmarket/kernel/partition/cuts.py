"""Ways to cut a plan into regions. Each labels the tours and the absent items with region numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.partition.arborescence import arborescence_of
from tourmarket.kernel.partition.layout import centres, layout
from tourmarket.kernel.plan.tourplan import Tourplan

Labels = NDArray[np.intp]


@dataclass(frozen=True)
class Cut:
    """A request for `count` regions. A partition may make more or fewer; empty ones are dropped."""

    instance: Instance
    plan: Tourplan
    count: int
    chance: np.random.Generator
    parameters: Any  # the method's


def equal_runs(order: Labels, weights: Any, count: int) -> Labels:
    """Labels that divide the elements, taken in this order, into runs of about equal weight."""
    ordered = np.asarray(weights, dtype=float)[order]
    labels = np.empty(len(order), np.intp)
    labels[order] = (np.cumsum(ordered) - ordered / 2) * count // max(ordered.sum(), 1e-300)
    return np.minimum(labels, count - 1)


def farthest_customer_sweep(cut: Cut) -> tuple[Labels, Labels]:
    """Bachem, Hochstättler and Malich, 6.2: runs of tours by the angle of their farthest customer."""
    plan, points = cut.plan, layout(cut.instance)
    tours = len(plan.sizes)
    by_reach = np.lexsort(((points[plan.nodes] ** 2).sum(axis=1), np.repeat(np.arange(tours), plan.sizes)))
    x, y = points[np.concatenate((plan.nodes[by_reach[np.cumsum(plan.sizes) - 1]], plan.absent))].T
    order = np.roll(np.argsort(np.arctan2(y, x), kind="stable"), cut.chance.integers(max(len(x), 1)))
    labels = equal_runs(order, np.arange(len(x)) < tours if tours else np.ones(len(x)), cut.count)
    return labels[:tours], labels[tours:]


def proximity(cut: Cut) -> tuple[Labels, Labels]:
    """Halves the tours' centres again and again, in random directions that favour the wide one."""
    plan = cut.plan
    points = np.concatenate((centres(cut.instance, plan), layout(cut.instance)[plan.absent]))
    weights = np.concatenate((plan.sizes, np.ones(len(plan.absent))))
    labels = np.zeros(len(points), np.intp)
    pending = [(np.arange(len(points)), 0, cut.count)]
    while pending:
        members, first, count = pending.pop()
        labels[members] = first
        if count > 1 and len(members) > 1:
            offsets = points[members] - points[members].mean(axis=0)
            direction = offsets.T @ (offsets @ cut.chance.normal(size=2))
            ordered = members[np.argsort(offsets @ direction, kind="stable")]
            sums, low = np.cumsum(weights[ordered]), count // 2
            middle = int(np.abs(sums[:-1] - sums[-1] * low / count).argmin()) + 1
            pending += [(ordered[:middle], first, low), (ordered[middle:], first + low, count - low)]
    return labels[: len(plan.sizes)], labels[len(plan.sizes) :]


def _runs_along(positions: Any, leading: Any, count: int, shift: float) -> Labels:
    """Equal runs of the leading elements by position; each other element joins the leader nearest to it.

    `shift` moves every border by that share of a run.
    """
    leaders = np.flatnonzero(leading)
    ordered = np.sort(positions[leaders], kind="stable")
    ranks = np.searchsorted((ordered[1:] + ordered[:-1]) / 2, positions)
    ranks[leaders[np.argsort(positions[leaders], kind="stable")]] = np.arange(len(leaders))
    return np.asarray(np.clip((ranks + 0.5) * count / len(leaders) + shift, 0, count - 1), np.intp)


def _polar(cut: Cut, rings: int) -> tuple[Labels, Labels]:
    """Taillard, section 3. A first partition shares out the stops; a later one shares out the tours."""
    plan, sectors = cut.plan, round(cut.count / rings)
    tours = len(plan.sizes)
    x, y = np.concatenate((centres(cut.instance, plan), layout(cut.instance)[plan.absent])).T
    leading = np.arange(len(x)) < (tours if tours >= cut.count else len(x))
    angles, radii = np.arctan2(y, x), np.hypot(x, y)
    # The scan starts half-way between a random leader and the next.
    ordered = np.sort(angles[leading])
    borders = (ordered + np.append(ordered[1:], ordered[0] + math.tau)) / 2
    sector_of = _runs_along((angles - cut.chance.choice(borders)) % math.tau, leading, sectors, 0)
    labels = sector_of * rings
    for sector in np.unique(sector_of) if rings > 1 else ():
        inside = np.flatnonzero(sector_of == sector)
        labels[inside] += _runs_along(radii[inside], leading[inside], rings, cut.chance.uniform(-0.4, 0.4))
    return labels[:tours], labels[tours:]


def arborescence(cut: Cut) -> tuple[Labels, Labels]:
    """Taillard, section 4. A tour hangs in the tree at one of its stops, drawn anew for each cut."""
    instance, plan = cut.instance, cut.plan
    starts, loads = np.cumsum(plan.sizes) - plan.sizes, instance.tables.delivery[:, :1].sum(axis=1)
    capacity = max((c for kind in instance.kinds for c in kind.vehicle.capacity[:1]), default=math.inf)
    nodes = np.concatenate((plan.nodes, plan.absent))
    if not (0 < capacity < math.inf and loads[nodes].sum() >= capacity * cut.count):
        loads, capacity = np.ones(len(loads)), 1  # the load is not what fills these vehicles
    anchors = np.concatenate((plan.nodes[starts + cut.chance.integers(plan.sizes)], plan.absent))
    hung_at = np.concatenate((np.repeat(anchors[: len(starts)], plan.sizes), plan.absent))
    weights = np.bincount(hung_at, loads[nodes], instance.problem.size).astype(float)
    limit = capacity * math.ceil(weights.sum() / cut.count / capacity)
    labels = arborescence_of(instance, cut.parameters.mu).components(weights, limit)[anchors]
    return labels[: len(starts)], labels[len(starts) :]


PARTITIONS: dict[str, Callable[[Cut], tuple[Labels, Labels]]] = {
    "sweep": farthest_customer_sweep,
    "proximity": proximity,
    "sectors": lambda cut: _polar(cut, 1),
    "polar": lambda cut: _polar(cut, max(1, math.isqrt(cut.count // 2))),
    "arborescence": arborescence,
}


def regions_of(name: str, cut: Cut) -> list[Tourplan]:
    """The plan's regions. Spare vehicles are dealt out evenly, in random order."""
    if cut.count == 1 or not cut.plan.stop_count:
        return [cut.plan]
    tour_labels, absent_labels = PARTITIONS[name](cut)
    used, labels = np.unique(np.concatenate((tour_labels, absent_labels)), return_inverse=True)
    if len(used) < 2:
        return [cut.plan]
    spare = cut.plan.spare
    turns = (cut.chance.permutation(len(used))[:, None] + np.cumsum(spare)) % len(used)
    shares = spare // len(used) + (turns < spare % len(used))
    return cut.plan.split(labels[: len(tour_labels)], labels[len(tour_labels) :], shares)
