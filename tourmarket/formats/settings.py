"""The options of reading."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Real
from typing import Any, TypedDict

from tourmarket.files import FilePath
from tourmarket.model.errors import InputError
from tourmarket.model.travel import ROUNDINGS

_KINDS: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("rounding", "osrm", "encoding", "decimal", "sheet"), (str, "text")),
    **dict.fromkeys(("vehicles", "speed"), (Real, "a number")),
    **dict.fromkeys(("profile", "geocoder", "balance", "priority_order", "timezone", "day"), (str, "text")),
    **dict.fromkeys(("truck_height", "truck_weight", "balance_tolerance", "change_cost"), (Real, "a number")),
    **dict.fromkeys(("map", "matches"), (str | os.PathLike, "the path of a file")),
    "matrix": (str | os.PathLike | tuple, "the path of a file"),
    "skip_bad_rows": (bool, "true or false"),
    "traffic": (Iterable, "a list of texts such as '7:00-9:30=1.4'"),
    "fleet": (str | os.PathLike | tuple, "the path of a file"),
    "columns": (Iterable, "a list of texts such as 'demand=Crates'"),
}


class NotApplicableError(InputError):
    """An option has no meaning for this input."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


class ReadOptions(TypedDict, total=False):
    """See `read`."""

    rounding: str | None
    fleet: FilePath | None
    vehicles: int | None
    capacity: float | Sequence[float] | str | None
    depot: str | Sequence[float] | None
    speed: float | None
    osrm: str | None
    encoding: str | None
    decimal: str | None
    sheet: str | None
    columns: Sequence[str] | None
    day: str | None
    timezone: str | None
    priority_order: str | None
    skip_bad_rows: bool | None
    matrix: FilePath | None
    map: FilePath | None
    profile: str | None
    truck_height: float | None
    truck_weight: float | None
    geocoder: str | None
    matches: FilePath | None
    balance: str | None
    balance_tolerance: float | None
    change_cost: float | None
    traffic: Sequence[str] | None


def require_known(options: Iterable[str]) -> None:
    names = list(ReadOptions.__annotations__)
    for name in options:
        if name not in names:
            close = get_close_matches(name, names, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(names)}"
            raise InputError(f"there is no option {name!r} for reading; {hint}")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keyword arguments of `read` and `parse`; None leaves a choice to the file."""

    rounding: str | None = None
    fleet: FilePath | tuple[bytes, str] | None = None  # a file, or its content and name
    vehicles: int | None = None
    capacity: float | Sequence[float] | str | None = None
    depot: str | Sequence[float] | None = None
    speed: float | None = None  # km/h between longitudes and latitudes
    osrm: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    columns: Sequence[str] | None = None  # "meaning=heading"
    day: str | None = None
    timezone: str | None = None
    priority_order: str | None = None
    skip_bad_rows: bool | None = None
    matrix: FilePath | tuple[bytes, str] | None = None
    map: FilePath | None = None
    profile: str | None = None
    truck_height: float | None = None  # metres
    truck_weight: float | None = None  # tonnes
    geocoder: str | None = None
    matches: FilePath | None = None
    balance: str | None = None
    balance_tolerance: float | None = None
    change_cost: float | None = None
    traffic: Sequence[str] | None = None  # "7:00-9:30=1.4"

    def __post_init__(self) -> None:
        for name, (kind, described) in _KINDS.items():
            if (value := getattr(self, name)) is not None and not isinstance(value, kind):
                raise InputError(f"{name} must be {described}, not {value!r}")
        if self.rounding not in (None, *ROUNDINGS):
            raise InputError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {self.rounding!r}")
        if self.speed is not None and not 0 < self.speed < math.inf:
            raise InputError("speed must be above 0")
        if self.vehicles is not None and self.vehicles < 1:
            raise InputError(f"there are no vehicles: --vehicles is {self.vehicles}")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"decimal must be point or comma, not {self.decimal!r}")

    def refuse(self, names: Sequence[str], why: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                raise NotApplicableError(f"--{name.replace('_', '-')} does not apply to {why}", name)

    @property
    def capacities(self) -> tuple[float, ...] | None:
        """One number for each load dimension."""
        if self.capacity is None:
            return None
        given = self.capacity.split(",") if isinstance(self.capacity, str) else self.capacity
        try:
            return tuple(map(float, given)) if hasattr(given, "__iter__") else (float(given),)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"--capacity takes a number, or one for each load, not {self.capacity!r}"
            ) from None
