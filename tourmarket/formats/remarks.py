"""Records the notes and warnings that arise while a problem is read, in each thread its own."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from tourmarket.model.errors import InputNote, Remarks, held_remarks
from tourmarket.model.problem import Problem


@contextmanager
def recording() -> Iterator[Remarks]:
    """They are issued at the end, under the caller's own filters, and also where reading fails."""
    remarks: Remarks = {}
    token = held_remarks.set(remarks)
    try:
        yield remarks
    finally:
        held_remarks.reset(token)
        for text, category in remarks.items():
            warnings.warn(text, category, stacklevel=3)


def keep(remarks: Remarks, problem: Problem) -> None:
    """In a problem that nobody else holds yet. Building it anew would check all its tables again."""
    for field, routine in (("notes", True), ("warnings", False)):
        texts = [text for text, category in remarks.items() if issubclass(category, InputNote) == routine]
        vars(problem)[field] = tuple(dict.fromkeys([*getattr(problem, field), *texts]))
