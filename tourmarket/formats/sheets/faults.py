"""The bad rows of a sheet, told all at once."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

_IN_FULL = 10  # faults of one kind; further ones are listed by their rows


class Fault(NamedTuple):
    source: str
    row: int  # as the sheet numbers it
    column: str  # such as "B (Latitude)"
    cause: str
    cell: str = ""  # what the cause speaks of, quoted

    def __str__(self) -> str:
        column = f", column {self.column}" if self.column else ""
        return f"{self.source}, row {self.row}{column}: {f'{self.cell} {self.cause}'.strip()}"


def row_list(rows: Iterable[int]) -> str:
    """Such as "rows 2, 5-9"."""
    numbers = sorted(set(rows))
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    parts = [f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return f"row{'s' * (len(numbers) > 1)} {', '.join(parts)}"


def listed(faults: Iterable[Fault]) -> list[str]:
    kinds: dict[Fault, list[Fault]] = {}
    for fault in dict.fromkeys(faults):
        kinds.setdefault(fault._replace(row=0, cell=""), []).append(fault)
    shown = sorted(fault for alike in kinds.values() for fault in alike[:_IN_FULL])
    return [str(fault) for fault in shown] + [
        f"{kind.source}, {row_list(fault.row for fault in alike[_IN_FULL:])}: as in row {alike[0].row}"
        + (f", column {kind.column}" if kind.column else "")
        for kind, alike in kinds.items()
        if alike[_IN_FULL:]
    ]
