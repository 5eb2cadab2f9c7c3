"""Rounds times and prices as VROOM does."""

import math

from tourmarket.model.vehicle import Vehicle

_TIME_NOISE = 1e-4  # above a double's error in a timestamp, below VROOM's hundredths of a second
_COST_NOISE = 1e-6  # below the 1/18,000 by which VROOM's prices can differ


def plain(number: float) -> float:
    """Without a fraction where it has none, and without a double's noise."""
    whole = round(number)
    return whole if abs(number - whole) < 1e-9 else round(number, 9)


def seconds(time: float) -> float:
    return math.floor(time + _TIME_NOISE)


def nearest(number: float) -> float:
    return math.floor(number + 0.5 + _COST_NOISE)


def stated_fixed_cost(vehicle: Vehicle) -> float:
    """A request's `costs.fixed`, without the price of the breaks that its reader has added."""
    return vehicle.fixed_cost - vehicle.task_time_cost * sum(rest.duration for rest in vehicle.breaks)


def whole_cost(fixed: float, driving: float, working: float, extras: float) -> float:
    """VROOM rounds travel costs, and cuts task costs."""
    return round(fixed) + nearest(driving) + math.floor(working + _COST_NOISE) + nearest(extras)
