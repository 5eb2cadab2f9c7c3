"""A plan as an .xlsx workbook: a summary, a sheet for each vehicle, and the unassigned stops."""

import io
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from tourmarket.formats.plan_labels import PLANNED_FOR
from tourmarket.model.plan import Plan
from tourmarket.outputs.extras import Extras
from tourmarket.outputs.faults import Wording
from tourmarket.outputs.findings import findings
from tourmarket.outputs.gpx import NOT_IN_XML
from tourmarket.outputs.stoplist import Row, StopList
from tourmarket.outputs.units import Clock, figure

MOST_VEHICLE_SHEETS = 100  # more vehicles share one sheet
_WIDEST = 50  # characters; longer text wraps
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\'\s]+")


def render(plan: Plan, extras: Extras) -> bytes:
    stops = StopList(plan, extras.units)
    book = Workbook(write_only=True)
    _add_summary(book, stops)
    rows = [row for route in stops.routes for row in route]
    headings = stops.headings(rows)
    if PLANNED_FOR in headings:  # hidden, and where it is copied along with its neighbours
        headings.insert(1, headings.pop(headings.index(PLANNED_FOR)))
    if len(stops.routes) > MOST_VEHICLE_SHEETS:
        _add_sheet(book, "Stops", headings, rows)
    else:
        for route in stops.routes:
            _add_sheet(book, route[0]["Vehicle"], headings, route)
    if stops.unassigned:  # its empty column Vehicle is for the planner
        _add_sheet(book, "Unassigned", [*stops.headings(stops.unassigned)[3:], "Vehicle"], stops.unassigned)
    notes = [
        *(("Broken rule", text) for text in map(Wording(plan.problem, extras.units).of, plan.violations)),
        *(("Warning", text) for text in plan.problem.warnings),
        *findings(plan, stops.units),
        *(("Note", text) for text in plan.problem.notes),
        *([("Map data", extras.credit)] if extras.credit else []),
    ]
    if notes:
        _add_sheet(
            book, "Notes", ("Topic", "Text"), [{"Topic": topic, "Text": text} for topic, text in notes]
        )
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _add_summary(book: Any, stops: StopList) -> None:
    rows = [stops.summary(route) for route in stops.plan.routes]
    headings = list(dict.fromkeys(["Vehicle", "Stops", *(heading for row in rows for heading in row)]))
    summed = [heading for heading in headings if heading not in ("Vehicle", "Start", "End", "Workload")]
    total = {"Vehicle": "Total", **{heading: figure(sum(row[heading] for row in rows)) for heading in summed}}
    left_out = [{"Vehicle": "Unassigned", "Stops": len(stops.unassigned)}] if stops.unassigned else []
    _add_sheet(book, "Summary", headings, [*rows, total, *left_out])


def _add_sheet(book: Any, title: str, headings: Sequence[str], rows: Sequence[Row]) -> None:
    # A title has at most 31 characters, and openpyxl adds digits to one that is taken.
    sheet = book.create_sheet(_NOT_IN_TITLES.sub(" ", NOT_IN_XML.sub("", title))[:28].strip() or "Vehicle")
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for column, heading in enumerate(headings, 1):
        longest = max(len(str(cell)) for cell in (heading, *(row.get(heading, "") for row in rows[:200])))
        shown = sheet.column_dimensions[get_column_letter(column)]
        shown.width, shown.hidden = min(longest, _WIDEST) + 3, heading == PLANNED_FOR
    titles = [_text(sheet, heading) for heading in headings]
    for cell in titles:
        cell.font = Font(bold=True)
    sheet.append(titles)
    for row in rows:
        sheet.append([_cell(sheet, row.get(heading)) for heading in headings])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, Clock):
        cell = WriteOnlyCell(sheet, value / 86400)
        cell.number_format = "hh:mm" if value < 86400 else "[hh]:mm"
        return cell
    if isinstance(value, int) and abs(value) >= 10**15:  # a spreadsheet keeps 15 digits of a number
        value = str(value)
    # Other text needs no cell of its own, which is slow to make.
    if isinstance(value, str) and (value[:1] in "=#" or len(value) > _WIDEST or not value.isprintable()):
        return _text(sheet, value)
    return value


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, NOT_IN_XML.sub("", text))
    cell.data_type = "s"  # never a formula or an error code
    if len(text) > _WIDEST or "\n" in text:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    return cell
