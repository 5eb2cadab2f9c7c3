"""What tourmarket raises and warns of."""

import warnings
from contextvars import ContextVar


class InputError(ValueError):
    """A problem, plan or option cannot be used; the message names the cause. Exit code 2."""


class UnreachableError(ConnectionError):
    """A master or another outside service does not answer. Exit code 3."""


class InputWarning(UserWarning):
    """The input is usable, but perhaps not what was meant."""


class InputNote(InputWarning):
    """Routine: what was assumed where the input is silent."""


Remarks = dict[str, type[Warning]]

# Set while a problem is read. Warning filters would not do: they belong to all threads at once.
held_remarks: ContextVar[Remarks] = ContextVar("held_remarks")


def remark(message: str, category: type[Warning]) -> None:
    if (held := held_remarks.get(None)) is None:
        warnings.warn(message, category, stacklevel=3)
    else:
        held.setdefault(message, category)


def notice(message: str) -> None:
    remark(message, InputWarning)


def note(message: str) -> None:
    remark(message, InputNote)
