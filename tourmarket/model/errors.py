"""What tourmarket raises and warns of."""

import warnings


class InputError(ValueError):
    """A problem, plan or option cannot be used; the message names the cause. Exit code 2."""


class UnreachableError(ConnectionError):
    """A master or another outside service does not answer. Exit code 3."""


class InputWarning(UserWarning):
    """The input is usable, but perhaps not what was meant."""


class InputNote(InputWarning):
    """Routine: what was assumed where the input is silent."""


def notice(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def note(message: str) -> None:
    warnings.warn(message, InputNote, stacklevel=2)
