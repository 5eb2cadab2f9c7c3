"""The stage that anneals small regions anew, one after the other, and keeps each only if it gains.

One long run has to take its lucky and its unlucky parts together. Here each part is chosen on its own.
"""

from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.auto.annealing import Annealing
from tourmarket.master.schemes.auto.pace import rounds_per_second
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.regions import Turn
from tourmarket.master.schemes.scheme import Payload

_ROUNDS_PER_STOP = 120  # of one try
_FEWEST_TOURS = 4  # in a region
_WARM = 0.5  # of the first heat, for a region that keeps its number of tours


def _region_count(plan: Tourplan, parameters: Parameters) -> float:
    return min(plan.stop_count / parameters.retry_stops, len(plan.sizes) / _FEWEST_TOURS)


def share_of_retries(plan: Tourplan, parameters: Parameters, rounds: float) -> float:
    """Nothing unless the plan has several regions, and the share of these rounds would try each once."""
    enough = rounds * parameters.retry >= plan.stop_count * _ROUNDS_PER_STOP
    return parameters.retry if enough and _region_count(plan, parameters) >= 2 else 0


class Retrying(Annealing):
    search = "retry"

    def region_count(self, plan: Tourplan, workers: int) -> int:
        count = _region_count(plan, self.parameters)
        return max(1, round(count) if count < workers else round(count / workers) * workers)

    def round_seconds(self, span: float, workers: int) -> float:
        wanted = self.instance.problem.size * _ROUNDS_PER_STOP / rounds_per_second(self.instance) / workers
        return span / max(1, round(span / wanted))

    def round_iterations(self, count: int) -> int:
        return -(-count // max(1, round(count / self.instance.problem.size / _ROUNDS_PER_STOP)))

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        whole = super().settings(region, Turn(0, 0, 1))
        return whole | {"warm": max(whole["hot"] * _WARM, whole["cold"])}
