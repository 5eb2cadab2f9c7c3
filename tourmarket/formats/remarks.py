"""Records the notes and warnings that arise while a problem is read, in each thread its own."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

from tourmarket.model.errors import InputNote, InputWarning
from tourmarket.model.problem import Problem

Remarks = dict[str, type[Warning]]

_recorded: ContextVar[Remarks] = ContextVar("recorded")


class _Diversion:
    """Warning filters belong to the process, so the first reader sets them and the last puts them back."""

    def __init__(self) -> None:
        self._lock, self._readers, self._undo = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._readers:
                self._undo.enter_context(warnings.catch_warnings())
                warnings.simplefilter("always", InputWarning)
                self._show, warnings.showwarning = warnings.showwarning, self._record  # type: ignore[assignment]
            self._readers += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._readers -= 1
            if not self._readers:
                self._undo.close()

    def _record(self, message: Warning | str, category: type[Warning], *place: Any) -> None:
        remarks = _recorded.get(None)
        if remarks is None or not issubclass(category, InputWarning):
            self._show(message, category, *place)
        else:
            remarks.setdefault(str(message), category)


_diversion = _Diversion()


@contextmanager
def recording() -> Iterator[Remarks]:
    """They are issued at the end, under the caller's own filters, and also where reading fails."""
    remarks: Remarks = {}
    token = _recorded.set(remarks)
    try:
        with _diversion:
            yield remarks
    finally:
        _recorded.reset(token)
        for text, category in remarks.items():
            warnings.warn(text, category, stacklevel=3)


def keep(remarks: Remarks, problem: Problem) -> None:
    """In a problem that nobody else holds yet. Building it anew would check all its tables again."""
    for field, routine in (("notes", True), ("warnings", False)):
        texts = [text for text, category in remarks.items() if issubclass(category, InputNote) == routine]
        vars(problem)[field] = tuple(dict.fromkeys([*getattr(problem, field), *texts]))
