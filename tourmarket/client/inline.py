"""Solves a tiny problem in the calling thread, where handing it to a master costs more than its search."""

import math
import time

from tourmarket.client.request import options_for, sound
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.convert import routes_of
from tourmarket.master.scheduling.allowance import counted
from tourmarket.master.schemes import methods
from tourmarket.master.schemes.scheme import Moment
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.worker.context import Context
from tourmarket.worker.runner import run_search

TINY = 20  # stops


def solve_inline(problem: Problem) -> Plan:
    """The plan that a master gives the same problem, of at least one stop, without options."""
    options, began = options_for(problem, {}), time.monotonic()
    instance = compile_problem(problem, options.objective)
    scheme = methods.scheme_for(instance, counted(instance, options))
    context, moment = Context(instance), Moment(0.0, math.inf, 1)
    while work := scheme.next_work(0, moment):
        scheme.accept(work, run_search(work.search, context, work.payload), moment)
    assert scheme.best is not None
    statistics = scheme.statistics() | {"seconds": time.monotonic() - began}
    return sound(Plan(problem, routes_of(instance, scheme.best), statistics=statistics))
