"""Solomon's files, and Li and Lim's, which add the two ends of each pair to Solomon's columns."""

import re
from typing import Any

import numpy as np

from tourmarket.formats.blocks import Block, tidy
from tourmarket.formats.pairs import paired_loads
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, notice
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

_NUMERIC = re.compile(r"\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:\s+[-+]?[\d.]+(?:[eE][-+]?\d+)?)*\s*")
_HEADING_WORDS = {"VEHICLE", "VEHICLES", "NUMBER", "CAPACITY", "CUSTOMER", "CUSTOMERS", "CUST"}


def matches(head: str) -> bool:
    lines = [line for line in tidy(head).split("\n") if line.strip()][:12]
    widths = [len(line.split()) for line in lines if _NUMERIC.fullmatch(line)]
    headed = any(re.match(r"(?i)\s*(NUMBER\s+CAPACITY\s*$|CUST\s+NO\.?\s+XCOORD)", line) for line in lines)
    return headed or (len(widths) > 1 and widths[0] in (2, 3) and not {7, 9}.isdisjoint(widths[1:]))


def parse(text: str, source: str, name: str, rounding: str | None) -> Problem:
    title, fleet, block = _parts(tidy(text), source)
    count, capacity, *speed = fleet.table(2, 3)[0].tolist()
    if not (0 < count < 2**31 - 1 and count % 1 == 0):
        raise fleet.error("there are no vehicles" if not count else f"{count:g} is no number of vehicles")
    if capacity < 0:
        raise fleet.error("the capacity is negative")
    if speed and speed[0] not in (0, 1):
        notice(f"{source}, line {fleet.line}: the speed is not used: in this format, time equals distance")
    table = block.table(*((9, 7) if speed else (7, 9)))
    first = int(table[:, 0].min() == 1 and table.shape[1] == 7)
    size = int(min(max(table[:, 0].max() + 1 - first, len(table)), 2**31))
    order = block.order(table[:, 0], first, size, "customer")
    block.require_points(table[:, 1:3])
    block.require_windows(table[:, 4:6])
    block.require_amounts(table[:, 6], "the service time")
    depot = table[order[0]]
    if depot[3] or depot[7:].any():
        raise block.error("the first customer is the depot, and cannot have a demand", int(order[0]))
    if depot[6]:
        notice(f"{source}: the service time at the depot is not used")
        depot[6] = 0
    loads: dict[str, Any] = {"demands": table[order, 3]}
    if table.shape[1] == 9:
        loads = paired_loads(block, table[:, [0, 3, 7, 8]], order, first)
    else:
        block.require_amounts(table[:, 3], "the demand")
    nodes = table[order]
    return Problem(
        name=title or name,
        vehicles=Vehicle(count=int(count), capacity=capacity, window=(depot[4], depot[5])),
        coordinates=nodes[:, 1:3],
        rounding=rounding or "none",
        windows=np.array(nodes[:, 4:6]),
        service=nodes[:, 6],
        **loads,
    )


def _parts(text: str, source: str) -> tuple[str, Block, Block]:
    """The title, the line of the fleet and the rows of the customers."""
    lines = text.split("\n")
    title, fleet = "", None
    for at, line in enumerate(lines):
        words = line.split()
        if not words or words[0].upper().rstrip(":.") in _HEADING_WORDS:
            continue
        if fleet is None and len(words) > 1 and _NUMERIC.fullmatch(line):
            fleet = Block(source, "vehicles and capacity", line, at + 1)
        elif fleet is not None and words[0][0].isdigit():
            rows = "\n".join(lines[at:]).rstrip().removesuffix("EOF")
            return title, fleet, Block(source, "", rows, at + 1)
        elif fleet is None and not title:
            title = line.strip()
        else:
            raise InputError(f"{source}, line {at + 1}: {quoted(line)} is not part of the Solomon format")
    raise InputError(f"{source}, line {len(lines)}: the file ends before its customers")
