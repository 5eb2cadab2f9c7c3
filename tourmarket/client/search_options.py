"""The options that `solve` and `Client.submit` share."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypedDict, TypeVar

from tourmarket.files import FilePath
from tourmarket.model.errors import InputError
from tourmarket.model.given import Time
from tourmarket.model.plan import Plan

Initial = Plan | Mapping[int, Iterable[int]] | Iterable[Iterable[int]] | FilePath
_Function = TypeVar("_Function", bound=Callable[..., Any])


class SearchOptions(TypedDict, total=False):
    """Each may be left out, or be None.

    Args:
        time_limit: Seconds. By default the search is of a set amount, which grows with the problem.
        iterations: Ends the search by count. Equal seed and workers then give an equal plan.
        seed: Of the search's random numbers; by default 0.
        method: "auto" (the default), "trading", "trading-tours", "tabu", "pool", "auction" or "exchange".
        objective: "cost" (the default), "fleet", "duration", "fleet-duration", "completion" or "longest".
        initial: Where to start: a Plan, lists of stops by vehicle number, or the path of a plan.
        now: Plans from this time on. What `initial`, or the vehicles' steps, have begun by then stays.
        config: The path of a TOML file of options. Arguments beat it.
        parameters: The method's own settings, by the names in its file under configs/.
    """

    time_limit: float | None
    iterations: int | None
    seed: int | None
    method: str | None
    objective: str | None
    initial: Initial | None
    now: Time | None
    config: FilePath | None
    parameters: Mapping[str, Any] | None


def takes_search_options(function: _Function) -> _Function:
    """Spells out `**options` in the function's signature and at the end of its "Args", for `help`."""
    signature, keyword = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
    own = [entry for entry in signature.parameters.values() if entry.kind != entry.VAR_KEYWORD]
    shared = [
        inspect.Parameter(name, keyword, default=None, annotation=kind)
        for name, kind in SearchOptions.__annotations__.items()
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *shared])
    described = (inspect.getdoc(SearchOptions) or "").partition("Args:\n")[2]
    function.__doc__ = (inspect.getdoc(function) or "").partition("    **options:")[0] + described
    return function


def known(options: Mapping[str, Any], *own: str) -> Mapping[str, Any]:
    """`own` are the caller's further options, for the hint."""
    names = [*SearchOptions.__annotations__, *own]
    for name in options.keys() - SearchOptions.__annotations__.keys():
        close = get_close_matches(name, names, 1)
        hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(names)}"
        raise InputError(f"there is no option {name!r}; {hint}")
    return options
