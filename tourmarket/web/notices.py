"""Collects one request's warnings and notes; `warnings.catch_warnings` would mix up those of threads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from tourmarket.model.errors import InputNote, InputWarning

Notices = dict[str, list[str]]  # the texts under "warnings" and "notes", as an answer lists them

_collected: ContextVar[Notices] = ContextVar("collected")


def divert() -> None:
    """From now on, warnings about input that arise within `collecting` go to its lists."""
    show = warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *place: Any) -> None:
        notices = _collected.get(None)
        if notices is None or not issubclass(category, InputWarning):
            show(message, category, *place)
            return
        texts = notices["notes" if issubclass(category, InputNote) else "warnings"]
        if str(message) not in texts:
            texts.append(str(message))

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = collect  # type: ignore[assignment]


@contextmanager
def collecting() -> Iterator[Notices]:
    notices: Notices = {"warnings": [], "notes": []}
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)
