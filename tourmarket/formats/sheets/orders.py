"""What a sheet's rows ask for, as columns of a Problem."""

from typing import Any

import numpy as np

from tourmarket.formats.sheets.loads import demand_columns
from tourmarket.formats.sheets.places import Places
from tourmarket.formats.sheets.times import Times
from tourmarket.formats.text import quoted
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import notice

_PRIORITIES = {"low": 0, "normal": 1, "medium": 1, "high": 2, "urgent": 3}


def read_orders(places: Places, times: Times) -> dict[str, Any]:
    table, added = places.table, len(places.added)
    depot_rows = [row for row in places.depots if row >= 0]

    def column(meaning: str, values: list[float | None]) -> Floats:
        for row in depot_rows:
            if values[row]:
                notice(str(table.error(row, meaning, "not used, as this row is a depot")))
            values[row] = 0.0
        if meaning.startswith("demand") and meaning in table.columns and None in values:
            cause = f"empty, and taken as 0 (in {values.count(None)} of the rows)"
            notice(str(table.error(values.index(None), meaning, cause)))
        return np.array([0.0] * added + [value or 0.0 for value in values])

    whole = table.amount_reader("priority", whole=True)

    def priority(cell: Any) -> float:
        return _PRIORITIES[word] if (word := str(cell).lower()) in _PRIORITIES else whole(cell)

    windows = times.windows(table)
    for row in depot_rows:
        if len(windows[row] or ()) > 1:
            raise table.error(row, "window", "a depot has one window")
    fields: dict[str, Any] = {
        "coordinates": [*places.added, *places.points],
        "depots": [places.node(depot) for depot in places.depots],
        "windows": [None] * added + windows if any(windows) else None,
        "service": column("service", times.durations(table, "service")),
        "priorities": column("priority", table.values("priority", priority, " (higher first)")),
        "skills": [None] * added + table.skills(),
        **_labels(places),
    }
    if demands := demand_columns(table):
        fields["demands"] = np.column_stack([column(name, table.amounts(name)) for name in demands])
    if "pickup" in table.columns and table.rows:
        if len(demands) > 1:
            raise table.error(0, "pickup", "with several kinds of load, it is not clear which is picked up")
        fields["pickups"] = column("pickup", table.amounts("pickup"))
    return fields


def _labels(places: Places) -> dict[str, Any]:
    table, count = places.table, len(places.added)
    added = ["Depot"] if count == 1 else [f"Depot {number + 1}" for number in range(count)]
    labels: dict[str, Any] = {"names": added + places.names if any(places.names) else None}
    if any(places.ids):
        given = [
            label[:-2] if label.endswith(".0") and _is_integer(label[:-2]) else label for label in places.ids
        ]
        first: dict[str, int] = {}
        for row, label in enumerate(given):
            if label and first.setdefault(label, row) != row:
                raise table.error(
                    row, "id", f"the id {quoted(label)} is repeated from row {table.rows[first[label]][0]}"
                )
        ids = [label or f"row {number}" for label, (number, _) in zip(given, table.rows, strict=True)]
        labels["ids"] = added + [int(label) if _is_integer(label) else label for label in ids]
    return labels


def _is_integer(label: str) -> bool:
    return label.isdecimal() and len(label) < 16 and str(int(label)) == label
