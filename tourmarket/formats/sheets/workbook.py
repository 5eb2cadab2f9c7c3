"""The cells of a workbook's sheets.

openpyxl reads the strings, the styles and the list of sheets. The cells are read here, because it makes up
every blank between them and every cell of a merged range.
"""

import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.xml.constants import SHEET_MAIN_NS

from tourmarket.formats.sheets.cells import Money
from tourmarket.formats.sheets.grid import Grid, Unreadable, tidy_cell
from tourmarket.formats.sheets.headings import is_usual_heading
from tourmarket.formats.sheets.package import Package
from tourmarket.model.errors import InputError

_ROW, _CELL, _VALUE, _FORMULA, _INLINE, _RUN, _TEXT, _MERGE = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "c", "v", "f", "is", "r", "t", "mergeCell")
)
_FREE_BLANKS, _BLANKS_PER_CELL = 1_000_000, 50
_CURRENCY = re.compile(r"[€£¥]|\$(?!-)|CHF|EUR")  # "[$-407]" only names a language
_UNCOMPUTED = Unreadable("a formula has no result yet; open and save the workbook")
_MERGED = Unreadable("the cell is merged with the one above; unmerge it")

_Rows = dict[int, dict[int, Any]]  # the cells that hold something, by row and column from 1


def workbook_grids(data: bytes, source: str) -> list[Grid]:
    """The visible sheets."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            return list(_Workbook(data, source).grids())
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{source}: not an .xlsx workbook, or a damaged one ({error})") from None


class _Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        self._source, self._spare = source, _FREE_BLANKS
        self._package = Package(data, source)
        reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        reader.archive = self._package
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        apply_stylesheet(self._package, reader.wb)
        self._book, self._sheets = reader.wb, reader.parser.find_sheets()
        self._strings = [tidy_cell(text) for text in reader.shared_strings]
        formats = BUILTIN_FORMATS | dict(enumerate(reader.wb._number_formats, BUILTIN_FORMATS_MAX_SIZE))
        self._money_styles = {
            number
            for number, style in enumerate(reader.wb._cell_styles)
            if _CURRENCY.search(formats.get(style.numFmtId) or "")
        }

    def grids(self) -> Iterator[Grid]:
        parts = set(self._package.namelist())
        for sheet, link in self._sheets:
            if sheet.state == "visible" and link.target in parts and "chartsheet" not in link.Type:
                yield self._grid(sheet.name, *self._cells(link.target))

    def _cells(self, part: str) -> tuple[_Rows, list[str]]:
        """With the merged ranges. A row or cell that states no place follows the one before."""
        rows: _Rows = defaultdict(dict)
        merged, number = [], 0
        for _, element in iterparse(self._package.open(part)):
            if element.tag == _MERGE:
                merged.append(element.attrib["ref"])
            elif element.tag == _ROW:
                number, column = int(float(element.get("r", number + 1))), 0
                for cell in element.findall(_CELL):
                    letters = cell.get("r", "").rstrip("0123456789").strip("$")
                    column = column_index_from_string(letters) if letters else column + 1
                    if (value := self._value(cell)) != "":
                        rows[number][column] = value
                element.clear()
        return rows, merged

    def _value(self, cell: Element) -> Any:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr":
            pieces = (*cell.findall(_INLINE), *cell.iter(_RUN))
            return tidy_cell("".join(piece.findtext(_TEXT, "") for piece in pieces))
        if not text:
            return _UNCOMPUTED if kind == "n" and cell.find(_FORMULA) is not None else ""
        if kind == "n":
            return self._number(text, int(cell.get("s") or 0))
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return bool(int(text))
        return from_ISO8601(text) if kind == "d" else tidy_cell(text)

    def _number(self, text: str, style: int) -> Any:
        number = int(text) if text.lstrip("-").isdecimal() and len(text) < 300 else float(text)
        if style not in self._book._date_formats:
            return Money(number) if style in self._money_styles else number
        try:
            return from_excel(number, self._book.epoch, timedelta=style in self._book._timedelta_formats)
        except (OverflowError, ValueError):
            return "#VALUE!"

    def _grid(self, title: str, rows: _Rows, merged: list[str]) -> Grid:
        """Without the rows and columns that are blank throughout."""
        source = f"{self._source}, sheet {title!r}"
        numbers = sorted(rows)
        self._spare += _BLANKS_PER_CELL * sum(map(len, rows.values()))
        for cells in merged:
            left, top, _, bottom = range_boundaries(cells)
            above = rows.get(top, {}).get(left)
            # The cells below would pass for empty.
            if above is not None and not is_usual_heading(above):
                below = numbers[bisect_right(numbers, top) : bisect_left(numbers, bottom + 1)]
                self._spend(len(below), source)
                for number in below:
                    rows[number][left] = _MERGED
        columns = sorted({column for row in rows.values() for column in row})
        widths = [bisect_right(columns, max(rows[number])) for number in numbers]
        self._spend(sum(widths), source)
        table = [
            [row.get(column, "") for column in columns[:width]]
            for row, width in zip(map(rows.pop, numbers), widths, strict=True)
        ]
        return Grid(source, table, numbers, [column - 1 for column in columns], title)

    def _spend(self, cells: int, source: str) -> None:
        self._spare -= cells
        if self._spare < 0:
            raise InputError(
                f"{source}: the cells lie too far apart for a table, with over {_BLANKS_PER_CELL} blanks "
                "for each; delete what is not orders or vehicles"
            )
