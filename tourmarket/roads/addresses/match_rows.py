"""A row of the file of matches, and how it shows what the user changed."""

import hashlib
import re
import unicodedata

from tourmarket.model.errors import InputError
from tourmarket.roads.addresses.query import Match, Point, Query

Row = dict[str, str]

COLUMNS = ("row", "address", "correction", "status", "match", "position", "doubt", "key")
ACCEPTING = ("ok", "okay", "yes", "x")
# The address's identity, then a mark for each of the watched cells as it was written.
KEY = re.compile(r"k([0-9a-f]{12})" + "-([0-9a-f]{5})" * 4)
_WATCHED = ("position", "match", "address", "correction")
_DEGREES = r"([-+]?\d{1,3}[.,]\d+)°?"
_POSITION = re.compile(rf"\(?{_DEGREES}[\s,;/]+{_DEGREES}\)?")
_UNSTROKED = str.maketrans("łđ\u0131", "ldi")


def identity(address: str) -> str:
    """Blind to case and punctuation. Users' files hold it, so it must never change."""
    parts = re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", address).casefold())
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:12]


def mark(cell: str) -> str:
    """Also blind to accents, which a spreadsheet may drop in saving."""
    if point := point_in(cell):
        return hashlib.sha256(repr(point).encode()).hexdigest()[:5]
    letters = unicodedata.normalize("NFKD", cell.casefold()).translate(_UNSTROKED)
    return identity("".join(letter for letter in letters if not unicodedata.combining(letter)))[:5]


def point_in(cell: str) -> Point | None:
    """Latitude first, as map sites copy it. Both in one cell, which no spreadsheet takes for a number."""
    if found := _POSITION.fullmatch(cell.replace("\N{MINUS SIGN}", "-")):
        north, east = (float(degrees.replace(",", ".")) for degrees in found.groups())
        if abs(north) <= 90 and abs(east) <= 180:
            return east, north
    return None


def has_words(cell: str) -> bool:
    return bool(re.search(r"[^\W\d_]{2}", cell))


def is_pinned(row: Row) -> bool:
    """Without its key, nothing shows whether a position is the user's. So it stays, and its doubt too."""
    return bool(point_in(row["position"])) and not (row["correction"] or KEY.fullmatch(row["key"].lower()))


def fill(row: Row, query: Query, match: Match) -> None:
    position = f"{match.point[1]:.6f}, {match.point[0]:.6f}" if match.point else ""
    sure = "corrected" if row["correction"] else "sure"
    status = "missing" if not match.point else "doubtful" if match.doubt else sure
    row.update(address=query.line, status=status, match=match.label, position=position, doubt=match.doubt)
    row["key"] = "-".join([f"k{identity(query.line)}", *(mark(row[column]) for column in _WATCHED)])


def take_edits(row: Row) -> str:
    """Makes a correction of a cell that was typed over. Gives the identity of the row's address."""
    key = KEY.fullmatch(row["key"].lower())
    if not key:
        if not (row["correction"] or point_in(row["position"])):
            row["correction"] = row["position"]  # to be reported as no position
        return identity(row["address"])
    # A question mark is a letter that the spreadsheet's code page lacked.
    edits = {
        column: row[column]
        for column, was in zip(_WATCHED, key.groups()[1:], strict=True)
        if row[column] and not re.search("[?\ufffd]", row[column]) and mark(row[column]) != was
    }
    correction = edits.pop("correction", "")
    edit = next((cell for column, cell in edits.items() if column == "position" or has_words(cell)), "")
    if edit and correction.casefold() not in ("", edit.casefold(), *ACCEPTING):
        raise InputError(f"{row['address']!r} has two corrections, {correction!r} and {edit!r}; delete one")
    row["correction"] = edit or row["correction"]
    return key[1]
