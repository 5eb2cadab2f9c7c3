"""A vehicle routing solver and service in which tours trade customers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tourmarket.client.client import Client
    from tourmarket.client.embedded import solve
    from tourmarket.formats.reading import read
    from tourmarket.model.errors import InputError, InputWarning, UnreachableError
    from tourmarket.model.plan import Plan
    from tourmarket.model.problem import Problem
    from tourmarket.model.travel import Profile
    from tourmarket.model.vehicle import Break, Vehicle

__version__ = "0.1.0"
__all__ = [
    "Break",
    "Client",
    "InputError",
    "InputWarning",
    "Plan",
    "Problem",
    "Profile",
    "UnreachableError",
    "Vehicle",
    "read",
    "solve",
]

# Loaded on first use: the command starts its workers before it imports NumPy.
_HOMES = {
    "Break": "model.vehicle",
    "Client": "client.client",
    "InputError": "model.errors",
    "InputWarning": "model.errors",
    "Plan": "model.plan",
    "Problem": "model.problem",
    "Profile": "model.travel",
    "UnreachableError": "model.errors",
    "Vehicle": "model.vehicle",
    "read": "formats.reading",
    "solve": "client.embedded",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
