"""Method auto: a start, then squeezing in stops and vehicles, then annealing, all by string trading."""

from collections.abc import Hashable
from dataclasses import replace

from tourmarket.kernel.instance import Instance
from tourmarket.kernel.tourplan import Tourplan
from tourmarket.master.scheme import Moment, Payload, Scheme, Work
from tourmarket.master.schemes.auto.annealing import Annealing
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.auto.squeezing import Squeezing
from tourmarket.master.schemes.ledger import scored
from tourmarket.model.options import Options

__all__ = ["Parameters", "build"]


class Auto(Scheme):
    """Runs its stages in turn. Each is a scheme, and gets its own tasks back even after it has ended."""

    def __init__(self, instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> None:
        self._instance, self._options, self._parameters = instance, options, parameters
        self._stages: list[Scheme] = [Annealing(instance, replace(options, iterations=0), parameters, plan)]
        self._leader = self._stages[0]

    @property
    def best(self) -> Tourplan | None:  # type: ignore[override]
        return self._leader.best

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        stage = self._stages[-1]
        work = stage.next_work(worker, moment)
        self.wake_at = stage.wake_at
        return None if work is None else replace(work, note=(stage, work))

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        stage, own = work.note
        stage.accept(own, answer, moment)
        self.iterations = sum(stage.iterations for stage in self._stages)
        if stage.score is not None and (self.score is None or stage.score.beats(self.score)):
            self._leader, self.score = stage, stage.score
        while self._stages[-1].done and not self.done:
            self._advance(moment)

    def abandon(self, work: Work) -> None:
        stage, own = work.note
        stage.abandon(own)

    def _advance(self, moment: Moment) -> None:
        assert self.best is not None
        instance, options, last = self._instance, self._options, self._stages[-1]
        if len(self._stages) == 3 or options.iterations == 0 or not self.best.stop_count:
            self.done = True
        elif isinstance(last, Squeezing):
            if options.iterations is not None:
                options = replace(options, iterations=max(1, options.iterations - self.iterations))
            annealing = Annealing(instance, options, self._parameters, self.best)
            annealing.begin_with(scored(instance, self.best), moment)
            self._stages.append(annealing)
        else:
            self._stages.append(
                Squeezing(instance, options, self._parameters, scored(instance, self.best), moment)
            )


def build(instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> Scheme:
    return Auto(instance, options, parameters, plan)
