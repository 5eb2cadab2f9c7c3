"""Anneals a plan or a region by string trading."""

from tourmarket.kernel.compile.catalogue import catalogue_of
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.tourplan import ints
from tourmarket.kernel.population.harvest import Harvest
from tourmarket.kernel.search.strings.search import StringTrading
from tourmarket.kernel.search.strings.shaking import shaken, with_a_tour_less
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.searches.region import answer, region_and_budget


def fine_of(instance: Instance, payload: Payload) -> float | None:
    """For a unit of overload; None forbids it."""
    fine: float | None = payload["fine"]
    if fine is None and payload["settings"]["overloaded"] and instance.problem.demands.any():
        return float(10 * catalogue_of(instance).scale / instance.problem.demands.mean())
    return fine


def run(context: Context, payload: Payload) -> Payload:
    plan, budget = region_and_budget(context, payload)
    instance, settings, seed = context.instance, payload["settings"], payload["seed"]
    if payload["shake"]:
        plan = shaken(instance, plan, payload["shake"], settings, seed, budget)
    spent = 0
    if payload.get("drop"):
        fewer, spent = with_a_tour_less(instance, plan, settings, seed, budget.part(payload["drop"]))
        plan = fewer or plan
    # Without its spare vehicles, a plan cannot get back the tour that it is meant to do without.
    held = plan.spare * bool(payload.get("hold"))
    search = StringTrading(instance, plan._replace(spare=ints(plan.spare - held)), settings, seed)
    scale = catalogue_of(instance).scale
    harvest = Harvest()
    if payload.get("pooled"):
        search.reap_into(harvest)
    search.anneal(budget, payload["hot"] * scale, payload["cold"] * scale, fine_of(instance, payload))
    current, best = (
        found._replace(spare=ints(found.spare + held)) for found in (search.current(), search.best())
    )
    onward = plan if payload.get("aside") else current
    return answer(context, payload, onward, search.rounds + spent, best) | {
        "fine": search.fine,
        "pool": harvest.tours(payload["pooled"]) if payload.get("pooled") else None,
    }
