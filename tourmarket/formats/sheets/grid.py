"""The cells of a sheet, and how they are read from a CSV file."""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from tourmarket.formats.sheets.headings import HEADER_ROWS, known_headings
from tourmarket.model.errors import InputError

_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Unreadable:
    """A cell that is an error only where its column is used."""

    cause: str


@dataclass(frozen=True)
class Grid:
    """Cells are trimmed text, "" where empty, or what a workbook stores: numbers and times."""

    source: str
    rows: list[list[Any]]
    row_numbers: Sequence[int]  # in the sheet, from 1
    column_numbers: Sequence[int]  # likewise, from 0
    title: str = ""  # of a workbook's sheet
    delimiter: str = ""
    ends_abruptly: bool = False  # the last line has no line end


def tidy_cell(value: str) -> str:
    text = value.strip()
    if text.startswith('="') and text.endswith('"'):  # how exports keep leading zeros
        text = text[2:-1]
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def csv_grid(text: str, source: str) -> Grid:
    if stated := re.match(r'(?i)"?sep=(.)"?[^\n]*', text):
        delimiter, text = stated[1], text[stated.end() :]
        if delimiter == '"':
            raise InputError(f"{source}, row 1: a quote cannot separate cells")
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _fit(text[:50_000], mark))
    rows: list[list[Any]] = []
    lines = io.StringIO(text)
    clean = str.strip if text.isascii() and "=" not in text else tidy_cell
    while True:
        start = lines.tell()
        try:
            for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
                rows.append(list(map(clean, row)))
                start = lines.tell()
            numbers = range(1, len(rows) + 1), range(max(map(len, rows), default=0))
            return Grid(source, rows, *numbers, delimiter=delimiter, ends_abruptly=not text.endswith("\n"))
        except csv.Error:
            # Text after a closing quote is harmless. A quote left open would swallow the rows below.
            lines.seek(start)
            line = lines.readline()
            if line.count('"') % 2 or len(line) > csv.field_size_limit():
                raise InputError(f"{source}, row {len(rows) + 1}: a cell's quote is not closed") from None
            rows.append([tidy_cell(cell) for cell in _split(line, delimiter)])


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _fit(head: str, delimiter: str) -> tuple[int, int]:
    """The right delimiter is the one that brings out the most known headings."""
    lines = islice(io.StringIO(head), HEADER_ROWS)
    rows = (_split(line, delimiter) for line in lines)
    return max(((known_headings(row), len(row)) for row in rows), default=(0, 0))
