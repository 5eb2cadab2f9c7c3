"""Antes and Derigs' solver for one parameter setting: construction, tour reduction and improvement."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.partition.cuts import Cut, regions_of
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.auction.negotiation import Negotiation
from tourmarket.kernel.starts.completion import complete

#: Solomon's mu, lambda, alpha1 and alpha2.
SETTINGS = ((1.0, 1.0, 1.0, 0.0), (1.0, 2.0, 1.0, 0.0), (1.0, 1.0, 0.0, 1.0), (1.0, 2.0, 0.0, 1.0))
MAX_TRIALS = 100
NOISE = 0.5
_REGION_STOPS = 1000  # everyone asks every tour, so larger plans negotiate region by region
_GENTLE_TRIALS = 15  # the number of unscheduled stops grows with the trials; a short series keeps it low
_PERSISTENCE = 2  # gentle trials are cheap, so there are this many for each of max_trials
_ANY_NUMBER = 2**31 - 1


@dataclass
class Auction:
    """Each step returns a feasible plan that is no worse than the one it got."""

    instance: Instance
    setting: Sequence[float]
    max_trials: int
    noise: float
    seed: int
    budget: Budget
    fallback: bool = True
    trials: int = 0

    def run(self, plan: Tourplan, steps: Iterable[str]) -> Tourplan:
        procedures = {"construction": self.construct, "reduction": self.reduce, "improvement": self.improve}
        for step in steps:
            regions = max(1, -(-plan.stop_count // _REGION_STOPS))
            cut = Cut(self.instance, plan, regions, np.random.default_rng(self.seed), None)
            parts = regions_of("proximity", cut)
            plan = Tourplan.joined(
                [part if self.budget.is_over() else procedures[step](part) for part in parts]
            )
            if len(plan.absent):
                plan = complete(self.instance, plan, self.budget)
        return plan

    def construct(self, plan: Tourplan) -> Tourplan:
        negotiation = self._negotiation(plan)
        feasible = negotiation.construct(_ANY_NUMBER, self.max_trials)
        self.trials += negotiation.trials
        if feasible:
            return negotiation.export()
        outcomes = [plan]
        for attempt in (negotiation, self._negotiation(plan)):
            attempt.ration()
            outcomes.append(attempt.export())
        return self.best_of(outcomes)

    def reduce(self, plan: Tourplan) -> Tourplan:
        """Figure 10: one tour fewer, for as long as that succeeds."""
        outcomes = [plan]
        while len(outcomes[-1].kinds) > 1 and (fewer := self._with_fewer_tours(outcomes[-1])):
            outcomes.append(fewer)
        return self.best_of(outcomes)

    def _with_fewer_tours(self, plan: Tourplan) -> Tourplan | None:
        """Builds anew, as the paper does; failing that, the fallback does without the shortest tour."""
        tours = len(plan.kinds)
        gentle = [_GENTLE_TRIALS] * (_PERSISTENCE * self.max_trials // _GENTLE_TRIALS)
        for disbanded, series in [(tours, [self.max_trials])] + [(1, gentle)] * self.fallback:
            negotiation = self._negotiation(plan)
            negotiation.disband(disbanded)
            feasible = any(negotiation.construct(tours - 1, trials) for trials in series)
            self.trials += negotiation.trials
            if feasible and len((built := negotiation.export()).kinds) < tours:
                return built
        return None

    def improve(self, plan: Tourplan) -> Tourplan:
        negotiation = self._negotiation(plan)
        improved = negotiation.improve(self.max_trials)
        self.trials += negotiation.trials
        return improved

    def best_of(self, plans: Iterable[Tourplan]) -> Tourplan:
        return min(plans, key=lambda plan: appraise(self.instance, plan))

    def _negotiation(self, plan: Tourplan) -> Negotiation:
        return Negotiation(self.instance, plan, self.setting, self.noise, self.seed, self.budget)


def auction_start(instance: Instance, plan: Tourplan, seed: int, budget: Budget) -> Tourplan:
    """The paper's variant "construction only"."""
    plans = []
    for setting in SETTINGS:
        auction = Auction(instance, setting, MAX_TRIALS, NOISE, seed, budget)
        plans.append(auction.run(plan, ["construction"]))
        if budget.is_over():
            break
    return auction.best_of(plans)
