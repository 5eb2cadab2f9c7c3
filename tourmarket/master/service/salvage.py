"""Replaces a damaged store by a new one that has every row which can still be read."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from tourmarket.master.service import damage

_SINGLE_STEPS = 1_000  # past an unreadable row; more than a page holds. Then the steps double.
_LAST_ROWID = 2**62


def salvage(file: Path, schema: str, version: int) -> str:
    """Leaves a sound file alone, and keeps a damaged one in a folder beside it. Returns what it did."""
    if not _is_damaged(file, schema, version):
        return f"{file} needs no salvage"
    with tempfile.TemporaryDirectory(prefix="salvage-", dir=file.parent) as scratch:
        fresh = Path(scratch) / file.name
        jobs = _copy(file, fresh, schema)
        kept = Path(tempfile.mkdtemp(prefix="damaged-", dir=file.parent))
        for suffix in ("-wal", "-shm", "-journal", ""):
            with suppress(FileNotFoundError):
                file.with_name(file.name + suffix).rename(kept / (file.name + suffix))
        fresh.rename(file)
    return f"salvaged {jobs} jobs; the damaged file is in {kept}"


def _is_damaged(file: Path, schema: str, version: int) -> bool:
    with closing(sqlite3.connect(file)) as database:
        database.text_factory = damage.lenient_text
        try:
            (found,) = database.execute("PRAGMA user_version").fetchone()
            if not 0 < found <= version:  # a new store, or that of a later release
                return False
            damage.check_tables(database, schema)
            return database.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]
        except sqlite3.DatabaseError as error:
            if not damage.is_of_the_file(error):
                raise
            return True


def _copy(source: Path, target: Path, schema: str) -> int:
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.text_factory = damage.lenient_text
        old.execute("PRAGMA writable_schema = ON")  # with which SQLite also reads a file that was cut short
        new.execute("PRAGMA fullfsync = ON")
        new.executescript(schema)
        with new:
            for table in ("jobs", "options", "plans", "parts"):
                names = [name for _, name, *_ in new.execute(f"PRAGMA table_info({table})")]
                insert = f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(names))})"
                new.executemany(insert, _readable_rows(old, table, names))
                if table != "jobs":
                    new.execute(f"DELETE FROM {table} WHERE job NOT IN (SELECT id FROM jobs)")
        return int(new.execute("SELECT count(*) FROM jobs").fetchone()[0])


def _readable_rows(database: sqlite3.Connection, table: str, names: list[str]) -> Iterator[list[Any]]:
    """Seeks each row afresh, since a scan ends at the first bad page."""
    query = f"SELECT rowid, {', '.join(names)} FROM {table} WHERE rowid >= ? ORDER BY rowid LIMIT 1"
    rowid = failures = 0
    while rowid < _LAST_ROWID:
        try:
            rows = database.execute(query, (rowid,)).fetchall()
        except sqlite3.DatabaseError:
            failures += 1
            rowid += 2 ** max(0, failures - _SINGLE_STEPS)
            continue
        if not rows:
            return
        found, *row = rows[0]
        rowid, failures = max(rowid, found) + 1, 0
        yield row
