"""Checks what workers return, and keeps the best answer for each region."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock, seen_beside
from tourmarket.kernel.plan.tourplan import Others, Score, Tourplan


@dataclass(frozen=True)
class Scored:
    plan: Tourplan
    score: Score

    def beside(self, instance: Instance, others: Others | None) -> "Scored":
        return self if others is None else Scored(self.plan, seen_beside(instance, self.score, others))


def scored(instance: Instance, plan: Tourplan) -> Scored:
    return Scored(plan, appraise(instance, plan))


def checked(instance: Instance, given: Tourplan, arrays: Any) -> Scored:
    """A worker's tours, if they are feasible and hold just what it was given. Raises ValueError if not."""
    returned = scored(instance, Tourplan.from_wire(arrays))
    check_same_stock(instance, given, returned.plan)
    return returned


def counted(value: Any) -> int:
    if type(value) is not int or not 0 <= value < 2**53:
        raise ValueError("an answer's count must be a whole number")
    return value


def total(instance: Instance, scores: Sequence[Score]) -> Score:
    summed = Score(*map(sum, zip(*scores, strict=True)))
    longest, busiest = max(score.longest for score in scores), max(score.busiest for score in scores)
    return seen_beside(instance, summed._replace(longest=longest, busiest=busiest))


def others_of(scores: Sequence[Score]) -> list[Others]:
    """For each region, the tours outside it."""
    workload, vehicles = sum(score.workload for score in scores), sum(score.vehicles for score in scores)
    second, first = sorted([0.0, *(score.busiest for score in scores)])[-2:]
    return [
        (workload - score.workload, second if score.busiest == first else first, vehicles - score.vehicles)
        for score in scores
    ]


@dataclass(eq=False)
class Region:
    """A part of the plan. Its copies may go to several workers; the best answer stays."""

    given: Scored
    current: Scored
    best: Scored
    others: Others | None = None  # where work is to be balanced
    out: int = 0  # copies with workers
    due: float = 0.0  # when the last of them should be back
    chosen: int | None = None  # the copy whose answer is `current`
    best_copy: int = -1

    def take(self, copy: int, plan: Scored, best: Scored) -> None:
        """The outcome does not depend on the order in which the copies come back."""
        if self.chosen is None or (plan.score, copy) < (self.current.score, self.chosen):
            self.current, self.chosen = plan, copy
        if (best.score, copy) < (self.best.score, self.best_copy):
            self.best, self.best_copy = best, copy
