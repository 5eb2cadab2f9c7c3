"""Cuts a VRPLIB file into its keys and sections."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from tourmarket.formats.blocks import Block, tidy
from tourmarket.formats.text import quoted
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError

_HEADING = re.compile(r"\n[^\S\n]*(?!(?i:nan|inf|infinity|null)\b)([^\W\d][\w-]*)[^\S\n]*[:=]?([^\n]*)")
_REMARKS = {
    *("COMMENT", "AUTHOR", "SOURCE", "DATE", "BEST_KNOWN", "OPTIMAL_VALUE", "OPTIMUM"),
    *("DISPLAY_DATA_TYPE", "NODE_COORD_TYPE"),
}
_SYNONYMS = {
    "SALESMEN": "VEHICLES",
    "LINEHAUL_SECTION": "DEMAND_SECTION",
    "TIME_WINDOWS_SECTION": "TIME_WINDOW_SECTION",
}


class Document:
    """Keys and sections by upper-case name. It notes which were asked for, so that none is dropped."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self._unread: dict[str, Block] = {}
        self._split("\n" + tidy(text))
        self._names = set(self._unread)
        size = self.count("DIMENSION")
        nodes = self._unread.get("NODE_COORD_SECTION") or self._unread.get("DEMAND_SECTION")
        if size is None and nodes:
            size = len(nodes.rows)
        if not size:
            raise InputError(f"{source}: DIMENSION, the number of nodes, is missing or 0")
        self.size = size
        # Some files count their nodes from 0.
        ids = {row.split(None, 1)[0] for row in nodes.rows} if nodes else set()
        self.first = 0 if "0" in ids and str(size) not in ids else 1

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def take(self, name: str) -> Block | None:
        return self._unread.pop(name, None)

    def word(self, name: str) -> tuple[str, Block]:
        """A key's first word in upper case, or nothing, with a place for errors."""
        block = self.take(name) or Block(self.source, name, "", 1)
        return "".join(block.text.replace('"', " ").upper().split()[:1]), block

    def amounts(self, name: str, several: bool = False) -> Floats | None:
        if (block := self.take(name)) is None:
            return None
        values = block.numbers()
        if not len(values) or (len(values) > 1 and not several):
            raise block.error(f"expected one number, found {quoted(block.text)}")
        block.require_each(values >= 0, "is negative")
        return values

    def amount(self, name: str) -> float | None:
        values = self.amounts(name)
        return None if values is None else float(values[0])

    def count(self, name: str) -> int | None:
        block, value = self._unread.get(name), self.amount(name)
        if block and value is not None and not (value < 2**31 - 1 and value % 1 == 0):
            raise block.error(f"{quoted(block.text)} is not a whole number below 2147483647")
        return None if value is None else int(value)

    def by_node(self, name: str, check: Callable[[Block, Floats], None], *widths: int) -> Floats | None:
        block = self.take(name)
        return None if block is None else self.in_node_order(block, check, *widths)

    def in_node_order(self, block: Block, check: Callable[[Block, Floats], None], *widths: int) -> Floats:
        """A section's rows without their ids."""
        table = block.table(*(width + 1 for width in widths))
        order = block.order(table[:, 0], self.first, self.size, "node")
        if table.shape[1] < 2:
            raise block.error("a row needs a node and its value", 0)
        check(block, table[:, 1:])
        return np.asarray(table[order, 1:])

    def nodes(self, block: Block, ids: Floats, row: int | None = None) -> tuple[int, ...]:
        """Ids as nodes counted from 0. A closing -1 is dropped."""
        ids = ids[:-1] if len(ids) and ids[-1] == -1 else ids
        nodes: Any = ids - self.first
        unknown = (nodes != np.floor(nodes)) | (nodes < 0) | (nodes >= self.size)
        if unknown.any():
            cause = f"there is no node {ids[unknown][0]:.15g}"
            if row is None:
                block.require_each(~unknown, cause)
            raise block.error(cause, row)
        return tuple(nodes.astype(np.int64).tolist())

    def refuse_unread(self) -> None:
        for block in self._unread.values():
            raise block.error("not supported here; remove it to plan without this rule")

    def _split(self, text: str) -> None:
        headings = list(_HEADING.finditer(text))
        ends = [heading.start() for heading in headings[1:]] + [len(text)]
        line, counted = 0, 0
        preamble = Block(self.source, "", text[: headings[0].start() if headings else None], 0)
        if preamble.rows:
            raise preamble.error(f"expected a key such as NAME, found {quoted(preamble.rows[0])}", 0)
        for heading, end in zip(headings, ends, strict=True):
            line += text.count("\n", counted, heading.start() + 1)
            counted = heading.start() + 1
            name = heading[1].upper().replace("-", "_")
            block = Block(self.source, name, text[heading.start(2) : end], line)
            if name == "EOF":
                if text[heading.start(2) :].strip():
                    raise block.error("the file goes on after it")
                return
            name = _SYNONYMS.get(name, name)
            if name in self._unread and self._unread[name].text.split() != block.text.split():
                raise block.error(f"stands on line {self._unread[name].line} already")
            if name not in _REMARKS:
                self._unread[name] = block
