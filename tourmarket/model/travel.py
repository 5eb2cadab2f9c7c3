"""Distances and travel times: from matrices, or measured between coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tourmarket.model.arrays import Floats, floats, require
from tourmarket.model.errors import InputError
from tourmarket.model.given import Given, Time, default
from tourmarket.model.periods import Period, kept_periods

METRICS = ("euclidean", "manhattan", "maximum", "att", "geo", "great-circle")
ROUNDINGS = ("none", "round", "dimacs", "up", "down")
EARTH_RADIUS = 6_371_008.8  # metres, the mean radius
TSPLIB_RADIUS = 6378.388  # kilometres


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile:
    """Square matrices by location, with infinity for no road; a road that one lacks, all lack.

    Where only one of `distances` and `durations` is given it stands for both.

    Args:
        distances: From each row's location to each column's.
        durations: Likewise, the travel times.
        costs: Replaces a vehicle's prices for distance and travel time.
        periods: (start, factor) or (start, durations). From each start on, travel takes so many times as
            long, or as long as that matrix says.
    """

    distances: Given[ArrayLike | None, Floats | None] = default(None)
    durations: Given[ArrayLike | None, Floats | None] = default(None)
    costs: Given[ArrayLike | None, Floats | None] = default(None)
    periods: Given[Sequence[tuple[Time, ArrayLike]], tuple[Period, ...]] = default(())

    def __post_init__(self) -> None:
        if self.distances is None and self.durations is None:
            raise InputError("a profile needs distances or durations")
        sizes = set()
        matrices = {}
        for name in ("distances", "durations", "costs"):
            if (given := getattr(self, name)) is None:
                continue
            matrix = matrices[name] = vars(self)[name] = floats(given, name, times=name == "durations")
            if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
                raise InputError(f"{name} must be a square matrix, not of shape {matrix.shape}")
            if matrix.size and not matrix.min() >= 0:
                require(~np.isnan(matrix), name, "is not a number; infinity stands for no road")
                require(matrix >= 0, name, "is negative")
            sizes.add(len(matrix))
        if len(sizes) > 1:
            raise InputError(f"the matrices of a profile differ in size: {sorted(sizes)}")
        vars(self)["periods"] = kept_periods(self.periods, self.size)
        every = [*matrices.values(), *(pace for _, pace in self.periods if isinstance(pace, np.ndarray))]
        if len(every) > 1 and any(matrix.max(initial=0) == np.inf for matrix in every):
            missing = np.logical_or.reduce([np.isinf(matrix) for matrix in every])
            for name, matrix in matrices.items():
                if not np.array_equal(missing, np.isinf(matrix)):
                    vars(self)[name] = floats(np.where(missing, np.inf, matrix), name)

    @property
    def size(self) -> int:
        """The number of locations."""
        return len(self._lengths)

    @property
    def _lengths(self) -> Floats:
        lengths = self.durations if self.distances is None else self.distances
        assert lengths is not None
        return lengths


def tsplib_radians(degrees_and_minutes: Floats) -> Floats:
    """TSPLIB's GEO coordinates are DDD.MM, and its pi has six decimals."""
    degrees = np.trunc(degrees_and_minutes)
    return np.asarray(3.141592 * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180)


def measure(origins: Floats, targets: Floats, metric: str, rounding: str) -> Floats:
    """Distances between coordinates, broadcast over all but the last axis."""
    if metric == "geo":
        a, b = tsplib_radians(origins), tsplib_radians(targets)
        q1, q2 = np.cos(a[..., 1] - b[..., 1]), np.cos(a[..., 0] - b[..., 0])
        cosine = 0.5 * ((1 + q1) * q2 - (1 - q1) * np.cos(a[..., 0] + b[..., 0]))
        length = np.floor(TSPLIB_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1)
        return np.where((origins == targets).all(axis=-1), 0.0, length)
    if metric == "great-circle":
        a, b = np.radians(origins), np.radians(targets)
        half = np.sin((a - b) / 2) ** 2
        haversine = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
        length = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    elif metric == "manhattan":
        length = np.abs(origins - targets).sum(axis=-1)
    elif metric == "maximum":
        length = np.abs(origins - targets).max(axis=-1)
    elif metric == "att":
        return np.asarray(np.ceil(np.sqrt(((origins - targets) ** 2).sum(axis=-1) / 10)))
    else:
        length = np.sqrt(((origins - targets) ** 2).sum(axis=-1))
    if rounding == "round":
        length = np.floor(length + 0.5)
    elif rounding == "dimacs":
        length = np.floor(length * 10) / 10
    elif rounding != "none":
        length = np.ceil(length) if rounding == "up" else np.floor(length)
    return np.asarray(length)
