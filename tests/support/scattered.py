"""Seeded problems for string trading."""

import numpy as np

from tourmarket import Problem, Vehicle


def scattered(stops, seed=0, windows=False, matrix=False, **changes):
    chance = np.random.default_rng(seed)
    points = chance.integers(0, 100, (stops + 1, 2))
    fields = {
        "coordinates": points,
        "demands": [0, *chance.integers(1, 10, stops)],
        "vehicles": Vehicle(count=None, capacity=60),
    }
    if windows:
        opens = chance.integers(150, 600, stops)
        fields.update(windows=[(0, 1000), *zip(opens, opens + 120, strict=True)], service=5)
    if matrix:
        lengths = np.linalg.norm(points[:, None] - points, axis=2)
        fields.update(coordinates=None, distances=np.round(lengths * chance.uniform(0.7, 1.3, lengths.shape)))
    return Problem(**{**fields, **changes})
