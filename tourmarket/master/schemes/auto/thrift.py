"""The last stage for the shortest longest tour: the cost is lowered, and no tour may pass the longest."""

from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.auto.annealing import Annealing
from tourmarket.master.schemes.regions import Turn
from tourmarket.master.schemes.scheme import Payload


class Thrift(Annealing):
    cooled = 0.3

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        assert self.score is not None
        task = super().settings(region, turn)
        return task | {"settings": task["settings"] | {"level": max(self.score.longest, 1e-9)}}
