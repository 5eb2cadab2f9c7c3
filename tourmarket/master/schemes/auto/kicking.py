"""The stage that reorders long tours, in which rounds of string trading are slow."""

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.rules.table import Rule
from tourmarket.kernel.search.kicks.kicks import may_be_kicked, only_legs_count
from tourmarket.master.schemes.answers import Scored
from tourmarket.master.schemes.auto.pace import KICKS_PER_SECOND
from tourmarket.master.schemes.auto.parameters import Parameters
from tourmarket.master.schemes.regions import Regions, Turn
from tourmarket.master.schemes.scheme import Moment, Payload
from tourmarket.model.options import Options

_SHARE, _SHARE_IF_ALONE, _SHARE_IF_CHECKED = 0.25, 0.97, 0.25  # of the search
_KICKS_FOR_FULL_HEAT = 30  # per stop; with fewer, the harm that heat does is not mended in time


def share_of_kicks(instance: Instance, plan: Tourplan, parameters: Parameters) -> float:
    if len(plan.nodes) < parameters.long_tour * max(len(plan.sizes), 1) or not may_be_kicked(instance):
        return 0
    if instance.problem.balance:
        return 0
    if not only_legs_count(instance):
        return _SHARE_IF_CHECKED
    trades = len(plan.sizes) > 1 or len(plan.absent) or len(instance.kinds) > 1
    return _SHARE if trades or instance.rules - {Rule.OPEN_ROUTES} else _SHARE_IF_ALONE


class Kicking(Regions):
    search = "kick"

    def __init__(
        self, instance: Instance, options: Options, parameters: Parameters, start: Scored, moment: Moment
    ) -> None:
        super().__init__(instance, options, parameters, start.plan)
        self.begin_with(start, moment)
        seconds = (moment.limit - moment.now) * min(moment.workers, len(start.plan.sizes))
        kicks = options.iterations or seconds * KICKS_PER_SECOND
        self._heat = min(1.0, kicks / len(start.plan.nodes) / _KICKS_FOR_FULL_HEAT)

    def region_count(self, plan: Tourplan, workers: int) -> int:
        return min(workers, len(plan.sizes))

    def settings(self, region: Tourplan, turn: Turn) -> Payload:
        return {"hot": self._heat * (1 - turn.progress), "cold": self._heat * (1 - turn.final_progress)}

    def round_seconds(self, span: float, workers: int) -> float:
        return min(span / 4, 2.0)
