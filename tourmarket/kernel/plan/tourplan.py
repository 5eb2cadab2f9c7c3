"""Tours as flat arrays: the form in which plans and regions cross the wire and enter the kernel."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tourmarket.kernel.plan.standing import score_beats
from tourmarket.model.arrays import Ints

Others = tuple[float, float, int]  # the workload, busiest and vehicles of the tours outside a region


class Score(NamedTuple):
    """`rank` has the goals in their order. A goal that the problem lacks keeps its default."""

    missing: float  # weight of the required items that are left out, by priority and then by number
    ranked_vehicles: int
    cost: float
    vehicles: int
    imbalance: float = 0.0
    longest: float = -1.0
    workload: float = 0.0  # in all, of what is to be balanced
    busiest: float = 0.0

    @property
    def rank(self) -> tuple[float, ...]:
        return self.missing, self.ranked_vehicles, self.imbalance, self.longest, self.cost, self.vehicles

    @property
    def value(self) -> float:
        """The objective's figure."""
        return self.cost if self.longest < 0 else self.longest

    def __lt__(self, other: Any) -> bool:
        return bool(self.rank < other.rank)

    def beats(self, other: "Score") -> bool:
        return score_beats(self, other)


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int32)


class Tourplan(NamedTuple):
    """A whole plan or a region of one. Never changed in place.

    Equal vehicles are one *kind*. An *item* is what changes hands as a whole: a stop, a shipment, a set of
    stops joined by precedence, or a group. It is named by its first stop.
    """

    kinds: Ints  # per tour
    sizes: Ints  # per tour, above 0
    nodes: Ints  # the tours' stops and reloads, one tour after the other
    absent: Ints  # items that no tour serves
    spare: Ints  # per kind, the unused vehicles

    @classmethod
    def of(cls, tours: Iterable[tuple[int, Sequence[int] | Ints]], absent: Any, spare: Any) -> "Tourplan":
        kept = [(kind, stops) for kind, stops in tours if len(stops)]
        nodes = np.concatenate([stops for _, stops in kept]) if kept else ()
        sizes = [len(stops) for _, stops in kept]
        return cls(ints([kind for kind, _ in kept]), ints(sizes), ints(nodes), ints(absent), ints(spare))

    @classmethod
    def from_wire(cls, arrays: Any) -> "Tourplan":
        """Checks types only; `Instance.appraise` checks the contents."""
        if not isinstance(arrays, list | tuple) or len(arrays) != len(cls._fields):
            raise ValueError("a tourplan is five arrays")
        if not all(isinstance(a, np.ndarray) and a.dtype == np.int32 and a.ndim == 1 for a in arrays):
            raise ValueError("a tourplan's arrays must be flat and of int32")
        return cls(*map(ints, arrays))

    def tours(self) -> Iterator[tuple[int, Ints]]:
        """Each tour's kind and stops."""
        start = 0
        for kind, size in zip(self.kinds.tolist(), self.sizes.tolist(), strict=True):
            yield kind, self.nodes[start : start + size]
            start += size

    @classmethod
    def joined(cls, parts: Sequence["Tourplan"]) -> "Tourplan":
        if len(parts) == 1:
            return parts[0]
        kinds, sizes, nodes, absent, spare = zip(*parts, strict=True)
        arrays = (*map(np.concatenate, (kinds, sizes, nodes, absent)), np.sum(spare, axis=0))
        return cls(*map(ints, arrays))

    @classmethod
    def pooled(cls, parts: Iterable["Tourplan"]) -> "Tourplan":
        """A *pool*: tours that may overlap, without absent items or spare vehicles."""
        return cls.joined([part._replace(absent=ints([]), spare=ints([])) for part in parts])

    def split(self, tour_labels: Any, absent_labels: Any, spare: Ints) -> list["Tourplan"]:
        """One region for each row of `spare`; the labels number them from 0."""
        count = len(spare)

        def pieces(values: Ints, labels: Any) -> list[Ints]:
            ordered = values[np.argsort(labels.astype(np.min_scalar_type(count)), kind="stable")]
            ends = np.cumsum(np.bincount(labels, minlength=count)).tolist()
            return [ordered[start:end] for start, end in zip([0, *ends], ends, strict=False)]

        kinds, sizes = pieces(self.kinds, tour_labels), pieces(self.sizes, tour_labels)
        nodes, absent = (
            pieces(self.nodes, np.repeat(tour_labels, self.sizes)),
            pieces(self.absent, absent_labels),
        )
        return [Tourplan(*arrays) for arrays in zip(kinds, sizes, nodes, absent, ints(spare), strict=True)]

    def picked(self, numbers: Any) -> "Tourplan":
        """With these of its tours only."""
        sizes = self.sizes[numbers]
        shifts = np.cumsum(self.sizes)[numbers] - np.cumsum(sizes)
        nodes = self.nodes[np.arange(sizes.sum()) + np.repeat(shifts, sizes)]
        return self._replace(kinds=self.kinds[numbers], sizes=sizes, nodes=nodes)

    @property
    def stop_count(self) -> int:
        return len(self.nodes) + len(self.absent)
