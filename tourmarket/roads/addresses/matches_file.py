"""The CSV file in which matches are saved, and which the user corrects in a spreadsheet."""

import codecs
import csv
import hashlib
import io
import os
import re
from collections import defaultdict
from pathlib import Path

from tourmarket.files import FilePath, load, save
from tourmarket.model.errors import InputError, notice
from tourmarket.roads.addresses.query import Match, Point, Query
from tourmarket.roads.addresses.words import joined, words

COLUMNS = ("row", "address", "correction", "status", "match", "position", "doubt", "key")
_ACCEPTING = ("ok", "okay", "yes", "x")
_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850", "cp1251", "cp1253", "cp1254", "cp1257", "latin-1")
_DEGREES = r"([-+]?\d{1,3}[.,]\d+)°?"
_POSITION = re.compile(rf"\(?{_DEGREES}[\s,;/]+{_DEGREES}\)?")
# Digests of the address, match and position as they were written: they show which cells were edited.
_KEY = re.compile(r"k([0-9a-f]{12})-([0-9a-f]{6})-([0-9a-f]{6})")

Row = dict[str, str]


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
        row = self._by_address.get(_digest(query.line), {})
        correction = row.get("correction", "")
        if not correction:
            return query
        if correction.casefold() in _ACCEPTING:
            if point := _point_in(row["position"]):
                return Match(point, "", row["match"])
            return Match(
                None, f"{correction!r} in {self._name} accepts nothing: give an address or a position"
            )
        if point := _point_in(correction):
            return Match(point, "", query.line)
        if not re.search(r"[^\W\d_]{2}", correction):
            return Match(None, f"{correction!r} in {self._name} is no position such as 47.1410, 9.5215")
        return Query(query.row, correction)

    def recall(self, query: Query) -> Match:
        row = self._by_address.get(_digest(query.line))
        if not row or (row["correction"] and row["status"] != "corrected") or not _point_in(row["position"]):
            return Match(None, f"{self._name} has no position for it; give --map or --geocoder")
        return Match(_point_in(row["position"]), row["doubt"], row["match"])

    def update(self, queries: list[Query], matches: list[Match]) -> None:
        used = {address: row["correction"] for address, row in self._by_address.items()}
        self._read()  # the user may have saved it again while a server was being asked
        numbers = defaultdict(list)
        for query in queries:
            numbers[_digest(query.line)].append(str(query.row))
        for row in self._rows:
            row["row"] = ""
        for query, match in zip(queries, matches, strict=True):
            address = _digest(query.line)
            if address not in self._by_address:
                self._by_address[address] = dict.fromkeys(self._columns, "")
                self._rows.append(self._by_address[address])
            row = self._by_address[address]
            row["row"] = " & ".join(numbers[address])
            if row["correction"] == used.get(address, ""):
                _fill(row, query, match)
        self._rows.sort(key=lambda row: (not row["row"], row["status"] not in ("missing", "doubtful")))
        self._write()

    def _read(self) -> None:
        self._data = load(self._path)[0] if self._path.exists() else b""
        self._delimiter, self._columns = ",", list(COLUMNS)
        self._above: list[list[str]] = []
        self._rows: list[Row] = []
        self._by_address: dict[str, Row] = {}
        if text := _decode(self._data).rstrip("\x00\x1a").strip("\r\n "):
            self._parse(text)
        for row in self._rows:
            address = _take_edits(row)
            first = self._by_address.setdefault(address, row)
            if row["correction"] and first["correction"] not in ("", row["correction"]):
                raise InputError(f"{self._name}: {row['address']!r} has two corrections; delete one")
            if row["correction"]:
                self._by_address[address] = row

    def _parse(self, text: str) -> None:
        for delimiter in ",;\t|":
            reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
            try:
                lines = list(reader)
            except csv.Error:
                continue
            for at, line in enumerate(lines):
                headings = [cell.strip().casefold() for cell in line]
                if {"address", "correction"} <= set(headings):
                    self._delimiter = delimiter
                    self._above = [line for line in lines[:at] if line and not line[0].startswith("sep=")]
                    return self._take_rows(line, lines[at + 1 :])
        raise InputError(
            f"{self._name}: is not a file of matches, which has the columns 'address' and 'correction'; "
            "give --matches a new name"
        )

    def _take_rows(self, headings: list[str], lines: list[list[str]]) -> None:
        self._columns = []
        for at in range(max(map(len, [headings, *lines]))):
            heading = headings[at].strip() if at < len(headings) else ""
            heading = heading.casefold() if heading.casefold() in COLUMNS else heading
            if heading in self._columns and heading in COLUMNS:
                raise InputError(f"{self._name}: has two columns called {heading!r}")
            self._columns.append(heading if heading and heading not in self._columns else f"column {at + 1}")
        self._columns += [column for column in COLUMNS if column not in self._columns]
        for line in lines:
            row = dict.fromkeys(self._columns, "") | dict(zip(self._columns, map(_text, line), strict=False))
            if any(column != "key" and _KEY.search(cell) for column, cell in row.items()):
                raise InputError(
                    f"{self._name}: the cells of {row['address'][:60]!r} have shifted; "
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


def _fill(row: Row, query: Query, match: Match) -> None:
    position = f"{match.point[1]:.6f}, {match.point[0]:.6f}" if match.point else ""
    sure = "corrected" if row["correction"] else "sure"
    status = "missing" if not match.point else "doubtful" if match.doubt else sure
    row.update(address=query.line, status=status, match=match.label, position=position, doubt=match.doubt)
    row["key"] = f"k{_digest(query.line)}-{_digest(match.label)[:6]}-{_position_digest(position)}"


def _take_edits(row: Row) -> str:
    """Makes a correction of a cell that was typed over. Gives the digest of the row's address."""
    key = _KEY.fullmatch(row["key"].lower())
    if not key:
        # Nothing shows whether the position is the user's, so it stays, unless it was doubted.
        if not (row["correction"] or row["doubt"]):
            row["correction"] = row["position"]
        return _digest(row["address"])
    if row["position"] and _position_digest(row["position"]) != key[3]:
        edit = row["position"]
    else:
        # A question mark is a letter that the spreadsheet's code page lacked.
        cells = ((row["match"], key[2]), (row["address"], key[1]))
        edits = (cell for cell, was in cells if "?" not in cell and not _digest(cell).startswith(was))
        edit = next((cell for cell in edits if re.search(r"[^\W\d_]{2}", cell)), "")
    if edit and (row["status"] == "corrected" or row["correction"].casefold() in ("", *_ACCEPTING)):
        row["correction"] = edit
    return key[1]


def _digest(text: str) -> str:
    """Blind to case, accents and punctuation, but not to where a number ends."""
    return hashlib.sha256(" ".join(joined((word,)) for word in words(text)).encode()).hexdigest()[:12]


def _position_digest(text: str) -> str:
    return (
        hashlib.sha256(repr(_point_in(text)).encode()).hexdigest()[:6] if _point_in(text) or not text else ""
    )


def _point_in(text: str) -> Point | None:
    """Latitude first, as map sites copy it. Both in one cell, which no spreadsheet takes for a number."""
    if found := _POSITION.fullmatch(text.replace("\N{MINUS SIGN}", "-")):
        north, east = (float(degrees.replace(",", ".")) for degrees in found.groups())
        if abs(north) <= 90 and abs(east) <= 180:
            return east, north
    return None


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
        # The right code page is the one under which the cells still have their digests.
        return max((data.decode(page, "replace") for page in _CODE_PAGES), key=_unedited_cells)


def _unedited_cells(text: str) -> int:
    digests = {digest[:6] for key in _KEY.findall(text) for digest in key}
    cells = re.findall(r'"([^"]*)"', text) + re.split(r"[;\t\r\n]", text) + re.split(r"[,\r\n]", text)
    return sum(_digest(cell)[:6] in digests for cell in cells if not cell.isascii()) - text.count("\ufffd")
