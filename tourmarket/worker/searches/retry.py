"""Anneals a region anew, perhaps with a tour less, and answers with it only if that gains."""

import numpy as np

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.plan.tourplan import ints
from tourmarket.kernel.search.strings.shaking import with_a_tour_less
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget
from tourmarket.worker.searches.strings import annealed

_DROP_CHANCE = 0.6
_DROP_SHARE = 0.25  # of the task, at most


def run(context: Context, payload: Payload) -> Payload:
    given, budget = region_and_budget(context, payload)
    instance, fewer = context.instance, None
    if np.random.default_rng(payload["seed"]).random() < _DROP_CHANCE:
        count = None if budget.iterations < 0 else int(budget.iterations * _DROP_SHARE)
        dropping = Budget(budget.seconds * _DROP_SHARE, count, context.stop)
        fewer = with_a_tour_less(instance, given, payload["settings"], payload["seed"], dropping)
    if fewer is None:
        search = annealed(instance, given, payload | {"hot": payload["warm"]}, budget)
        found = search.best()
    else:  # without spare vehicles, or the tour would come back before the others have settled
        search = annealed(instance, fewer._replace(spare=0 * fewer.spare), payload, budget)
        found = search.best()
        found = found._replace(spare=ints(found.spare + fewer.spare))
    better = found if appraise(instance, found).beats(appraise(instance, given)) else given
    return answer(context, payload, better, search.rounds) | {"fine": search.fine}
