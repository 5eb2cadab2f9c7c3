"""The last stage of a large plan: workers retry the districts of their regions."""

import math

from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.auto.annealing import Annealing
from tourmarket.master.schemes.auto.pace import ROUNDS_PER_SECOND
from tourmarket.master.schemes.regions import Turn
from tourmarket.master.schemes.scheme import Payload

_ROUNDS_PER_STOP = 100  # between two cuts
_LONGEST_ROUND = 10.0  # seconds


class Retrying(Annealing):
    search = "breed"

    def round_seconds(self, span: float, workers: int) -> float:
        wanted = max(1, self.instance.problem.size * _ROUNDS_PER_STOP / ROUNDS_PER_SECOND / workers)
        return span / math.ceil(span / min(wanted, _LONGEST_ROUND))

    def round_iterations(self, count: int) -> int:
        return -(-count // max(1, round(count / self.instance.problem.size / _ROUNDS_PER_STOP)))

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        return self._heat.between(0, 1) | {"stops": self.parameters.retry_stops}
