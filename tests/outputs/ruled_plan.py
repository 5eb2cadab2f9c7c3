"""A plan with every fleet rule, on roads of 10 km and 10 minutes between any two places."""

import numpy as np

from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Break, Vehicle
from tourmarket.roads.maps.scenery import Scenery

HOUR, MINUTE = 3600, 60
ROUTES = {0: [1, 2, 0, 3], 1: [4, 5, 3, 6]}


def ruled_problem(**changes):
    """The mill's 14 crates need both vehicles. Two stops are called Kiosk, and the quarry is too heavy."""
    legs = 1 - np.eye(9)
    shift = {"capacity": 10, "window": (8 * HOUR, 18 * HOUR)}
    lunch = Break(duration=5 * MINUTE, windows=[(8 * HOUR, 12 * HOUR)], name="Coffee")
    fields = {
        "name": "Monday",
        "coordinates": [(9.5 + 0.01 * (node % 3), 47.1 + 0.01 * (node // 3)) for node in range(9)],
        "metric": "great-circle",
        "distances": 10_000 * legs,
        "durations": 10 * MINUTE * legs,
        "names": ["Yard", "Café Süd", "Kiosk", "Mill", "Clinic", "Lab", "Kiosk", "Quarry", "Farm"],
        "demands": [0, 2, 3, 14, 0, 0, 4, 60, 1],
        "load_names": ["crates"],
        "shipments": [(4, 5, 2)],
        "max_ride_times": [None] * 5 + [25 * MINUTE] + [None] * 3,
        "service": 5 * MINUTE,
        "splittable": [3],
        "goods": [None, "food", None, None, "samples", None, None, None, None],
        "incompatible": [("food", "samples")],
        "same_vehicle": [None, "north", "north"] + [None] * 6,
        "successions": [(1, 2)],
        "periods": [(0, 1.5)],
        "balance": "stops",
        "previous": {0: [1, 2, 6], 1: [4, 5]},
        "details": {
            "Address": ["", "Mill Lane 1", "Dock Road 2"] + [""] * 6,
            "Phone": ["", "+423 (0) 555 01 23"] + [""] * 7,
            "Type": ["", "regular"] + [""] * 7,
        },
        "notes": ["no speed is given"],
        "warnings": ["the column Fragile looks like a rule"],
        "vehicles": [
            Vehicle(name="Van", reload_depots=[0], breaks=[lunch], regular_duration=HOUR, **shift),
            Vehicle(name="Truck", driving_break=(40 * MINUTE, 15 * MINUTE), **shift),
        ],
        "clock_times": True,
    }
    return Problem(**fields | changes)


def ruled_plan(**changes):
    return Plan(ruled_problem(**changes), ROUTES, objective="longest")


def lake_and_road():
    """A lake with an island around (9.505, 47.105), and a highway along latitude 47.115."""

    def ring(reach):
        return np.array(
            [(9.505 + x * reach, 47.105 + y * reach) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        )

    road = np.array([(9.4, 47.115), (9.51, 47.115), (9.6, 47.115)])
    return Scenery((9.4, 47.0, 9.6, 47.2), [[road], [], [], []], [], [[ring(0.004), ring(0.001)]])
