"""Taillard's parallel tabu search: regions that are cut anew, and searched for longer each time."""

from dataclasses import dataclass

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.regions import RegionParameters, Regions, Turn
from tourmarket.master.schemes.scheme import Payload, Scheme
from tourmarket.model.options import Options, within

_RULES = ("least_tenure", "most_tenure", "least_penalty", "most_penalty", "reoptimise_within")


@dataclass(frozen=True, kw_only=True)
class Parameters(RegionParameters):
    start: str = "separate"
    partition: str = "polar"
    region_stops: int = 50
    region_tours: int = 3
    growth: float = 2.0
    least_tenure: float = 0.4
    most_tenure: float = 0.6
    least_penalty: float = 0.1
    most_penalty: float = 0.5
    reoptimise_every: int = 200
    reoptimise_within: float = 0.001

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("region_stops", "region_tours", "reoptimise_every"):
            within(getattr(self, name), name, 1, 10**9)
        for name in _RULES:
            within(getattr(self, name), name, 0, 1e6)
        within(self.growth, "growth", 0.01, 1e6)
        within(self.most_tenure, "most_tenure", self.least_tenure)
        within(self.most_penalty, "most_penalty", self.least_penalty)


class ParallelTabu(Regions):
    search = "tabu"
    parameters: Parameters
    _stops = 0

    def region_count(self, plan: Tourplan, workers: int) -> int:
        """The count does not follow the workers: small regions are faster also one after the other."""
        self._stops = plan.stop_count
        by_stops = round(plan.stop_count / self.parameters.region_stops)
        return max(1, min(by_stops, len(plan.kinds) // self.parameters.region_tours))

    def round_seconds(self, span: float, workers: int) -> float:
        """Only a cap, since tasks end by their count."""
        return min(span / 4, max(4, self._stops / 2000))

    def round_iterations(self, count: int) -> int:
        return self._iterations_for(self._stops)

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        rules = {name: getattr(self.parameters, name) for name in (*_RULES, "reoptimise_every")}
        if self.options.iterations is not None:
            return {"rules": rules}
        return {"rules": rules, "iterations": self._iterations_for(self._stops / len(self._regions))}

    def _iterations_for(self, stops: float) -> int:
        """2dn/r for each of r regions, in round d."""
        return max(1, int(self.parameters.growth * self.round * stops))


def build(instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> Scheme:
    return ParallelTabu(instance, options, parameters, plan)
