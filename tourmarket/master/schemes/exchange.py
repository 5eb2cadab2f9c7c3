"""Kindervater and Savelsbergh's edge exchanges on regions, until no region improves any more."""

from dataclasses import dataclass

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.exchange.exchange import MOVES, NEIGHBOURS
from tourmarket.master.schemes.regions import RegionParameters, Regions, Turn
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work
from tourmarket.model.options import Options, choose, within

_FEWEST_TOURS = 4  # in a region


@dataclass(frozen=True, kw_only=True)
class Parameters(RegionParameters):
    partition: str = "proximity"
    moves: tuple[str, ...] = MOVES
    neighbours: int = NEIGHBOURS
    region_stops: int = 1000
    idle_rounds: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        for move in self.moves:
            choose(move, "each of moves", MOVES)
        within(self.neighbours, "neighbours", 1, 64)
        within(self.region_stops, "region_stops", 1)
        within(self.idle_rounds, "idle_rounds", 1)


class Exchange(Regions):
    """An iteration is a round, in which every region descends to its local optimum."""

    search = "exchange"
    parameters: Parameters
    _idle_rounds = 0
    _settled = True

    def region_count(self, plan: Tourplan, workers: int) -> int:
        """What fits into one region is searched whole once its parts have nothing more to give."""
        needed = -(-plan.stop_count // self.parameters.region_stops)
        if needed == 1 and self._idle_rounds:
            return 1
        return max(1, min(max(needed, workers), len(plan.sizes) // _FEWEST_TOURS))

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        return {"moves": list(self.parameters.moves), "neighbours": self.parameters.neighbours}

    def round_seconds(self, span: float, workers: int) -> float:
        return span / 2  # a task comes back as soon as it has its optimum

    def round_iterations(self, count: int) -> int:
        return 1

    def learn(self, answer: Payload) -> None:
        self._settled = answer["settled"] is True and self._settled

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        super().accept(work, answer, moment)
        if work.note is None or self._queue or any(region.out for region in self._regions):
            return
        self._idle_rounds = self._idle_rounds + 1 if self._settled else 0
        self._settled = True
        if self._idle_rounds >= (self.parameters.idle_rounds if len(self._regions) > 1 else 1):
            self.done = True

    def statistics(self) -> dict[str, float]:
        return {"iterations": self.round, "rounds": self.round, "moves": self.iterations}


def build(instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> Scheme:
    return Exchange(instance, options, parameters, plan)
