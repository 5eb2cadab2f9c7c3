"""What `solve` and `submit` share: from a caller's arguments to options, and from an outcome to a plan."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tourmarket.client.config import READING_KEYS, SEARCH_KEYS, read_config
from tourmarket.client.search_options import Initial
from tourmarket.model.errors import InputError, InputWarning
from tourmarket.model.options import RETIRED, Options
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.replanning import from_now_on
from tourmarket.model.route import Violation
from tourmarket.model.sharing import Routes, previous_routes
from tourmarket.proto.messages import Outcome

_RULES_NAMED = 3


def search_settings(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a call's arguments that steer the search, over those of its configuration file."""
    config = arguments.get("config")
    stored = {} if config is None else read_config(config)
    if unused := stored.keys() & READING_KEYS.keys():
        text = f"{config}: {', '.join(sorted(unused))} had no effect, since the problem was read already"
        warnings.warn(text, InputWarning, stacklevel=3)
    settings = {name: value for name, value in stored.items() if name in SEARCH_KEYS}
    for name in SEARCH_KEYS:
        value = arguments.get(name)
        if name == "parameters" and value is not None:
            if not isinstance(value, Mapping):
                raise InputError(f"parameters must be a dictionary, not {value!r}")
            settings[name] = {
                **settings.get(name, {}),
                **{key: _plain(entry) for key, entry in value.items()},
            }
        elif value is not None:
            settings[name] = _plain(value)
    return settings


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def prepared(problem: Problem, settings: Mapping[str, Any]) -> tuple[Problem, Options]:
    """A re-plan with a change cost, or from a time of day on, is another problem than the one given."""
    options = options_for(problem, settings)
    problem = replanned(problem, options.initial, settings.get("now"), options.objective)
    if problem.change_cost and not previous_routes(problem):
        text = "the change cost has no effect without an earlier plan: give --initial, or steps"
        warnings.warn(text, InputWarning, stacklevel=3)
    return problem, options


def replanned(problem: Problem, initial: Routes | None, now: Any, objective: str) -> Problem:
    if problem.output_hints and (initial is not None or now is not None):
        from tourmarket.formats.vroom.naming import UNDER_WAY

        if UNDER_WAY in problem.output_hints and now is not None:
            raise InputError("the request states now already; give it there or as an option, not both")
        if UNDER_WAY in problem.output_hints and not previous_routes(problem):
            raise InputError("the request's now needs steps to tell what is done; with --initial, give --now")
    if initial is not None and (problem.change_cost or now is not None):
        known = {number: stops for number, stops in initial.items() if number < problem.fleet_size}
        problem = replace(problem, previous=known)
    if now is None:
        return problem
    from tourmarket.formats.clock import moment_of

    return from_now_on(problem, moment_of(problem, now), objective=objective)


def options_for(problem: Problem, settings: Mapping[str, Any]) -> Options:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a Problem, not a {type(problem).__name__}; read() makes one of a file"
        )
    chosen = {name: value for name, value in settings.items() if name not in ("workers", "now")}
    if "initial" in chosen:
        chosen["initial"] = _starting_routes(problem, chosen["initial"])
    elif any(vehicle.steps for vehicle in problem.vehicles):
        numbers = np.cumsum([0, *(vehicle.count for vehicle in problem.vehicles)]).tolist()
        _starting_routes(
            problem, {n: vehicle.steps for n, vehicle in zip(numbers, problem.vehicles, strict=False)}
        )
    options = Options(**chosen)
    for (method, name), reason in RETIRED.items():
        if method == options.method and name in options.parameters:
            warnings.warn(f"parameter {name} no longer has an effect: {reason}", InputWarning, stacklevel=3)
    return options


def _starting_routes(problem: Problem, initial: Initial) -> dict[int, list[int]]:
    """Warns of the rules that the routes break. The kernel repairs them."""
    if isinstance(initial, Plan):
        initial = {route.vehicle: route.stops for route in initial.routes}
    elif isinstance(initial, str | os.PathLike):
        from tourmarket.formats.reading import read_routes

        initial = read_routes(initial, problem)
    plan = Plan(problem, initial)
    if broken := _broken(plan):
        rules = "; ".join(f"{fault.message} ({fault.cause})" for fault in broken[:_RULES_NAMED])
        more = len(broken) - _RULES_NAMED
        text = f"the starting plan breaks a rule and is repaired: {rules}" + (
            f"; {more} more" if more > 0 else ""
        )
        warnings.warn(text, InputWarning, stacklevel=4)
    return {route.vehicle: list(route.stops) for route in plan.routes}


def checked_plan(problem: Problem, outcome: Outcome, previous: Routes | None = None) -> Plan:
    plan = Plan(
        problem,
        outcome.routes or {},
        objective=outcome.status["objective"],
        history=outcome.history,
        statistics=outcome.statistics,
        previous=previous,
    )
    return sound(plan)


def sound(plan: Plan) -> Plan:
    """Every plan leaves through here, judged anew from the problem's own numbers."""
    if broken := _broken(plan):
        raise RuntimeError(f"the search made a plan that breaks a rule: {broken[0].message}")
    for fault in plan.violations:
        warnings.warn(f"no better balance was found: {fault.message}", InputWarning, stacklevel=4)
    return plan


def _broken(plan: Plan) -> list[Violation]:
    """Balance is the one rule that gives way to the others."""
    return [fault for fault in plan.violations if fault.cause != "balance"]
