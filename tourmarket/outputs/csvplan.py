"""A plan as one CSV table: each vehicle's stops in order, then the unassigned ones."""

import csv
import io
from typing import Any

from tourmarket.model.plan import Plan
from tourmarket.outputs.stoplist import StopList

_FREE_TEXT = ("Vehicle", "Id", "Name", "Window", "Reason")


def render(plan: Plan) -> str:
    stops = StopList(plan)
    rows = [row for route in (*stops.routes, stops.unassigned) for row in route]
    headings = stops.headings(rows)
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(headings)
    for row in rows:
        row.update({heading: _inert(row[heading]) for heading in _FREE_TEXT if heading in row})
        writer.writerow(map(row.get, headings))
    text = output.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to see UTF-8


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that begins like a formula."""
    if isinstance(cell, str) and (
        cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    ):
        return "'" + cell
    return cell
