"""Periods as the kernel holds them. Bounds and sieves see each leg at its quickest."""

from typing import NamedTuple

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle


class Traffic(NamedTuple):
    """The time before the first change is a period too."""

    changes: Floats
    factors: Floats  # by period: of its matrix, or without matrices of the quickest time
    matrices: list[Floats]  # by period, or none
    quickest: Floats | None  # durations, where there are matrices
    least_factor: float  # where there are none


def traffic_of(problem: Problem, vehicle: Vehicle) -> Traffic | None:
    """For a speed factor of 1."""
    if not (periods := problem._periods(vehicle)):
        return None
    changes, paces = np.array([start for start, _ in periods]), [1.0, *(pace for _, pace in periods)]
    factors = np.array([pace if isinstance(pace, float) else 1.0 for pace in paces])
    if all(isinstance(pace, float) for pace in paces):
        return Traffic(changes, factors / factors.min(), [], None, float(factors.min()))
    profile = problem.profiles[vehicle.profile]
    usual = profile._lengths / problem.speed if profile.durations is None else profile.durations
    matrices = [usual if isinstance(pace, float) else pace for pace in paces]
    quickest = usual.copy()
    for matrix, factor in zip(matrices, factors, strict=True):
        np.minimum(quickest, matrix * factor, out=quickest)
    quickest[np.isinf(usual)] = np.inf
    return Traffic(changes, factors, matrices, quickest, 1.0)
