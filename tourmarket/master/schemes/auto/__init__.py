"""Method auto: string trading, in the stages of course.py."""

import math
from collections.abc import Hashable
from dataclasses import replace

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.answers import scored
from tourmarket.master.schemes.auto.course import Course
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.auto.stage import Stage
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work
from tourmarket.master.schemes.starting import Starting
from tourmarket.model.options import Options

__all__ = ["Parameters", "build"]

_LATEST_RESUMPTION = 0.99


class Auto(Scheme):
    """Runs its stages in turn. Each scheme gets its own tasks back, even after its stage has ended."""

    def __init__(self, instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> None:
        self._instance, self._options = instance, options
        self._leader: Scheme = Starting(instance, plan, parameters.start, options.seed)
        self._stage = Stage([self._leader], 0, math.inf)
        self._course = Course(instance, options, parameters)
        self._stages = self._course.stages()

    @property
    def best(self) -> Tourplan | None:  # type: ignore[override]
        return self._leader.best

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        self._advance(moment)
        task = None if self.done else self._stage.next_work(worker, moment)
        wake_at = self._stage.wake_at()
        self.wake_at = wake_at if task is None and moment.now < wake_at < math.inf else None
        return None if task is None else replace(task[1], note=task)

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        strand, own = work.note
        before = strand.scheme.iterations
        strand.scheme.accept(own, answer, strand.moment(moment))
        strand.out -= 1
        self.iterations += strand.scheme.iterations - before
        if self._options.iterations is None or moment.now >= moment.limit or len(self._stage.strands) == 1:
            self._follow(strand.scheme)
        self._advance(moment)

    def abandon(self, work: Work) -> None:
        strand, own = work.note
        strand.out -= 1
        strand.scheme.abandon(own)

    def resume_at(self, share: float) -> None:
        self._course.resumed_at = min(share, _LATEST_RESUMPTION)

    def _follow(self, scheme: Scheme) -> None:
        if scheme.score is not None and (self.score is None or scheme.score.beats(self.score)):
            self._leader, self.score = scheme, scheme.score

    def _advance(self, moment: Moment) -> None:
        while not self.done and moment.now < moment.limit and self._stage.is_over(moment):
            for scheme in self._stage.schemes:
                self._follow(scheme)
            assert self.best is not None
            course = self._course
            course.lead, course.moment = scored(self._instance, self.best), moment
            course.iterations = self.iterations
            following = next(self._stages, None)
            self._stage, self.done = following or self._stage, following is None


def build(instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> Scheme:
    return Auto(instance, options, parameters, plan)
