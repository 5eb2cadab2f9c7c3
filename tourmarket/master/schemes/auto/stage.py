"""Schemes that run side by side until a set time."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from tourmarket.master.schemes.scheme import Moment, Scheme, Work

_NEARLY = 0.003  # seconds; no task is worth starting so close to the end


@dataclass(eq=False)
class Strand:
    scheme: Scheme
    end: float
    workers: int = 1
    out: int = 0

    def moment(self, moment: Moment) -> Moment:
        return Moment(moment.now, min(self.end, moment.limit), self.workers)


class Stage:
    def __init__(self, schemes: Sequence[Scheme], begin: float, end: float) -> None:
        self.schemes = schemes
        self.strands = [Strand(scheme, end) for scheme in schemes]
        self._end, self._late = end, end + min(0.02 + (end - begin) / 20, 1.0)

    def next_work(self, worker: Hashable, moment: Moment) -> tuple[Strand, Work] | None:
        """The workers are shared evenly; with too few, the strands take turns."""
        for _ in self.strands:
            strand = self.strands.pop(0)
            self.strands.append(strand)
            strand.workers = -(-moment.workers // len(self.strands))
            alone = len(self.strands) == 1
            if (alone or strand.out < strand.workers) and (
                work := strand.scheme.next_work(worker, strand.moment(moment))
            ):
                strand.out += 1
                return strand, work
        return None

    def is_over(self, moment: Moment) -> bool:
        if moment.now >= self._late or all(strand.scheme.done for strand in self.strands):
            return True
        return moment.now > self._end - _NEARLY and not any(strand.out for strand in self.strands)

    def wake_at(self) -> float:
        return min(self._late, *(strand.scheme.wake_at or self._late for strand in self.strands))
