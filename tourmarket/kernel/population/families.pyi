from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.model.arrays import Floats

def with_better_families(
    instance: Instance, plan: Tourplan, costs: Floats, other: Tourplan, other_costs: Floats
) -> tuple[Tourplan, Floats] | None: ...
