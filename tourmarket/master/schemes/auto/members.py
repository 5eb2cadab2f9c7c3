"""The plans of a population, and the best blend of all that they have been."""

from dataclasses import dataclass

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.population.priced import Priced, blended

_DONORS = 3  # in a task


@dataclass(eq=False)
class Member:
    state: Priced
    cooled: float = 1.0  # of its schedule; below 1, it is being founded
    frugal: bool = False  # it is founded with a tour less than the best plan


class Members:
    """No two cost the same. The elite is not one of them, or it would soon be all that they have."""

    def __init__(self, instance: Instance, best: Priced) -> None:
        self._instance, self.elite = instance, Member(best)
        self.ranked: list[Member] = []

    def admit(self, member: Member) -> None:
        self.ranked.append(member)
        self._settle(member)

    def improve(self, member: Member, found: Priced) -> None:
        """Other workers may have changed the member meanwhile; what fits together stays."""
        member.state = blended(self._instance, member.state, found)
        self._settle(member)

    def donors_for(self, own: Member, chance: np.random.Generator) -> list[Tourplan]:
        others = [member for member in self.ranked if member is not own]
        return [others[rank].state.plan for rank in chance.integers(len(others), size=_DONORS)]

    def _settle(self, member: Member) -> None:
        if member is self.elite:
            return
        self.elite.state, score = blended(self._instance, self.elite.state, member.state), member.state.score
        twins = [m for m in self.ranked if not (m.state.score.beats(score) or score.beats(m.state.score))]
        if member in twins and len(twins) > 1:
            self.ranked.remove(member)
        self.ranked.sort(key=lambda member: member.state.score)
