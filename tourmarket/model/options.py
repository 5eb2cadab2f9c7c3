"""How to solve a problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from typing import Any, TypeVar

from tourmarket.model.errors import InputError

METHODS = ("auto", "trading", "trading-tours", "tabu", "pool", "auction", "exchange")
OBJECTIVES = ("cost", "fleet", "duration", "fleet-duration", "completion", "longest")

#: Released parameters that are still accepted, and what became of each.
RETIRED = {
    ("auto", "matching"): "string matchings did not pay",
    ("auto", "run_seconds"): "a population of plans has replaced the short runs",
}

_Parameters = TypeVar("_Parameters")


def choose(value: object, name: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def within(value: object, name: str, low: float, high: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be a number {span}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Options:
    """With `iterations` the search is synchronous and repeatable; a time limit then only cuts it short."""

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    method: str = "auto"
    objective: str = "cost"
    parameters: Mapping[str, Any] = field(default_factory=dict)  # the method's own
    initial: Mapping[int, Sequence[int]] | None = None  # routes by vehicle number

    def __post_init__(self) -> None:
        choose(self.method, "method", METHODS)
        choose(self.objective, "objective", OBJECTIVES)
        if self.time_limit is not None:
            within(self.time_limit, "time_limit", 0, 1e9)
        for name, value in (("seed", self.seed), ("iterations", self.iterations or 0)):
            if not isinstance(value, int):
                raise InputError(f"{name} must be a whole number, not {value!r}")
            within(value, name, 0, 2**63 - 1)


def default_time_limit(stops: int) -> float:
    """Seconds: 0.1 for 50 stops, 9 for 1,000, and at most two minutes."""
    return min(120.0, max(0.05, 0.1 * math.pow(stops / 50, 1.5)))


def parameters_from(kind: type[_Parameters], given: Mapping[str, Any], method: str) -> _Parameters:
    """Builds a method's parameter dataclass. A value must be of its default's type."""
    defaults = {entry.name: entry.default for entry in fields(kind)}  # type: ignore[arg-type]
    given = {key: value for key, value in given.items() if (method, key) not in RETIRED}
    for key, value in given.items():
        if key not in defaults:
            close = get_close_matches(str(key), defaults, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"it has {', '.join(defaults)}"
            raise InputError(f"method {method} has no parameter {key!r}; {hint}")
        expected = type(defaults[key])
        accepted = {float: (int, float), tuple: (tuple, list)}.get(expected, (expected,))
        if type(value) not in accepted:
            raise InputError(f"parameter {key} must be like {defaults[key]!r}, not {value!r}")
    return kind(**given)
