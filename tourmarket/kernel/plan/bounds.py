"""Quick bounds that tell a search when to stop trying."""

import math

import numpy as np

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.appraisal import fits_no_empty_tour
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.rules.table import Rule
from tourmarket.model.arrays import Ints


def hopeless_weight(instance: Instance, absent: Ints) -> float:
    """The weight of the absent items that no vehicle can serve on their own."""
    weight = instance.tables.items.weight
    return float(
        sum(weight[item] for item in absent.tolist() if weight[item] and fits_no_empty_tour(instance, item))
    )


def fewest_vehicles(instance: Instance, plan: Tourplan) -> int:
    """By capacity, for the plan's required stops."""
    problem, vehicles = instance.problem, [kind.vehicle for kind in instance.kinds]
    served = plan.nodes[instance.tables.items.weight[plan.nodes] > 0]
    fewest = max(int(len(served) > 0), sum(vehicle.locked > 0 for vehicle in vehicles))
    if Rule.GROUPS in instance.rules or any(v.reload_depots or not v.capacity for v in vehicles):
        return fewest
    load = np.maximum(problem.demands[served].sum(axis=0), problem.pickups[served].sum(axis=0))
    largest = np.max([vehicle.capacity for vehicle in vehicles], axis=0)
    return max(fewest, math.ceil((load / np.maximum(largest, 1e-9)).max() - 1e-6))
