"""The type of a field that takes a value in many forms, and keeps it in one."""

import datetime
from typing import TYPE_CHECKING, Any, Generic, TypeVar

Time = float | datetime.timedelta | datetime.datetime | datetime.time  # kept as seconds

_Taken = TypeVar("_Taken")
_Kept = TypeVar("_Kept")


class Given(Generic[_Taken, _Kept]):
    """Only an annotation: `__set__` gives type checkers the argument's type, `__get__` the attribute's."""

    if TYPE_CHECKING:

        def __get__(self, record: object, owner: object = None) -> _Kept: ...

        def __set__(self, record: object, value: _Taken) -> None: ...


def default(value: object) -> Any:
    return value
