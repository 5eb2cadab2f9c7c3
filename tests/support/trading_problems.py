"""Small problems, one for each family of constraints."""

import numpy as np

from tourmarket import Break, Problem, Vehicle

STOPS = 30


def problem_with(feature, seed=0):
    chance = np.random.default_rng(seed)
    points = np.vstack(([50, 50], chance.uniform(0, 100, (STOPS, 2))))
    opens = chance.uniform(50, 400, STOPS)

    def per_stop(values):
        return np.concatenate((np.zeros((1, *np.shape(values)[1:]), np.asarray(values).dtype), values))

    windows = np.vstack(([0, 700], np.column_stack((opens, opens + 80))))
    few = [Vehicle(capacity=40, count=3)]
    changes = {
        "capacity": {},
        "windows": {"windows": windows, "service": per_stop(np.full(STOPS, 10))},
        "too few vehicles": {"vehicles": few, "priorities": per_stop(chance.integers(0, 2, STOPS))},
        "prizes": {"prizes": per_stop(chance.uniform(1, 40, STOPS))},
        "pairs, chains and groups": {
            "shipments": [(1, 2, 5), (3, 4, 9)],
            "precedences": [(5, 6), (6, 7), (8, 9)],
            "groups": [(10, 11, 12), (13, 14)],
        },
        "mixed fleet": {
            "vehicles": [
                Vehicle(capacity=30, count=4, fixed_cost=20),
                Vehicle(capacity=70, count=2, distance_cost=1.5, max_distance=300),
                Vehicle(capacity=50, count=1, steps=(3, 4), locked=2),
            ]
        },
        "breaks and reloads": {
            "windows": windows,
            "vehicles": [
                Vehicle(
                    capacity=20,
                    count=6,
                    reload_depots=(0,),
                    breaks=(Break(duration=20, windows=[(200, 300)]),),
                )
            ],
        },
        "asymmetric": {"distances": chance.uniform(1, 100, (STOPS + 1, STOPS + 1)) * (1 - np.eye(STOPS + 1))},
    }[feature]
    fields = {"coordinates": points, "demands": per_stop(chance.integers(1, 10, STOPS))}
    return Problem(**fields | {"vehicles": [Vehicle(capacity=40, count=10)]} | changes)


FEATURES = (
    "capacity",
    "windows",
    "too few vehicles",
    "prizes",
    "pairs, chains and groups",
    "mixed fleet",
    "breaks and reloads",
    "asymmetric",
)
