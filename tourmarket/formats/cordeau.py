"""Cordeau's dial-a-ride files: a line of limits, the depot, n pickups, and their n deliveries."""

import numpy as np

from tourmarket.formats.blocks import Block, tidy
from tourmarket.formats.text import naming
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import notice
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

_LIMITS = "vehicles, stops, longest route, capacity and longest ride"


def matches(head: str) -> bool:
    rows = [line.split() for line in tidy(head).split("\n") if line.strip()][:2]
    numeric = all(word.lstrip("+-").replace(".", "", 1).isdecimal() for row in rows for word in row)
    return numeric and list(map(len, rows)) == [5, 7]


def parse(text: str, source: str, name: str, rounding: str | None) -> Problem:
    text = tidy(text).rstrip().removesuffix("EOF")
    first, _, rest = text.lstrip().partition("\n")
    line = text.count("\n", 0, len(text) - len(text.lstrip())) + 1
    head, block = Block(source, _LIMITS, first, line), Block(source, "", rest, line + 1)
    limits = head.table(5)
    head.require_amounts(limits, "a limit")
    count, stated, longest_route, capacity, longest_ride = limits[0].tolist()
    if not (0 < count < 2**31 - 1 and count % 1 == 0):
        raise head.error("there are no vehicles" if not count else f"{count:g} is no number of vehicles")
    table = block.table(7)
    pairs = (len(table) - 1) // 2
    # Some copies count the requests, and others their stops.
    if stated not in (pairs, 2 * pairs):
        raise head.error(f"{stated:g} stops are stated, but {len(table) - 1} follow; is the file cut short?")
    order = block.order(table[:, 0], 0, len(table), "node")
    block.require_points(table[:, 1:3])
    block.require_amounts(table[:, 3], "the service time")
    block.require_windows(table[:, 5:7])
    rows = table[order]
    _require_pairs(block, rows, order, pairs)
    depot, back, nodes = rows[0], rows[-1 if len(rows) % 2 == 0 else 0], rows[: 2 * pairs + 1]
    if (back[1:3] != depot[1:3]).any():
        raise block.error("the row after the deliveries must be the depot again", int(order[-1]))
    if depot[3] or back[3]:
        notice(f"{source}: the service time at the depot is not used")
    nodes[0, 3], nodes[0, 6] = 0, min(depot[6], back[6])
    with naming(source):
        return Problem(
            name=name,
            vehicles=Vehicle(
                count=int(count), capacity=capacity, window=nodes[0, 5:7], max_duration=longest_route
            ),
            coordinates=nodes[:, 1:3],
            rounding=rounding or "none",
            service=nodes[:, 3],
            windows=np.array(nodes[:, 5:7]),
            shipments=[(stop, stop + pairs, nodes[stop, 4]) for stop in range(1, pairs + 1)],
            max_ride_times=longest_ride,
        )


def _require_pairs(block: Block, rows: Floats, order: Floats, pairs: int) -> None:
    loads, by_line = rows[:, 4], np.argsort(order)
    taken = loads[1 : pairs + 1]
    block.require_amounts(np.pad(taken, (1, len(rows) - pairs - 1))[by_line], "a pickup's load")
    undone = np.pad(np.concatenate([taken, -taken]), (1, len(rows) - 2 * pairs - 1))
    cause = f"a depot has no load, and stop i + {pairs} delivers the load of stop i; is the file cut short?"
    block.require((loads == undone)[by_line], cause)
