"""Cuts splittable orders into pieces, which the searches trade as items.

A piece is a group of two nodes. Its *lead* begins a visit and has the order's times; its *follower* only adds
its load to the visit of the node before it. The first lead keeps the order's number.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tourmarket.kernel.plan.tourplan import ints
from tourmarket.model.arrays import Floats, Ints
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem
from tourmarket.model.travel import Profile
from tourmarket.model.vehicle import Vehicle

_FINEST, _COARSEST = 1024, 8  # smallest pieces in a full load
_FEW_PIECES, _PIECES_PER_ORDER = 120, 3  # finer ones are not worth their time
_MOST_PIECES = 200_000


@dataclass(frozen=True)
class Pieces:
    problem: Problem  # with the pieces' nodes
    order_of: Ints  # per node, the user's
    leads: Ints
    followers: Ints
    shares: Floats  # per piece, of its order

    def of(self, order: int) -> slice:
        """Its pieces, the largest first."""
        orders = self.order_of[self.leads]
        return slice(int(orders.searchsorted(order)), int(orders.searchsorted(order, "right")))


def _free_orders(problem: Problem) -> list[int]:
    """One that is tied to another stop, or locked, stays whole."""
    bound = {stop for pair in (*problem.precedences, *problem.successions) for stop in pair}
    bound.update(stop for vehicle in problem.vehicles for stop in vehicle.steps[: vehicle.locked])
    labels = problem.same_vehicle
    return [stop for stop in problem.splittable if stop not in bound and not (labels and labels[stop])]


def _sizes(amount: float, capacity: float, unit: float) -> list[float]:
    """Doubling from the unit on, so that the pieces can make up any multiple of it."""
    sizes: list[float] = []
    largest = unit * max(1, math.floor(capacity / 2 / unit + 1e-9))
    while amount > 1e-9 * capacity and len(sizes) <= _MOST_PIECES:
        sizes.append(min(unit, amount))
        amount, unit = amount - sizes[-1], min(2 * unit, largest)
    return sorted(sizes, reverse=True)


def _shares(problem: Problem, orders: list[int]) -> list[Floats]:
    """Each order is cut by the dimension in which it fills the smallest vehicle most."""
    loads = np.maximum(problem.demands[orders], problem.pickups[orders])
    held = np.array([v.capacity or [np.inf] * loads.shape[1] for v in problem.vehicles if v.count])
    capacity = np.where(held > 0, held, np.inf).min(axis=0)
    capacity = np.minimum(capacity, np.maximum(loads.max(axis=0), 1e-9) * _COARSEST)
    steps = []
    for column in np.vstack((problem.demands, problem.pickups, np.where(held < np.inf, held, 0))).T:
        is_whole = not (column % 1).any() and column.max() < 2**53
        steps.append(max(int(np.gcd.reduce(column.astype(np.int64))), 1) if is_whole else 0)
    fullest, fineness = (loads / capacity).argmax(axis=1), _FINEST
    while True:
        exact = capacity / fineness
        units = [
            step * math.ceil(unit / step) if step else unit for unit, step in zip(exact, steps, strict=True)
        ]
        sizes = [_sizes(load[at], capacity[at], units[at]) for load, at in zip(loads, fullest, strict=True)]
        count = sum(map(len, sizes))
        if count <= max(_FEW_PIECES, _PIECES_PER_ORDER * len(orders)) or fineness <= _COARSEST:
            break
        fineness //= 2
    if count > _MOST_PIECES + _PIECES_PER_ORDER * len(orders):
        raise InputError("the splittable orders are too large for the vehicles: are their units the same?")
    return [np.array(own) / sum(own) if len(own) > 1 else np.ones(0) for own in sizes]


def _apportioned(load: Floats, shares: Floats) -> Floats:
    sums = np.outer(np.append(0, np.cumsum(shares)), load)
    sums[-1] = load
    return np.diff(np.where(load % 1 == 0, sums.round(), sums), axis=0).clip(min=0)


def _without_own_legs(profile: Profile, places: Ints) -> Profile:
    """From a piece to the next there is no way to go, whatever a matrix has on its diagonal."""

    def cleared(matrix: Any) -> Any:
        if not isinstance(matrix, np.ndarray) or not matrix[places, places].any():
            return matrix
        matrix = matrix.copy()
        matrix[places, places] = 0
        return matrix

    matrices = {name: cleared(getattr(profile, name)) for name in ("distances", "durations", "costs")}
    return Profile(**matrices, periods=[(start, cleared(pace)) for start, pace in profile.periods])


def _spread(vehicle: Vehicle, order_of: Ints) -> Vehicle:
    changes: dict[str, Any] = {"steps": vehicle.steps[: vehicle.locked]}
    for name in ("allowed", "tied"):
        if getattr(vehicle, name):
            changes[name] = np.flatnonzero(np.isin(order_of, getattr(vehicle, name)))
    return replace(vehicle, **changes)


def pieces_of(whole: Problem) -> Pieces | None:
    orders = _free_orders(whole) if whole.demands.shape[1] else []
    cut = (
        {stop: own for stop, own in zip(orders, _shares(whole, orders), strict=True) if len(own)}
        if orders
        else {}
    )
    if not cut:
        return None
    owners, shares = np.repeat(list(cut), list(map(len, cut.values()))), np.concatenate(list(cut.values()))
    is_further = np.append(False, owners[1:] == owners[:-1])
    leads = np.where(is_further, whole.size - 1 + np.cumsum(is_further), owners)
    order_of = ints(np.concatenate((np.arange(whole.size), owners[is_further], owners)))
    followers = np.arange(len(order_of) - len(owners), len(order_of))

    def of_leads(column: Floats, blank: Any = 0) -> Floats:
        spread = column[order_of]
        spread[followers] = blank
        return np.asarray(spread)

    fields: dict[str, Any] = {
        name: getattr(whole, name)[order_of] for name in ("release", "priorities", "prizes")
    }
    for name in ("demands", "pickups"):
        fields[name] = getattr(whole, name)[order_of]
        parts = np.vstack([_apportioned(getattr(whole, name)[stop], own) for stop, own in cut.items()])
        fields[name][leads] = fields[name][followers] = parts
    fields["prizes"][leads], fields["prizes"][followers] = whole.prizes[owners] * shares, 0
    fields |= {name: of_leads(getattr(whole, name)) for name in ("late_costs", "service", "setup")}
    for name in ("service_per_type", "setup_per_type"):
        fields[name] = {key: of_leads(column) for key, column in getattr(whole, name).items()}
    for name in ("skills", "goods", "same_vehicle"):
        fields[name] = getattr(whole, name) and [getattr(whole, name)[node] for node in order_of]
    if whole.profiles:
        places = whole.locations[owners]
        places = places[np.bincount(whole.locations)[places] == 1]
        fields["profiles"] = {name: _without_own_legs(own, places) for name, own in whole.profiles.items()}
        fields["locations"] = whole.locations[order_of]
    problem = replace(
        whole,
        **fields,
        coordinates=None if whole.coordinates is None else whole.coordinates[order_of],
        windows=of_leads(whole.windows, (whole.windows[..., 0].min(), np.inf)),
        max_ride_times=None if whole.max_ride_times is None else of_leads(whole.max_ride_times, np.inf),
        backhauls=np.flatnonzero(np.isin(order_of, whole.backhauls)),
        vehicles=[_spread(vehicle, order_of) for vehicle in whole.vehicles],
        splittable=(),
        previous=None,
        ids=None,
        names=None,
        details={},
    )
    return Pieces(problem, order_of, ints(leads), ints(followers), shares)
