"""Fits absent items into a plan, and drops tours, by string trading."""

import numpy as np

from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.search.strings.search import StringTrading
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import region_and_budget


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    absences = np.array(payload["absences"], np.float64)
    search = StringTrading(context.instance, plan, payload["settings"], payload["seed"])
    scale = catalogue_of(context.instance).scale
    search.squeeze(budget, scale, absences, payload["goal"], payload["fewest"], payload["rented"])
    return {
        "plan": search.current(),
        "best": search.best(),
        "absences": absences,
        "iterations": search.rounds,
    }
