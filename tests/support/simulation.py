"""Runs a scheme with its workers' searches in one thread, for tests of a method's logic."""

import math
from importlib import import_module

from tourmarket.kernel.plan.convert import routes_of
from tourmarket.master.schemes.methods import prepare
from tourmarket.master.schemes.scheme import Moment
from tourmarket.model.options import Options
from tourmarket.model.plan import Plan
from tourmarket.worker.context import Context


def run_work(context, work):
    return import_module(f"tourmarket.worker.searches.{work.search}").run(context, work.payload)


def simulate(problem, workers=1, reverse=False, **options):
    """The plan after counted iterations. `reverse` turns round the order in which answers come back."""
    options = Options(**options)
    instance, scheme = prepare(problem, options)
    contexts = [Context(instance) for _ in range(workers)]
    moment = Moment(0.0, math.inf, workers)
    while not scheme.done:
        tasks = [
            (context, work) for i, context in enumerate(contexts) if (work := scheme.next_work(i, moment))
        ]
        assert tasks or scheme.done, "the scheme has no work and is not done"
        for context, work in reversed(tasks) if reverse else tasks:
            scheme.accept(work, run_work(context, work), moment)
    routes, statistics = routes_of(instance, scheme.best), scheme.statistics() | {"value": scheme.score.value}
    return Plan(problem, routes, objective=options.objective, statistics=statistics)
