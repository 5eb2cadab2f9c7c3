"""One task of set covering over the tours that the runs have left."""

import math
from collections.abc import Hashable, Iterable

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.answers import checked
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work


class Recombining(Scheme):
    def __init__(self, instance: Instance, incumbent: Tourplan, pool: Iterable[Tourplan]) -> None:
        self._instance = instance
        self._payload = {"plan": incumbent, "pool": Tourplan.joined([incumbent, *pool])}
        self._out = False

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        if self._out or self.done or moment.now >= moment.limit:
            return None
        self._out = True
        return Work("recombine", {**self._payload, "seconds": moment.limit - moment.now}, math.inf)

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        found = checked(self._instance, work.payload["plan"], answer["plan"])
        self.offer(found.plan, found.score)
        self.done = True

    def abandon(self, work: Work) -> None:
        self._out = False
