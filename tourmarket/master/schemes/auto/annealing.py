"""One run of annealing: a plan is cooled along one schedule, region by region."""

import math

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.answers import Scored
from tourmarket.master.schemes.auto.heat import Heat, fine_in
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.regions import Regions, Turn
from tourmarket.master.schemes.scheme import Moment, Payload
from tourmarket.model.options import Options

_FEWEST_TOURS, _FEWEST_STOPS = 6, 60  # in a region
_SECONDS_PER_STOP = 4e-5  # a shorter task is mostly spent on loading and checking its region
_FEWEST_ROUNDS = 4000  # likewise, where they are counted
_LONGEST_ROUND = 0.5  # seconds, unless loading takes longer
_MOST_REGIONS = 160  # unless there are more workers; each task sets up arrays for the whole instance
_BRIEF_FROM = 0.7  # of the schedule
_FEWEST_CUTS = 4  # of a run that cools from one round to the next
_ASIDE_EVERY = 12  # rounds
_ASIDE_UNTIL = 0.85  # of the schedule; from there on the plan is cool as it is


def most_regions(plan: Tourplan) -> int:
    return max(1, min(len(plan.sizes) // _FEWEST_TOURS, plan.stop_count // _FEWEST_STOPS))


class Annealing(Regions):
    search = "strings"
    parameters: Parameters
    #: How much of the schedule lies behind it when it starts.
    cooled = 0.0
    #: Whether some rounds cool a copy of the plan, for whoever asks before the end.
    asides = False

    def __init__(
        self, instance: Instance, options: Options, parameters: Parameters, start: Scored, moment: Moment
    ) -> None:
        super().__init__(instance, options, parameters, start.plan)
        self.begin_with(start, moment)
        self._heat = Heat(instance, parameters, start.plan)
        self._is_brief = False
        self._fines: list[float] = []

    def region_count(self, plan: Tourplan, workers: int) -> int:
        count = min(plan.stop_count / self.parameters.region_stops, _MOST_REGIONS)
        wanted = workers * math.ceil(count / workers)
        return max(1, min(most_regions(plan), wanted))

    def round_seconds(self, span: float, workers: int) -> float:
        loading = self.instance.problem.size * _SECONDS_PER_STOP / workers
        self._is_brief = span < _FEWEST_CUTS * loading and loading > _LONGEST_ROUND
        return max(min(max(span / self.parameters.rounds, 0.03), span / 3, _LONGEST_ROUND), loading)

    def round_iterations(self, count: int) -> int:
        return max(-(-count // self.parameters.rounds), min(count, _FEWEST_ROUNDS))

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        first, last = (self.cooled + (1 - self.cooled) * at for at in (turn.progress, turn.final_progress))
        if self._is_brief:  # a region may not get another turn, so it is cooled in this one
            return self._heat.between(max(first, _BRIEF_FROM), 1)
        if self.asides and turn.round % _ASIDE_EVERY == 0 and first < _ASIDE_UNTIL:
            return self._heat.between(first, 1) | {"aside": True}
        return self._heat.between(first, last) | {"shake": self._heat.shake * (turn.round == 1)}

    def next_round_from(self, plan: Tourplan, whole: bool) -> Tourplan:
        """The fine is settled here, so that the order of the answers does not matter."""
        if self._fines:
            self._heat.fine, self._fines = sorted(self._fines)[len(self._fines) // 2], []
        return plan

    def learn(self, answer: Payload) -> None:
        if (fine := fine_in(answer)) is not None:
            self._fines.append(fine)
