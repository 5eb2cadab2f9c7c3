"""How much search a job gets where the user has set no limit: a set amount, however busy the machines are.

A small job is counted in rounds, on one worker, so that it always gives the same plan. A larger one has the
default time, on a clock that runs only as fast as its workers serve it.
"""

import math
from dataclasses import replace
from functools import partial

from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.convert import routes_of
from tourmarket.master.scheduling.job import Job
from tourmarket.master.scheduling.progress import Snapshot
from tourmarket.master.schemes import methods
from tourmarket.master.schemes.auto.pace import ROUNDS_PER_SECOND, rounds_per_second
from tourmarket.model.options import Options
from tourmarket.model.problem import Problem
from tourmarket.proto.codec import Bytes

_SMALL = 64  # stops
_ROUNDS_FOR_50_STOPS, _GROWTH, _FEWEST_ROUNDS = 50_000, 2, 1000


def is_unlimited(options: Options) -> bool:
    return options.time_limit is None and options.iterations is None


def is_counted_by_default(problem: Problem, options: Options) -> bool:
    return is_unlimited(options) and options.method == "auto" and len(problem.stops) <= _SMALL


def counted(instance: Instance, options: Options) -> Options:
    """Dearer rounds are fewer, but not so few that such a plan suffers for it."""
    share = math.sqrt(rounds_per_second(instance) / ROUNDS_PER_SECOND)
    rounds = _ROUNDS_FOR_50_STOPS * (len(instance.problem.stops) / 50) ** _GROWTH * share
    return replace(options, iterations=max(int(rounds), _FEWEST_ROUNDS))


def _rest_of(options: Options, past: Snapshot) -> tuple[Options, float]:
    """The options for what is left of a stored job, and the share that lies behind it."""
    if past.score is None:
        return options, 0.0
    if options.iterations is None:
        return options, past.status.seconds / (past.status.time_limit or math.inf)
    done = min(int((past.statistics or {}).get("iterations", 0)), options.iterations)
    return replace(options, iterations=options.iterations - done), done / max(options.iterations, 1)


def job_for(past: Snapshot, problem: Problem, options: Options, document: Bytes) -> Job:
    instance, is_small = compile_problem(problem, options.objective), is_counted_by_default(problem, options)
    options, share = _rest_of(counted(instance, options) if is_small else options, past)
    scheme = methods.scheme_for(instance, options)
    scheme.resume_at(share)
    routes = partial(routes_of, instance, previous=options.initial)
    job = Job(past, scheme, routes, document, repeatable=options.iterations is not None)
    job.is_paced = is_unlimited(options)
    if is_small:
        job.limit, job.fixed_share = math.inf, 1
    return job
