"""The CSV file in which matches are saved, and which the user corrects in a spreadsheet."""

import codecs
import csv
import io
import os
import re
from collections import defaultdict
from pathlib import Path

from tourmarket.files import FilePath, load, save
from tourmarket.model.errors import InputError, notice
from tourmarket.roads.addresses.match_rows import (
    ACCEPTING,
    COLUMNS,
    KEY,
    Row,
    fill,
    has_words,
    identity,
    is_pinned,
    mark,
    point_in,
    take_edits,
)
from tourmarket.roads.addresses.query import Match, Query

_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850", "cp1251", "cp1253", "cp1254", "cp1257", "utf-8-sig")


class MatchesFile:
    """Rows are known by their address, not their number, and none is ever dropped."""

    def __init__(self, path: FilePath) -> None:
        self._path, self._name = Path(path), os.fspath(path)
        if self._path.suffix.lower() not in (".csv", ".tsv", ".txt"):
            raise InputError(f"{self._name}: --matches takes a CSV file, such as matches.csv")
        self._read()

    @property
    def has_rows(self) -> bool:
        return bool(self._rows)

    def corrected(self, query: Query) -> Query | Match:
        """What to look up for a query, or its match where the user has settled that."""
        row = self._by_address.get(identity(query.line), {})
        correction = row.get("correction", "")
        if not correction:
            return self.recall(query) if row and is_pinned(row) else query
        if correction.casefold() in ACCEPTING:
            if point := point_in(row["position"]):
                return Match(point, "", row["match"])
            return Match(
                None, f"{correction!r} in {self._name} accepts nothing: give an address or a position"
            )
        if point := point_in(correction):
            return Match(point, "", query.line)
        if not has_words(correction):
            return Match(None, f"{correction!r} in {self._name} is no position such as 47.1410, 9.5215")
        return Query(query.row, correction)

    def recall(self, query: Query) -> Match:
        row = self._by_address.get(identity(query.line))
        is_new = row and row["correction"] and not row["key"].endswith(mark(row["correction"]))
        if not row or is_new or not point_in(row["position"]):
            return Match(None, f"{self._name} has no position for it; give --map or --geocoder")
        return Match(point_in(row["position"]), row["doubt"], row["match"])

    def update(self, queries: list[Query], matches: list[Match]) -> None:
        used = {address: row["correction"] for address, row in self._by_address.items()}
        self._read()  # the user may have saved it again while a server was being asked
        numbers = defaultdict(list)
        for query in queries:
            numbers[identity(query.line)].append(str(query.row))
        for row in self._rows:
            row["row"] = ""
        for query, match in zip(queries, matches, strict=True):
            address = identity(query.line)
            if address not in self._by_address:
                self._by_address[address] = dict.fromkeys(self._columns, "")
                self._rows.append(self._by_address[address])
            row = self._by_address[address]
            row["row"] = " & ".join(numbers[address])
            if row["correction"] == used.get(address, "") and not is_pinned(row):
                fill(row, query, match)
        self._rows.sort(key=lambda row: (not row["row"], row["status"] not in ("missing", "doubtful")))
        self._write()

    def _read(self) -> None:
        self._data = load(self._path)[0] if self._path.exists() else b""
        self._delimiter, self._columns = ",", list(COLUMNS)
        self._above: list[list[str]] = []
        self._rows: list[Row] = []
        self._by_address: dict[str, Row] = {}
        try:
            if text := _decode(self._data).rstrip("\x00\x1a").strip("\r\n "):
                self._parse(text)
            for row in self._rows:
                self._enter(take_edits(row), row)
        except InputError as error:
            raise InputError(f"{self._name}: {error}") from None

    def _enter(self, address: str, row: Row) -> None:
        first = self._by_address.setdefault(address, row)
        if row["correction"] and first["correction"] not in ("", row["correction"]):
            raise InputError(f"{row['address']!r} has two corrections; delete one")
        if row["correction"]:
            self._by_address[address] = row

    def _parse(self, text: str) -> None:
        lines = list(io.StringIO(text, newline=""))
        for at, line in enumerate(lines):
            for delimiter in ",;\t|":
                if {"address", "correction"} <= {
                    cell.strip('" \r\n').lower() for cell in line.split(delimiter)
                }:
                    self._delimiter = delimiter
                    self._above = self._cells([line for line in lines[:at] if not line.startswith("sep=")])
                    return self._take_rows(*self._cells(lines[at:]))
        raise InputError(
            "is not a file of matches, which has the columns 'address' and 'correction'; "
            "give --matches a new name"
        )

    def _cells(self, lines: list[str]) -> list[list[str]]:
        try:
            return list(csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise InputError(f"a double quote is not closed where its cell ends ({error})") from None

    def _take_rows(self, headings: list[str], *lines: list[str]) -> None:
        self._columns = []
        for at, heading in enumerate(map(str.strip, headings)):
            heading = heading.casefold() if heading.casefold() in COLUMNS else heading
            if heading in self._columns and heading in COLUMNS:
                raise InputError(f"has two columns called {heading!r}")
            self._columns.append(heading if heading and heading not in self._columns else f"column {at + 1}")
        self._columns += [column for column in COLUMNS if column not in self._columns]
        for line in lines:
            row = dict.fromkeys(self._columns, "") | dict(zip(self._columns, map(_text, line), strict=False))
            is_key_astray = any(column != "key" and KEY.search(cell) for column, cell in row.items())
            if is_key_astray or "".join(line[len(headings) :]).strip():
                raise InputError(
                    f"the cells of {row['address'][:60]!r} have shifted; "
                    f"put text that has a {self._delimiter!r} between double quotes"
                )
            if any(row.values()):
                self._rows.append(row)

    def _write(self) -> None:
        text = io.StringIO()
        lines = [*self._above, self._columns, *([row[name] for name in self._columns] for row in self._rows)]
        csv.writer(text, delimiter=self._delimiter).writerows([map(_inert, line) for line in lines])
        data = text.getvalue().encode("utf-8-sig", "replace")  # Excel needs the mark to see UTF-8
        try:
            if data != self._data:
                save(self._path, data)
        except InputError as error:
            notice(f"the matches are not saved: {error}")


def _inert(text: str) -> str:
    """A spreadsheet would run text that begins like a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _text(cell: str) -> str:
    return re.sub(r"^'(?=[-=+@\d])", "", cell.strip())


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # The right code page is the one under which the cells still have their marks.
        return max((data.decode(page, "replace") for page in _CODE_PAGES), key=_unedited_cells)


def _unedited_cells(text: str) -> int:
    marks = {one for key in KEY.findall(text) for one in key[1:]}
    cells = re.findall(r'"([^"]*)"', text) + re.split(r"[;\t\r\n]", text) + re.split(r"[,\r\n]", text)
    return sum(mark(cell) in marks for cell in cells if not cell.isascii()) - text.count("\ufffd")
