"""A plan as one CSV table: each vehicle's stops in order, then the unassigned ones."""

import csv
import io

from tourmarket.model.plan import Plan
from tourmarket.outputs.stoplist import StopList


def render(plan: Plan, units: str = "km") -> str:
    stops = StopList(plan, units)
    rows = [row for route in (*stops.routes, stops.unassigned) for row in route]
    headings = stops.headings(rows)
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(map(_inert, headings))
    for row in rows:
        writer.writerow([_inert(cell) if isinstance(cell, str) else cell for cell in map(row.get, headings)])
    text = output.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to see UTF-8


def _inert(text: str) -> str:
    """A spreadsheet would run text that begins like a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        return "'" + text
    return text
