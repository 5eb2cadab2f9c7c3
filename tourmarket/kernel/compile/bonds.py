"""The tables of the rules that relate a stop to other stops, or to a vehicle. `Data` says what each holds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tourmarket.kernel.compile.items import Links, links_of
from tourmarket.kernel.compile.kinds import Kind
from tourmarket.kernel.compile.pieces import Pieces
from tourmarket.kernel.plan.tourplan import ints
from tourmarket.model.arrays import Floats, Ints
from tourmarket.model.problem import Problem

Masks = NDArray[np.uint64]


class Bonds(NamedTuple):
    """None where the problem lacks the rule."""

    keys: Ints | None
    behind: Ints | None
    piece_counts: Ints | None
    visit_loads: tuple[Floats, Floats] | None
    goods: Masks | None
    foes: Masks | None
    homes: Links | None
    rides: Floats | None
    boards_at: Ints | None
    shares: Floats | None


def _neighbours(problem: Problem, pieces: Pieces | None) -> tuple[Ints | None, Ints | None, Ints | None]:
    if not (problem.successions or pieces):
        return None, None, None
    keys = ints(np.append(pieces.order_of if pieces else np.arange(problem.size), -1))
    keys[list(problem.depots)], behind = -1, np.full(len(keys), -1, np.int32)
    for earlier, later in problem.successions:
        behind[later] = earlier
    if not pieces:
        return keys, behind, None
    behind[pieces.followers] = keys[pieces.followers]
    return (
        keys,
        behind,
        ints(np.append(np.bincount(keys[pieces.leads], minlength=problem.size)[pieces.order_of], 0)),
    )


def _visit_loads(whole: Problem, pieces: Pieces | None) -> tuple[Floats, Floats] | None:
    """The evaluator may share an order out in other amounts, so a break's max_load must allow for any."""
    if not pieces or not any(rest.max_load for vehicle in whole.vehicles for rest in vehicle.breaks):
        return None
    delivery, returned = (
        np.pad(table[pieces.order_of], ((0, 1), (0, 0))) for table in (whole.demands, whole.pickups)
    )
    delivery[pieces.followers] = returned[pieces.followers] = 0
    return delivery, returned


def _goods(problem: Problem) -> tuple[Masks | None, Masks | None]:
    carried = set().union(*(problem.goods or ()))
    pairs = [pair for pair in problem.incompatible if carried.issuperset(pair)]
    if not pairs:
        return None, None
    bits = {goods: 1 << at for at, goods in enumerate(sorted(set().union(*pairs)))}
    foes, words = dict.fromkeys(bits, 0), (len(bits) + 63) // 64
    for first, second in pairs:
        foes[first] |= bits[second]
        foes[second] |= bits[first]

    def table(masks: dict[str, int]) -> Masks:
        rows = {}
        for own in {*(problem.goods or ()), frozenset()}:
            mask = 0
            for goods in own:
                mask |= masks.get(goods, 0)
            rows[own] = [mask >> 64 * word & 2**64 - 1 for word in range(words)]
        return np.array([rows[own] for own in (*(problem.goods or ()), frozenset())], np.uint64)

    return table(bits), table(foes)


def _homes(problem: Problem, pieces: Pieces | None, kinds: list[Kind]) -> Links | None:
    entries = [(stop, number) for number, kind in enumerate(kinds) for stop in kind.had]
    if pieces:
        entries += [
            (lead, number) for stop, number in entries for lead in pieces.leads[pieces.of(stop)][1:].tolist()
        ]
    return links_of(problem.size + 1, *ints(entries).T) if entries else None


def _rides(problem: Problem) -> tuple[Floats | None, Ints | None]:
    if problem.max_ride_times is None:
        return None, None
    boards_at = np.full(problem.size + 1, -1, np.int32)
    for pickup, delivery, _ in problem.shipments:
        boards_at[delivery] = pickup
    return np.append(problem.max_ride_times, np.inf), boards_at


def _shares(problem: Problem, pieces: Pieces | None) -> Floats | None:
    if problem.balance not in ("stops", "load"):
        return None
    shares = np.zeros(problem.size + 1)
    if problem.balance == "stops":
        shares[problem.stops] = 1
        shares[pieces.followers if pieces else []] = 0
    else:
        shares[:-1] = problem.demands[:, 0] + problem.pickups[:, 0]
        for pickup, _, amount in problem.shipments:
            shares[pickup] += amount[0]
    return shares


def bonds_of(whole: Problem, pieces: Pieces | None, kinds: list[Kind]) -> Bonds:
    problem = pieces.problem if pieces else whole
    return Bonds(
        *_neighbours(problem, pieces),
        _visit_loads(whole, pieces),
        *_goods(problem),
        _homes(problem, pieces, kinds),
        *_rides(problem),
        _shares(problem, pieces),
    )
