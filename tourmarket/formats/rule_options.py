"""The options that add a rule to a problem of any format."""

from dataclasses import replace
from typing import Any

from tourmarket.formats.clock import Calendar
from tourmarket.formats.rush_hours import periods_of
from tourmarket.formats.settings import Settings
from tourmarket.model.problem import Problem


def with_rule_options(problem: Problem, settings: Settings) -> Problem:
    """They beat what the file states."""
    given = {name: getattr(settings, name) for name in ("balance", "balance_tolerance", "change_cost")}
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if not (settings.balance or problem.balance):
        settings.refuse(("balance_tolerance",), "a problem without --balance")
    if settings.traffic:
        if problem.periods or any(profile.periods for profile in problem.profiles.values()):
            settings.refuse(("traffic",), "a file that states its own periods of traffic")
        texts = [settings.traffic] if isinstance(settings.traffic, str) else settings.traffic
        changes["periods"] = periods_of(texts, Calendar(problem, settings.timezone))
    return replace(problem, **changes) if changes else problem
