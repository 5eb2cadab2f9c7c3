"""Collects the warnings of one request; `warnings.catch_warnings` would mix up those of several threads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from tourmarket.model.errors import InputWarning

_collected: ContextVar[list[str]] = ContextVar("collected")


def divert() -> None:
    """From now on, warnings about input that arise within `collecting` go to its list."""
    show = warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *place: Any) -> None:
        notices = _collected.get(None)
        if notices is None or not issubclass(category, InputWarning):
            show(message, category, *place)
        elif str(message) not in notices:
            notices.append(str(message))

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = collect  # type: ignore[assignment]


@contextmanager
def collecting() -> Iterator[list[str]]:
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)
