"""The cells of a CSV file or of a workbook's sheets."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from tourmarket.formats.sheets.headings import HEADER_ROWS, known_headings
from tourmarket.model.errors import InputError

_DELIMITERS = ",;\t|"
_LARGEST_WORKBOOK = 500 << 20  # bytes, unpacked
_MERGED_OR_UNCOMPUTED = re.compile(rb"<mergeCell |(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>|</c>)")


@dataclass(frozen=True)
class Unreadable:
    """A cell that is an error only where its column is used."""

    cause: str


@dataclass(frozen=True)
class Grid:
    """Cells are trimmed text, "" where empty, or what a workbook stores: numbers and times."""

    source: str
    rows: list[list[Any]]
    title: str = ""  # of a workbook's sheet
    delimiter: str = ""
    ends_abruptly: bool = False  # the last line has no line end


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return "" if value is None else value
    text = value.strip()
    if text.startswith('="') and text.endswith('"'):  # how exports keep leading zeros
        text = text[2:-1]
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def csv_grid(text: str, source: str) -> Grid:
    if stated := re.match(r'(?i)"?sep=(.)"?[^\n]*', text):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _fit(text[:50_000], mark))
    rows: list[list[Any]] = []
    lines = io.StringIO(text)
    clean = str.strip if text.isascii() and "=" not in text else _cell
    while True:
        start = lines.tell()
        try:
            for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
                rows.append(list(map(clean, row)))
                start = lines.tell()
            return Grid(source, rows, delimiter=delimiter, ends_abruptly=not text.endswith("\n"))
        except csv.Error:
            # Text after a closing quote is harmless. A quote left open would swallow the rows below.
            lines.seek(start)
            line = lines.readline()
            if line.count('"') % 2 or len(line) > csv.field_size_limit():
                raise InputError(f"{source}, row {len(rows) + 1}: a cell's quote is not closed") from None
            rows.append([_cell(cell) for cell in _split(line, delimiter)])


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _fit(head: str, delimiter: str) -> tuple[int, int]:
    """The right delimiter is the one that brings out the most known headings."""
    lines = islice(io.StringIO(head), HEADER_ROWS)
    rows = (_split(line, delimiter) for line in lines)
    return max(((known_headings(row), len(row)) for row in rows), default=(0, 0))


def workbook_grids(data: bytes, source: str) -> list[Grid]:
    """The visible sheets."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            return _sheets(data, source)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{source}: not an .xlsx workbook, or a damaged one ({error})") from None


def _sheets(data: bytes, source: str) -> list[Grid]:
    import zipfile

    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _LARGEST_WORKBOOK:
            raise InputError(f"{source}: unpacks to more than {_LARGEST_WORKBOOK >> 20} MB; save it as CSV")
        parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        plain = not any(_MERGED_OR_UNCOMPUTED.search(part) for part in parts)
    book = load_workbook(io.BytesIO(data), read_only=plain, data_only=True)
    formulas = None if plain else load_workbook(io.BytesIO(data), read_only=True)
    grids = []
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        rows = [[_cell(value) for value in row] for row in _values(sheet)]
        if formulas:
            _mark_unreadable(rows, sheet, _values(formulas[sheet.title]))
        grids.append(Grid(f"{source}, sheet {sheet.title!r}", rows, sheet.title))
    return grids


def _values(sheet: Any) -> Iterable[Any]:
    if hasattr(sheet, "reset_dimensions"):
        sheet.reset_dimensions()  # some programs state a wrong size
    rows: Iterable[Any] = sheet.iter_rows(values_only=True)
    return rows


def _mark_unreadable(rows: list[list[Any]], sheet: Any, formulas: Iterable[Any]) -> None:
    """Both kinds of cell would otherwise pass for empty."""
    for row, written in enumerate(formulas):
        for column, formula in enumerate(written):
            empty = str(formula).startswith("=") and rows[row][column] == ""
            if empty and sheet.cell(row + 1, column + 1).data_type == "n":
                rows[row][column] = Unreadable("a formula has no result yet; open and save the workbook")
    for merged in sheet.merged_cells.ranges:
        above = rows[merged.min_row - 1][merged.min_col - 1]
        if above != "" and not known_headings([above]):
            for row in range(merged.min_row, merged.max_row):
                rows[row][merged.min_col - 1] = Unreadable(
                    "the cell is merged with the one above; unmerge it"
                )
