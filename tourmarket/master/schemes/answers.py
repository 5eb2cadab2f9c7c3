"""Checks what workers return, and keeps the best answer for each region."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.appraisal import appraise, check_same_stock
from tourmarket.kernel.plan.tourplan import Score, Tourplan


@dataclass(frozen=True)
class Scored:
    plan: Tourplan
    score: Score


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


def total(scores: Iterable[Score]) -> Score:
    return Score(*map(sum, zip(*scores, strict=True)))


@dataclass(eq=False)
class Region:
    """A part of the plan. Its copies may go to several workers; the best answer stays."""

    given: Scored
    current: Scored
    best: Scored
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
