"""Reads back the stop lists of a CSV or .xlsx plan, also after editing in a spreadsheet.

Only who drives to which stop in which order is read. Times and amounts are worked out anew.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from tourmarket.formats.plan_labels import (
    OCCURRENCE,
    PLANNED_FOR,
    NodeLabels,
    VehicleLabels,
    as_number,
    folded,
)
from tourmarket.formats.text import content_of, quoted
from tourmarket.model.errors import InputError, note, notice
from tourmarket.model.problem import Problem

_HEADINGS = ("vehicle", "stop", "type", "id", "name", folded(PLANNED_FOR), folded(OCCURRENCE))
_HEADER_ROWS, _FAULTS_LISTED = 20, 20
_NOBODY = ("unassigned", "-")
_REWRITTEN = re.compile(r"[\d.,]+e\+\d+|\d+[-./ ]+(?:\d+[-./]\d+|[^\W\d]{3,5}\b).*|[^\W\d]{3,5}[-. ]+\d\d")


class _Row(NamedTuple):
    """The cells are folded, in the order of `_HEADINGS`."""

    vehicle: str
    stop: str
    kind: str
    id: str
    name: str
    planned_for: str
    occurrence: str
    place: str


def matches(data: bytes) -> bool:
    if data.startswith(b"PK\x03\x04"):
        return True
    head = data[:20_000].translate(None, b"\x00\xef\xbb\xbf\xff\xfe").decode("latin-1").lstrip()
    lines = () if head.startswith(("{", "[")) else head.splitlines()[:_HEADER_ROWS]
    return any(_is_header([cell.strip(' "') for cell in re.split(r"[,;\t|]", line)]) for line in lines)


def parse(data: bytes, name: str, problem: Problem) -> dict[int, list[int]]:
    """The nodes of each vehicle that has any."""
    vehicles, nodes = VehicleLabels(problem), _Nodes(problem)
    routes: dict[int, list[int]] = defaultdict(list)
    numbers: dict[int, list[int]] = defaultdict(list)
    faults = []
    for rows, is_sheet in _tables(data, name):
        for row, around in zip(rows, _surrounding_vehicles(rows, is_sheet), strict=True):
            if row.kind in ("start", "end", "break") or not (label := _vehicle_of(row, around)):
                continue
            try:
                if (vehicle := vehicles.number(label)) is None:
                    raise InputError(
                        f"there is no vehicle {quoted(label)}; the first is {quoted(vehicles[0])}"
                    )
                routes[vehicle].append(nodes.find(row))
            except InputError as error:
                faults.append(f"{row.place}: {error}")
            else:
                numbers[vehicle] += [int(row.stop)] if row.stop.isdecimal() and len(row.stop) < 10 else []
    if faults:
        more = [f"and {len(faults) - _FAULTS_LISTED} more"] if len(faults) > _FAULTS_LISTED else []
        raise InputError("\n".join([*faults[:_FAULTS_LISTED], *more]))
    if any(order != sorted(order) for order in numbers.values()):
        note(f"{name}: stops are served in the order of the rows, whatever their numbers in the column Stop")
    return dict(sorted(routes.items()))


def _is_header(cells: Sequence[Any]) -> bool:
    headings = set(map(folded, cells))
    return "vehicle" in headings and not headings.isdisjoint(("type", "id", "name"))


def _tables(data: bytes, name: str) -> Iterator[tuple[list[_Row], bool]]:
    """The rows of each stop list, and whether it is a workbook's sheet."""
    content = content_of(data, name, None)
    if isinstance(content, str):
        from tourmarket.formats.sheets.grid import csv_grid

        grids = [csv_grid(content, name)]
    else:
        from tourmarket.formats.sheets.workbook import workbook_grids

        grids = workbook_grids(content, name)
    found = False
    for grid in grids:
        top = next((at for at, row in enumerate(grid.rows[:_HEADER_ROWS]) if _is_header(row)), None)
        found |= top is not None or grid.rows[:1] == [["Vehicle", "Stops"]]  # the summary of an empty plan
        if top is None:
            continue
        header = list(map(folded, grid.rows[top]))
        columns = [header.index(heading) if heading in header else -1 for heading in _HEADINGS]
        rows = []
        for number, cells in zip(grid.row_numbers[top + 1 :], grid.rows[top + 1 :], strict=True):
            texts = [folded(cells[at]) if 0 <= at < len(cells) else "" for at in columns]
            row = _Row._make([*texts, f"{grid.source}, row {number}"])
            if (row.kind or row.id or row.name) and not _is_header(texts):
                rows.append(row)
        yield rows, not isinstance(content, str)
    if not found:
        raise InputError(f"{name}: not a plan: no table has the headings Vehicle and Id or Name")


def _surrounding_vehicles(rows: Sequence[_Row], is_sheet: bool) -> list[str]:
    """For each row, the vehicle between whose start and end it stands, or on whose own sheet."""
    ends = [at for at, row in enumerate(rows) if row.kind in ("start", "end")]
    around = [""] * len(rows)
    if [rows[at].kind for at in ends] != ["start", "end"] * (len(ends) // 2):
        return around  # sorted by some column, so that a row's neighbours say nothing
    if is_sheet and len(ends) == 2:
        return [rows[ends[0]].vehicle] * len(rows)
    for first, last in zip(ends[::2], ends[1::2], strict=True):
        around[first:last] = [rows[first].vehicle] * (last - first)
    return around


def _vehicle_of(row: _Row, around: str) -> str:
    """A vehicle that was typed in outranks the row's place, which outranks the vehicle that it came with."""
    if row.vehicle in _NOBODY and row.vehicle != row.planned_for:
        return ""
    if not row.vehicle:
        return "" if row.planned_for else around
    if row.vehicle == row.planned_for:
        return around or row.vehicle
    if around not in ("", row.vehicle) and not row.planned_for:
        notice(
            f"{row.place}: given to {quoted(row.vehicle)}, though it stands among {quoted(around)}'s stops"
        )
    return row.vehicle


class _Nodes:
    def __init__(self, problem: Problem) -> None:
        self._labels = NodeLabels(problem)
        self._taken: set[int] = set()
        self._index: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for node, (_, key, name) in enumerate(self._labels.keys):
            self._index["exact", key, name].append(node)
            self._index["both", as_number(key), as_number(name)].append(node)
            self._index["id", as_number(key)].append(node)
            self._index["name", as_number(name)].append(node)

    def find(self, row: _Row) -> int:
        what = quoted(" ".join(filter(None, (row.id, row.name))))
        found = self._candidates(row)
        if not found:
            raise InputError(f"the problem has no {'depot' if row.kind == 'reload' else 'stop'} {what}")
        if len(found) > 1 and row.occurrence:
            wanted = as_number(row.occurrence)
            found = [node for node in found if str(self._labels.occurrences.get(node)) == wanted] or found
        if sorted(self._labels.kinds[node] for node in found[:3]) == ["delivery", "pickup"]:
            # The rows of an unassigned shipment do not say which end they are: the first is the pickup.
            pickup, delivery = sorted(found, key=lambda node: self._labels.kinds[node] != "pickup")
            found = [delivery if pickup in self._taken else pickup]
        if len(found) > 1:
            raise InputError(
                f"{what} fits {len(found)} stops; tell them apart by Type, Id and Name, "
                f"or by a number from 1 in a column {OCCURRENCE}"
            )
        self._taken.add(found[0])
        return found[0]

    def _candidates(self, row: _Row) -> list[int]:
        key, name = as_number(row.id), as_number(row.name)
        if found := self._under(row, "exact", row.id, row.name) or self._under(row, "both", key, name):
            return found
        by_id = self._under(row, "id", key) if key else []
        by_name = self._under(row, "name", name) if name else []
        if by_id and by_name:
            raise InputError(
                f"the id {quoted(row.id)} and the name {quoted(row.name)} are of different stops"
            )
        # An unknown id is that of a cancelled order, unless a spreadsheet made a date or a power of it.
        return by_id or (by_name if not key or _REWRITTEN.fullmatch(row.id) else [])

    def _under(self, row: _Row, *key: str) -> list[int]:
        nodes, kinds = self._index.get(key, []), self._labels.kinds
        if row.kind in ("stop", "pickup", "delivery", "reload"):
            return [node for node in nodes if kinds[node] == row.kind]
        return [node for node in nodes if kinds[node] != "reload"] or (nodes if not row.kind else [])
