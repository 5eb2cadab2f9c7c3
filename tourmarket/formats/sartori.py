"""Sartori and Buriol's shipments in cities: a header, Li and Lim's columns, and a matrix of minutes."""

import re

import numpy as np

from tourmarket.formats.blocks import Block, tidy
from tourmarket.formats.pairs import paired_loads
from tourmarket.formats.text import naming, quoted
from tourmarket.model.errors import InputError, notice
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

_NODES, _EDGES = (re.compile(rf"(?im)^[^\S\n]*{word}[^\S\n]*+:?[^\S\n]*$") for word in ("NODES", "EDGES"))
_KEY = re.compile(r"(?im)^[^\S\n]*(SIZE|CAPACITY|ROUTE-TIME)[^\S\n]*:")
_NUMBERS = ("SIZE", "CAPACITY", "ROUTE-TIME")
_REMARKS = (
    "NAME",
    "LOCATION",
    "COMMENT",
    "TYPE",
    "DISTRIBUTION",
    "DEPOT",
    "TIME-WINDOW",
)  # on how it was made


def matches(head: str) -> bool:
    return bool(_NODES.search(head) and _KEY.search(head))


def parse(text: str, source: str, name: str, rounding: str | None) -> Problem:
    head, nodes, edges = _parts(tidy(text), source)
    header = _header(head, source)
    numbers = {key: float(block.table(1)[0, 0]) for key, block in header.items() if key in _NUMBERS}
    if "CAPACITY" not in numbers:
        raise InputError(f"{source}: the header has no CAPACITY")
    for key, value in numbers.items():
        if value < 0 or (key == "SIZE" and (value > 2**31 or value % 1)):
            raise header[key].error(f"{value:g} cannot be")
    if rounding not in (None, "none"):
        notice(f"{source}: --rounding is not used: the file gives its travel times")
    table = nodes.table(9)
    size = int(numbers.get("SIZE", len(table)))
    order = nodes.order(table[:, 0], 0, size, "node")
    nodes.require(np.abs(table[:, 1:3]) <= (90, 180), "these are no latitude and longitude")
    nodes.require_windows(table[:, 4:6])
    nodes.require_amounts(table[:, 6], "the service time")
    rows = table[order]
    if rows[0, 3] or rows[0, 6:].any():
        raise nodes.error("node 0 is the depot, and cannot have a demand or a service time", int(order[0]))
    minutes = edges.numbers()
    if len(minutes) != size * size:
        raise edges.error(f"{len(minutes)} numbers, where {size} nodes need {size * size}")
    edges.require_each(minutes >= 0, "a travel time is negative")
    loads = paired_loads(nodes, table[:, [0, 3, 7, 8]], order, 0)
    with naming(source):
        hours = (rows[0, 4], min(rows[0, 5], numbers.get("ROUTE-TIME", np.inf)))
        return Problem(
            name=header["NAME"].text if "NAME" in header else name,
            vehicles=Vehicle(count=None, capacity=numbers["CAPACITY"], window=hours),
            coordinates=rows[:, [2, 1]],
            metric="great-circle",
            durations=minutes.reshape(size, size),
            windows=np.array(rows[:, 4:6]),
            service=rows[:, 6],
            **loads,
        )


def _parts(text: str, source: str) -> tuple[str, Block, Block]:
    text = re.sub(r"(?i)\bEOF\Z", "", text.rstrip())
    nodes = _NODES.search(text)
    edges = _EDGES.search(text, nodes.end()) if nodes else None
    if nodes is None or edges is None:
        raise InputError(f"{source}: the file ends before its EDGES; is it cut short?")
    first, second = (text.count("\n", 0, found.end()) + 1 for found in (nodes, edges))
    return (
        text[: nodes.start()],
        Block(source, "NODES", text[nodes.end() : edges.start()], first),
        Block(source, "EDGES", text[edges.end() :], second),
    )


def _header(head: str, source: str) -> dict[str, Block]:
    header = {}
    for number, line in enumerate(head.split("\n"), 1):
        key, colon, value = (part.strip() for part in line.partition(":"))
        if not line.strip():
            continue
        if not colon or key.upper() not in (*_NUMBERS, *_REMARKS):
            raise InputError(
                f"{source}, line {number}: {quoted(line)} is not part of Sartori and Buriol's format"
            )
        if key.upper() in header:
            raise InputError(f"{source}, line {number}: {key} is repeated")
        header[key.upper()] = Block(source, key, value, number)
    return header
