"""How much of a split order each of its visits takes. The routes say where; the capacities say how much."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.model.tables import Tables

if TYPE_CHECKING:
    from tourmarket.model.drive import Drive

Parts = dict[int, Floats]  # by visit: a row of what is delivered, and one of what is collected
Terms = Iterable[tuple[int, float]]

_OVERLOAD, _BUSIEST = 1e5, 1e2  # weights, against 1 for straying from an even or proportional split
_SECONDS = 20.0


def split_stops(tables: Tables, routes: Iterable[Sequence[int]]) -> set[int]:
    if not tables.splittable:
        return set()
    visits = Counter(stop for stops in routes for stop in stops)
    return {stop for stop in tables.splittable if visits[stop] > 1}


class _Programme:
    def __init__(self) -> None:
        import highspy

        self._highs, self._whole, self._count = highspy.Highs(), highspy.HighsVarType.kInteger, 0  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("time_limit", _SECONDS)
        self._highs.setOptionValue("mip_rel_gap", 1e-2)
        for tolerance in ("primal_feasibility_tolerance", "mip_feasibility_tolerance"):
            self._highs.setOptionValue(tolerance, 1e-9)

    def variable(self, cost: float = 0.0, whole: bool = False) -> int:
        self._highs.addCol(cost, 0, np.inf, 0, np.empty(0, np.int32), np.empty(0))
        if whole:
            self._highs.changeColIntegrality(self._count, self._whole)
        self._count += 1
        return self._count - 1

    def require(self, low: float, terms: Terms, high: float) -> None:
        summed: dict[int, float] = defaultdict(float)
        for column, factor in terms:
            summed[column] += factor
        self._highs.addRow(
            low, high, len(summed), np.array([*summed], np.int32), np.array([*summed.values()])
        )

    def keep_near(self, terms: Terms, target: float, weight: float) -> None:
        over, under = self.variable(weight), self.variable(weight)
        self.require(target, [*terms, (over, -1), (under, 1)], target)

    def solved(self) -> Floats:
        self._highs.run()
        return np.array(self._highs.getSolution().col_value)


def parts_of(tables: Tables, drives: Sequence["Drive"], split: set[int]) -> Mapping[int, Parts]:
    """By vehicle. The drives carry nothing yet of the split stops. Whole amounts stay whole if they can."""
    whole, fits = _shared_out(tables, drives, split, True)
    if fits:
        return whole
    fractions, fits = _shared_out(tables, drives, split, False)
    return fractions if fits else whole


def _shared_out(
    tables: Tables, drives: Sequence["Drive"], split: set[int], whole: bool
) -> tuple[Mapping[int, Parts], bool]:
    problem, programme = tables.problem, _Programme()
    visits = defaultdict(list)
    for drive in drives:
        for visit, stop in enumerate(drive.stops, 1):
            if stop in split:
                visits[stop].append((drive.number, visit))
    columns: dict[int, dict[int, np.ndarray]] = defaultdict(dict)
    for stop, places in visits.items():
        order = np.array([problem.demands[stop], problem.pickups[stop]])
        own = [[programme.variable(0, whole and amount % 1 == 0) for amount in order.flat] for _ in places]
        _divide(programme, order.ravel(), np.array(own, int))
        for (number, visit), row in zip(places, own, strict=True):
            columns[number][visit] = np.reshape(row, order.shape).astype(int)
    overloads = [column for drive in drives for column in _limit(programme, drive, columns.get(drive.number))]
    if problem.balance == "load":
        busiest = programme.variable(
            _BUSIEST / max(problem.demands[:, 0].mean() + problem.pickups[:, 0].mean(), 1e-9)
        )
        for drive in drives:
            terms = [(column, 1.0) for part in columns[drive.number].values() for column in part[:, 0]]
            programme.require(-np.inf, [*terms, (busiest, -1)], -drive.workload("load"))
    values = programme.solved().clip(min=0)
    values = np.where(np.abs(values - values.round()) < 1e-8, values.round(), values)
    parts = {number: {visit: values[part] for visit, part in own.items()} for number, own in columns.items()}
    return parts, not values[overloads].any()


def _divide(programme: _Programme, order: Floats, columns: np.ndarray) -> None:
    """The parts add up, keep the order's proportions as far as they can, and else are even."""
    largest = int(order.argmax()) if len(order) else 0
    for at, amount in enumerate(order):
        programme.require(amount, [(column, 1) for column in columns[:, at]], amount)
        for row in columns if amount else ():
            if at == largest:
                programme.keep_near([(row[at], 1)], amount // len(columns), 0.01 / amount)
            else:
                programme.keep_near([(row[at], 1 / amount), (row[largest], -1 / order[largest])], 0, 1)


def _limit(programme: _Programme, drive: "Drive", parts: Mapping[int, np.ndarray] | None) -> Iterator[int]:
    """Keeps the load within the capacity on each leg. Gives the variables for what passes it even so."""
    trip_of = np.searchsorted(drive.reloads, np.arange(len(drive.stops) + 1), side="right")
    for dimension, capacity in enumerate(drive.vehicle.capacity if parts else ()):
        fullest: dict[tuple[int, ...], float] = defaultdict(float)
        for leg, load in enumerate(drive.loads[dimension]):
            aboard = tuple(
                part[int(visit <= leg), dimension]
                for visit, part in (parts or {}).items()
                if trip_of[visit] == trip_of[leg]
            )
            fullest[aboard] = max(fullest[aboard], load)
        for aboard, load in fullest.items():
            if aboard:
                overload = programme.variable(_OVERLOAD / max(capacity, 1e-9))
                programme.require(
                    -np.inf, [*((column, 1) for column in aboard), (overload, -1)], capacity - load
                )
                yield overload
