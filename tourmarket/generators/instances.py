"""Seeded instances: VRPLIB text, or a sheet of orders."""

import math
from collections.abc import Mapping

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError

KINDS = ("uniform", "clustered", "grid", "orders", "addresses")
MOST_STOPS = 10_000_000
_STOPS_PER_ROUTE = 12
_LARGEST_DEMAND = 30


def generate(
    kind: str,
    stops: int = 100,
    *,
    seed: int = 1,
    windows: bool = False,
    capacity: int | None = None,
    k: int = 2,
    q: int = 2,
) -> str:
    """The text of a file, which `reading.parse` reads. `k` and `q` shape a grid, and only they do."""
    if kind not in KINDS:
        raise InputError(f"the kind must be one of {', '.join(KINDS)}, not {kind!r}")
    if kind == "grid":
        return _grid(k, q)
    if not 0 <= stops <= MOST_STOPS or seed < 0:
        raise InputError(f"stops must be from 0 to {MOST_STOPS}, and the seed must not be negative")
    random = np.random.default_rng(seed)
    if kind in ("orders", "addresses"):
        from tourmarket.generators.town import addressed_orders, orders

        return (orders if kind == "orders" else addressed_orders)(stops, random)
    if capacity is None:
        capacity = _STOPS_PER_ROUTE * (_LARGEST_DEMAND + 1) // 2
    if capacity < 1:
        raise InputError("the capacity must be at least 1")
    side = max(1000, 30 * math.isqrt(stops))  # keeps neighbours far enough apart to be rounded
    spread = random.uniform(0, side, (stops, 2)) if kind == "uniform" else _clusters(stops, side, random)
    points = np.vstack(([side // 2] * 2, spread)).round()
    demands = np.append(0, random.integers(1, min(_LARGEST_DEMAND, capacity) + 1, stops))
    keys: dict[str, object] = {"TYPE": "CVRP", "CAPACITY": capacity, "EDGE_WEIGHT_TYPE": "EUC_2D"}
    sections = {"NODE_COORD": points, "DEMAND": demands}
    if windows:
        keys.update(TYPE="VRPTW", SERVICE_TIME=side // 50)
        sections["TIME_WINDOW"] = _windows(points, side, side // 50, random)
    return _vrplib(f"{kind}{'-windows' * windows}-{stops}-seed{seed}", keys, sections)


def _clusters(stops: int, side: int, random: np.random.Generator) -> Floats:
    count = max(3, round(math.sqrt(stops) / 2))
    centres = random.uniform(0.1 * side, 0.9 * side, (count, 2))
    radii = random.uniform(0.06, 0.14, (count, 1)) * side / math.sqrt(count)
    member = random.integers(count, size=stops)
    return np.asarray(random.normal(centres[member], radii[member]).clip(0, side))


def _windows(points: Floats, side: int, service: int, random: np.random.Generator) -> Floats:
    """Each window holds a time at which a vehicle of its own could serve the stop and get home."""
    horizon = 4 * side
    reach = np.ceil(np.hypot(*(points - points[0]).T)) + 1
    middle = random.uniform(reach, horizon - reach - service)
    half = random.uniform(0.03, 0.1, len(points)) * horizon
    windows = np.clip(np.column_stack((middle - half, middle + half)), 0, horizon).round()
    windows[0] = 0, horizon
    return np.asarray(windows)


def _grid(k: int, q: int) -> str:
    """Taillard (1993), section 3: (2qk)² stops of demand 1 around a central depot, 2q to a vehicle."""
    side = 2 * q * k
    if min(k, q) < 1 or side**2 > MOST_STOPS:
        raise InputError(f"k and q must be at least 1, and give at most {MOST_STOPS} stops")
    points = np.vstack(([q * k + 0.5] * 2, np.indices((side, side)).reshape(2, -1).T + 1))
    keys = {"TYPE": "CVRP", "CAPACITY": 2 * q, "EDGE_WEIGHT_TYPE": "EXACT_2D"}
    return _vrplib(f"grid-k{k}-q{q}", keys, {"NODE_COORD": points, "DEMAND": np.append(0, np.ones(side**2))})


def _vrplib(name: str, keys: Mapping[str, object], sections: Mapping[str, Floats]) -> str:
    size = len(sections["NODE_COORD"])
    parts = [f"{key} : {value}\n" for key, value in {"NAME": name, "DIMENSION": size, **keys}.items()]
    for title, values in sections.items():
        table = np.column_stack((np.arange(1, size + 1), values))
        row = " ".join(["%.15g"] * table.shape[1]) + "\n"
        parts += [f"{title}_SECTION\n", row * size % tuple(table.ravel().tolist())]
    return "".join([*parts, "DEPOT_SECTION\n1\n-1\nEOF\n"])
