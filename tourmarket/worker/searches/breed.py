"""Improves a cooled plan or region, from a pool of tours, with the tours of donors, or else by retries."""

from itertools import cycle

import numpy as np

from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.population.breeding import Breeder
from tourmarket.kernel.population.priced import priced
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget
from tourmarket.worker.searches.strings import fine_of


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    instance, chance = context.instance, np.random.default_rng(payload["seed"])
    heats = payload["hot"], payload["cold"]
    breeder = Breeder(instance, payload["settings"], *heats, fine_of(instance, payload), budget, chance)
    breeder.pooled, own = payload.get("pooled", 0), priced(instance, plan)
    if "pool" in payload:
        own = breeder.repack(own, Tourplan.from_wire(payload["pool"]), payload["stops"])
    elif "donors" in payload:
        donors = cycle(map(Tourplan.from_wire, payload["donors"]))
        while not breeder.is_over():
            own = breeder.trade(own, next(donors))
    else:
        while not breeder.is_over():
            own = breeder.retry(own, payload["stops"])
    pool = Tourplan.pooled(breeder.pools) if breeder.pools else None
    return answer(context, payload, own.plan, breeder.rounds) | {"fine": breeder.fine, "pool": pool}
