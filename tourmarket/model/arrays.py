"""Turns users' lists into checked, read-only arrays."""

import math
import mmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tourmarket.model.errors import InputError
from tourmarket.model.foreign import TIMES, is_blank, rows_of, seconds, sized

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

MOST_FILLED = 4_000_000  # entries that a table may need besides those given, to make its rows equally long


class Unchanging(np.ndarray[Any, Any]):
    """Memory whose owner promises to leave it as it is, so that arrays within it need no copy."""


def floats(values: Any, name: str, *, times: bool = False) -> Floats:
    """A read-only array that the caller cannot change later. Blanks become NaN, and `times` seconds."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "OmMc":
            array = np.array(_numbers(values, name, times), dtype=np.float64, order="C")
        elif isinstance(values, list | tuple) or _cannot_change(array):
            array = np.asarray(array, dtype=np.float64, order="C")
        else:
            array = np.array(array, dtype=np.float64, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{name} must be numbers in rows of equal length") from error
    array.flags.writeable = False
    return array


def _cannot_change(memory: Any) -> bool:
    """A read-only view, such as pandas hands out, still changes with the array that it shows."""
    if isinstance(memory, Unchanging | bytes):
        return True
    if isinstance(memory, np.ndarray):
        return not memory.flags.writeable and (memory.flags.owndata or _cannot_change(memory.base))
    if isinstance(memory, memoryview):
        return _cannot_change(memory.obj)
    return isinstance(memory, mmap.mmap) and memoryview(memory).readonly


def _numbers(value: Any, name: str, times: bool) -> Any:
    """NumPy would take a time for its count of ticks, whatever their length."""
    if is_blank(value):
        return math.nan
    if isinstance(value, TIMES) or (isinstance(value, np.ndarray) and value.dtype.kind in "mM"):
        if not times:
            raise InputError(f"{name} must be numbers, not times")
        return seconds(value)
    if isinstance(value, list | tuple):
        return [_numbers(entry, name, times) for entry in value]
    if sized(value) and hasattr(value, "__array__"):
        return _numbers(list(rows_of(value)), name, times)
    return complex(value) if isinstance(value, np.complexfloating) else value


def require(holds: Any, name: str, fault: str) -> None:
    """Names the first element of an array of conditions that does not hold."""
    if not (holds.all() if isinstance(holds, np.ndarray) else holds):
        place = "".join(f"[{index}]" for index in np.argwhere(~np.asarray(holds))[0])
        raise InputError(f"{name}{place} {fault}")


def amounts(values: Any, name: str, *, times: bool = False) -> Floats:
    array = floats(values, name, times=times)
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
