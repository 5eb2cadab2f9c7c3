"""The one task that builds a first plan."""

import math
from collections.abc import Hashable

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.answers import checked
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work


class Starting(Scheme):
    def __init__(self, instance: Instance, plan: Tourplan, start: str, seed: int) -> None:
        self._instance, self._payload = instance, {"plan": plan, "start": start, "seed": seed}
        self._out = False

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        if self._out:
            return None
        self._out = True
        return Work("start", {**self._payload, "seconds": (moment.limit - moment.now) / 2}, math.inf)

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        built = checked(self._instance, work.payload["plan"], answer["plan"])
        self.offer(built.plan, built.score)
        self.done = True

    def abandon(self, work: Work) -> None:
        self._out = False
