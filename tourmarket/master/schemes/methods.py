"""From a problem and options to the scheme that solves it."""

from importlib import import_module

from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.rules.table import refuse_unsupported
from tourmarket.master.schemes.scheme import Scheme
from tourmarket.model.options import Options, parameters_from
from tourmarket.model.problem import Problem


def scheme_for(instance: Instance, options: Options) -> Scheme:
    """Each method is a module in `schemes` with a dataclass `Parameters` and a function `build`."""
    method = import_module(f"tourmarket.master.schemes.{options.method.replace('-', '_')}")
    parameters = parameters_from(method.Parameters, options.parameters, options.method)
    refuse_unsupported(options.method, instance.rules)
    scheme: Scheme = method.build(instance, options, parameters, tourplan_of(instance, options.initial))
    return scheme


def prepare(problem: Problem, options: Options) -> tuple[Instance, Scheme]:
    instance = compile_problem(problem, options.objective)
    return instance, scheme_for(instance, options)
