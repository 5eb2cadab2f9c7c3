"""Turns users' lists into checked, read-only arrays."""

from collections.abc import Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourmarket.model.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]


def floats(values: Any, name: str) -> Floats:
    """A read-only array that the caller cannot change later. A read-only array is not copied."""
    shared = isinstance(values, np.ndarray) and not values.flags.writeable
    try:
        array = (np.asarray if shared else np.array)(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers in rows of equal length") from error
    array.flags.writeable = False
    return array


def sized(value: Any) -> bool:
    """Whether a value is a list, or like one."""
    return isinstance(value, Sized) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def plain(value: Any) -> Any:
    """A NumPy scalar as Python's own, which files and messages can hold."""
    return value.item() if isinstance(value, np.generic) else value


def words(given: Any) -> frozenset[str]:
    """None, one skill or several."""
    return frozenset(map(str, given if sized(given) else () if given is None else [given]))


def require(holds: Any, name: str, fault: str) -> None:
    """Names the first element of an array of conditions that does not hold."""
    if not np.all(holds):
        place = "".join(f"[{index}]" for index in np.argwhere(~np.asarray(holds))[0])
        raise InputError(f"{name}{place} {fault}")


def amounts(values: Any, name: str) -> Floats:
    array = floats(values, name)
    require(np.isfinite(array), name, "is not a finite number")
    require(array >= 0, name, "is negative")
    return array


def indices(values: Any, name: str, limit: int) -> tuple[int, ...]:
    array = floats(list(values) if isinstance(values, set | frozenset) else values, name)
    if array.ndim != 1:
        raise InputError(f"{name} must be a list of whole numbers")
    valid = (array == np.floor(array)) & (array >= 0) & (array < limit)
    require(valid, name, f"is not a whole number from 0 to {limit - 1}")
    return tuple(array.astype(np.int64).tolist())
