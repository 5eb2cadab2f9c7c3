"""One round of one processor in Schulze and Fahle's Algorithm 4: receive, recombine, search, send."""

from collections.abc import Iterable
from itertools import product

import numpy as np

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.covering.overlaps import checked_pool
from tourmarket.kernel.covering.recombination import recombine
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.plan.tourplan import Tourplan, ints
from tourmarket.kernel.search.exchange.exchange import polish
from tourmarket.kernel.search.pool.shift_rules import ShiftRules
from tourmarket.kernel.search.pool.shifts import ShiftSearch
from tourmarket.kernel.starts.completion import complete
from tourmarket.kernel.starts.constructions import Criteria, i1, parallel
from tourmarket.kernel.starts.savings import savings
from tourmarket.worker.context import Context, Payload

_COVERING_EFFORT = 10_000_000
_I1 = [Criteria(1, lam, alpha1, urgent) for alpha1, urgent, lam in product((1, 0), (False, True), (2, 1))]
_PARALLEL = [Criteria(alpha1=alpha1) for alpha1 in (1, 0.75, 0.5)]
_SAVINGS_SHAPES = (1.0, 1.4, 0.6)

Tour = tuple[int, bytes]  # the kind and the stops


def _start(instance: Instance, plan: Tourplan, number: int, seed: int, budget: Budget) -> Tourplan:
    """The three constructions take turns, first with their authors' settings and then with random ones."""
    turn, which = divmod(number, 3)
    chance = np.random.default_rng((seed, number))
    if which == 2:
        shape = _SAVINGS_SHAPES[turn] if turn < len(_SAVINGS_SHAPES) else chance.uniform(0.4, 2)
        return complete(instance, savings(instance, plan, turn % len(instance.kinds), shape))
    build, settings = ((i1, _I1), (parallel, _PARALLEL))[which]
    drawn = Criteria(chance.uniform(0.5, 1.5), chance.uniform(1, 2), chance.random(), chance.random() < 0.5)
    return complete(
        instance, build(instance, plan, budget, settings[turn] if turn < len(settings) else drawn)
    )


def _starts(context: Context, payload: Payload) -> list[Tourplan]:
    """When time is short, the later threads begin with copies."""
    budget, plans = Budget(payload["seconds"] / 3, stop=context.stop), list[Tourplan]()
    given = Tourplan.from_wire(payload["plan"])
    for number in payload["starts"]:
        if not plans or not budget.is_over():
            plans.append(_start(context.instance, given, number, payload["seed"], budget))
    return [plans[i % len(plans)] for i in range(len(payload["starts"]))]


def _tours(plans: Iterable[Tourplan]) -> list[Tour]:
    return [(kind, stops.tobytes()) for plan in plans for kind, stops in plan.tours()]


def _latest(tours: list[Tour], count: int) -> Tourplan:
    """A pool in which new tours overwrite the oldest."""
    kept = list(dict.fromkeys(reversed(tours)))[:count][::-1]
    nodes = np.frombuffer(b"".join(stops for _, stops in kept), np.int32)
    sizes = ints([len(stops) // nodes.itemsize for _, stops in kept])
    return Tourplan(ints([kind for kind, _ in kept]), sizes, nodes, ints(()), ints(()))


def _search(searches: list[ShiftSearch], rules: ShiftRules, budget: Budget, tours: list[Tour]) -> int:
    """Steps the threads in turn until the paper's Stop2. Returns the number of steps of all."""
    done = idle = 0
    for _ in range(rules.steps):
        idle += 1
        for search in searches:
            if budget.is_over(done):
                return done
            idle = 0 if search.step(tours) else idle
            done += 1
        if idle >= rules.patience:
            break
    return done


def run(context: Context, payload: Payload) -> Payload:
    instance, rules = context.instance, ShiftRules(**payload["rules"])
    budget = Budget(payload["seconds"], payload["iterations"], context.stop)
    local, shared, received = (
        [checked_pool(instance, pool) for pool in payload[name]] for name in ("local", "global", "received")
    )
    shared = [_latest(_tours(shared + received), rules.global_pool)]
    plans = [Tourplan.from_wire(plan) for plan in payload["threads"]]
    if plans:
        plans.sort(key=lambda plan: appraise(instance, plan))
        share = Budget(payload["seconds"] / 2, stop=context.stop)
        plans[-1] = recombine(instance, plans + local + shared, plans[0], share, _COVERING_EFFORT)
    else:
        plans = _starts(context, payload)
    seeds = np.random.default_rng(payload["seed"]).integers(2**63, size=len(plans)).tolist()
    searches = [ShiftSearch(instance, plan, rules, seeds.pop(), budget) for plan in plans]
    tours = _tours(local)
    iterations = _search(searches, rules, budget, tours)
    threads = [search.best for search in searches]
    best = min(plans + threads, key=lambda plan: appraise(instance, plan))
    if payload["polish"]:
        best = polish(instance, best, Budget(payload["seconds"] / 10, stop=context.stop))
    return {
        "threads": threads,
        "best": best,
        "local": _latest(tours, rules.local_pool),
        "global": shared[0],
        "iterations": iterations,
    }
