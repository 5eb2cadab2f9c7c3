"""The stage that fits in what the start left out and, where vehicles count, does without some."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.bounds import fewest_vehicles, hopeless_weight
from tourmarket.master.schemes.answers import Scored, checked, counted
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work
from tourmarket.model.arrays import Floats
from tourmarket.model.options import Options

_STEP = 0.01  # of the search, for one task
_FEWEST_ROUNDS = 500  # in a counted task, as far as patience allows; a shorter one is mostly messages
_MOST_FOR_STOPS, _PATIENCE_FOR_STOPS = 0.4, 0.15
_MOST_FOR_VEHICLES, _PATIENCE_FOR_VEHICLES, _PATIENCE_IF_CLOSE = 0.7, 0.12, 0.5
_DEAR_VEHICLES = 1 / 3  # where fixed costs are this share of all, annealing alone keeps too many vehicles
_UNRENTED_EVERY = 4  # tasks; judged by count alone, a round takes any place in any tour or spare vehicle
_CLOSE = 3  # absent items


@dataclass(eq=False)
class _Attempt:
    """One worker's attempt. Its count of absences is what it has learnt."""

    state: Scored
    absences: Floats
    chance: np.random.Generator
    out: bool = False
    tasks: int = 0
    found: Scored | None = None


class Squeezing(Scheme):
    def __init__(
        self, instance: Instance, options: Options, parameters: Parameters, start: Scored, moment: Moment
    ) -> None:
        self._instance, self._options, self._parameters = instance, options, parameters
        self._lead, self._began = start, moment.now
        self._goal = hopeless_weight(instance, start.plan.absent)
        fixed = min(kind.vehicle.fixed_cost for kind in instance.kinds) * start.score.vehicles
        self._vehicles_count = bool(instance.vehicle_price) or fixed > _DEAR_VEHICLES * start.score.cost
        self._attempts: list[_Attempt] = []
        self._waiting: list[_Attempt] = []  # with counted iterations: those that this round has yet to send
        self._rounds = 0
        self._step = min(max(_STEP, _FEWEST_ROUNDS / (options.iterations or math.inf)), _PATIENCE_FOR_STOPS)
        self._last_gain = 0.0
        self._closest = math.inf  # the fewest absent items with one tour less than the lead
        self.offer(start.plan, start.score)
        self._review(moment)

    def progress(self, moment: Moment) -> float:
        if self._options.iterations is not None:
            return self._rounds * self._step
        return (moment.now - self._began) / (moment.limit - self._began) if moment.now < moment.limit else 1

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        count = self._options.iterations
        while len(self._attempts) < moment.workers:
            chance = np.random.default_rng([self._options.seed, len(self._attempts)])
            self._attempts.append(_Attempt(self._lead, np.ones(self._instance.problem.size), chance))
        if not self._waiting and (count is None or not any(attempt.out for attempt in self._attempts)):
            self._waiting = [attempt for attempt in self._attempts if not attempt.out]
        if self.done or not self._waiting:
            return None
        attempt = self._waiting.pop()
        attempt.out = True
        seconds = min(moment.limit - moment.now, math.inf if count else (moment.limit - self._began) * _STEP)
        payload = {
            "plan": self._state_for(attempt).plan,
            "absences": attempt.absences,
            "goal": self._goal,
            "fewest": self._fewest(),
            "rented": self._lead.score.missing <= self._goal or attempt.tasks % _UNRENTED_EVERY > 0,
            "seconds": seconds,
            "iterations": None if count is None else math.ceil(count * self._step / len(self._attempts)),
            "seed": int(attempt.chance.integers(2**63)),
            "settings": self._parameters.for_kernel(),
        }
        return Work("squeeze", payload, math.inf if count else seconds, attempt)

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        state, found = (
            checked(self._instance, work.payload["plan"], answer[key]) for key in ("plan", "best")
        )
        absences, iterations = np.array(answer["absences"], np.float64), counted(answer["iterations"])
        if absences.shape != work.note.absences.shape or not ((absences >= 1) & (absences < 1e15)).all():
            raise ValueError("the absences must be one count for each node")
        vars(work.note).update(
            state=state, found=found, absences=absences, out=False, tasks=work.note.tasks + 1
        )
        self.iterations += iterations
        if self._options.iterations is None or not (
            self._waiting or any(attempt.out for attempt in self._attempts)
        ):
            self._rounds += 1
            self._review(moment)

    def abandon(self, work: Work) -> None:
        work.note.out = False
        self._waiting.append(work.note)

    def _fewest(self) -> int:
        """The number of tours at which dropping them ends."""
        counts = self._vehicles_count and self._lead.score.missing <= self._goal
        return fewest_vehicles(self._instance, self._lead.plan) if counts else self._instance.problem.size

    def _state_for(self, attempt: _Attempt) -> Scored:
        """An attempt goes on unless another has got as far."""
        lead = self._lead.score
        ahead = lead.missing > self._goal or attempt.state.score.vehicles < lead.vehicles
        return attempt.state if ahead else self._lead

    def _standing(self) -> tuple[float, int]:
        return self._lead.score.missing, self._lead.score.vehicles * self._vehicles_count

    def _review(self, moment: Moment) -> None:
        progress, before = self.progress(moment), self._standing()
        for attempt in self._attempts:
            if attempt.found is not None and self.offer(attempt.found.plan, attempt.found.score):
                self._lead = attempt.found
        if self._standing() < before:
            self._last_gain, self._closest = progress, math.inf
        for attempt in self._attempts:
            if attempt.state.score.vehicles < self._lead.score.vehicles:
                self._closest = min(
                    self._closest, len(attempt.state.plan.absent) - len(self._lead.plan.absent)
                )
        if progress >= min(_MOST_FOR_STOPS, self._last_gain + _PATIENCE_FOR_STOPS):
            self._goal = max(self._goal, self._lead.score.missing)
        if self._lead.score.missing <= self._goal:
            patience = _PATIENCE_IF_CLOSE if self._closest <= _CLOSE else _PATIENCE_FOR_VEHICLES
            given_up = progress >= min(_MOST_FOR_VEHICLES, self._last_gain + patience)
            self.done = self._lead.score.vehicles <= self._fewest() or given_up
