"""A plan as an .xlsx workbook: a summary, a sheet for each vehicle, and the unassigned stops."""

import io
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from tourmarket.model.plan import Plan
from tourmarket.outputs.stoplist import Clock, Row, StopList, figure

MOST_VEHICLE_SHEETS = 100  # more vehicles share one sheet
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\'\s]+")


def render(plan: Plan) -> bytes:
    stops = StopList(plan)
    book = Workbook(write_only=True)
    summary = [stops.summary(route) for route in plan.routes]
    summed = [heading for row in summary[:1] for heading in row if heading not in ("Vehicle", "Start", "End")]
    total = {
        "Vehicle": "Total",
        **{heading: figure(sum(row[heading] for row in summary)) for heading in summed},
    }
    left_out = [{"Vehicle": "Unassigned", "Stops": len(stops.unassigned)}] if stops.unassigned else []
    _add_sheet(
        book, "Summary", list(summary[0]) if summary else ["Vehicle", "Stops"], [*summary, total, *left_out]
    )
    rows = [row for route in stops.routes for row in route]
    headings = stops.headings(rows)
    if len(stops.routes) > MOST_VEHICLE_SHEETS:
        _add_sheet(book, "Stops", headings, rows)
    else:
        for route in stops.routes:
            _add_sheet(book, route[0]["Vehicle"], headings, route)
    if stops.unassigned:
        _add_sheet(book, "Unassigned", stops.headings(stops.unassigned)[3:], stops.unassigned)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _add_sheet(book: Any, title: str, headings: Sequence[str], rows: Sequence[Row]) -> None:
    # A title has at most 31 characters, and openpyxl adds digits to one that is taken.
    sheet = book.create_sheet(_NOT_IN_TITLES.sub(" ", _NOT_IN_XML.sub("", title))[:28].strip() or "Vehicle")
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for column, heading in enumerate(headings, 1):
        longest = max(len(str(cell)) for cell in (heading, *(row.get(heading, "") for row in rows[:200])))
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + 3, 70)
    titles = [WriteOnlyCell(sheet, heading) for heading in headings]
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
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("", value))
        cell.data_type = "s"  # never a formula or an error code
        return cell
    return value
