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
    for heading in set(headings).intersection(stops.texts()):
        for row in rows:
            if isinstance(cell := row.get(heading), str) and not cell[:1].isalnum():
                row[heading] = _inert(cell)
    writer.writerows(map(row.get, headings) for row in rows)
    text = output.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to see UTF-8


def _inert(text: str) -> str:
    """A spreadsheet would run text that begins like a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")):
        return "'" + text
    return text
