"""Antes and Derigs' complete solver (their Figure 11), with one task for each parameter setting."""

import math
from collections import deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.auction.auction import MAX_TRIALS, NOISE, SETTINGS
from tourmarket.master.schemes.answers import checked, counted
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work
from tourmarket.model.errors import InputError
from tourmarket.model.options import Options, choose, within

_STEPS = ("reduction", "improvement")


@dataclass(frozen=True, kw_only=True)
class Parameters:
    reduction: str = "all"
    improvement: str = "all"
    max_trials: int = MAX_TRIALS
    noise: float = NOISE
    fallback: bool = True
    settings: Sequence[Sequence[float]] = SETTINGS
    polish: bool = False

    def __post_init__(self) -> None:
        for step in _STEPS:
            choose(getattr(self, step), step, ("none", "best", "all"))
        within(self.max_trials, "max_trials", 0, 10**9)
        within(self.noise, "noise", 0, 1)
        if not self.settings:
            raise InputError("settings must hold at least one [mu, lambda, alpha1, alpha2]")
        for setting in self.settings:
            if not isinstance(setting, list | tuple) or len(setting) != 4:
                raise InputError(f"each of settings must be [mu, lambda, alpha1, alpha2], not {setting!r}")
            for name, value in zip(("mu", "lambda", "alpha1", "alpha2"), setting, strict=True):
                within(value, f"{name} in settings", 0, 1e6)
            if not math.isclose(setting[2] + setting[3], 1):
                raise InputError(f"alpha1 and alpha2 must add up to 1 in the setting {setting!r}")

    def steps_for(self, scope: str) -> list[str]:
        return [step for step in _STEPS if getattr(self, step) == scope]


class Lot(NamedTuple):
    setting: int
    plan: Tourplan
    steps: list[str]


class Auctions(Scheme):
    """First every setting has its task; then the best one has another, if the variant asks for it."""

    def __init__(self, instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> None:
        self.instance, self.parameters, self._seed = instance, parameters, options.seed
        self._counted = options.iterations is not None
        self._max_trials = parameters.max_trials
        if options.iterations is not None:
            self._max_trials = min(self._max_trials, options.iterations)
        steps = ["construction", *parameters.steps_for("all")]
        self._queue = deque(Lot(number, plan, steps) for number in range(len(parameters.settings)))
        self._final_steps = parameters.steps_for("best")
        self._out = self._best_setting = 0

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        if not self._queue or (self.best is not None and moment.now >= moment.limit):
            return None
        waves = -(-len(self._queue) // max(moment.workers, 1)) + bool(self._final_steps)
        # Short of time, a few finished settings are worth more than many unfinished ones.
        shares = 1 if self._counted else min(waves, 2)
        seconds = max(moment.limit - moment.now, 0) / shares
        lot = self._queue.popleft()
        self._out += 1
        payload = {
            "plan": lot.plan,
            "steps": lot.steps,
            "setting": [float(value) for value in self.parameters.settings[lot.setting]],
            "max_trials": self._max_trials,
            "noise": self.parameters.noise,
            "fallback": self.parameters.fallback,
            "seed": self._seed ^ lot.setting,
            "polish": self.parameters.polish,
            "iterations": None,
            "seconds": seconds,
        }
        return Work("auction", payload, math.inf if self._counted or self.best is None else seconds, lot)

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        lot: Lot = work.note
        result = checked(self.instance, lot.plan, answer["plan"])
        self.iterations += counted(answer["iterations"])
        self._out -= 1
        # Ties go to the first setting, so the order of the answers does not matter.
        if self.score is None or (result.score, lot.setting) < (self.score, self._best_setting):
            self.best, self.score, self._best_setting = result.plan, result.score, lot.setting
        if self._queue or self._out:
            return
        if self._final_steps and self.best is not None:
            self._queue.append(Lot(self._best_setting, self.best, self._final_steps))
            self._final_steps = []
        else:
            self.done = True

    def abandon(self, work: Work) -> None:
        self._out -= 1
        self._queue.appendleft(work.note)


def build(instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> Scheme:
    return Auctions(instance, options, parameters, plan)
