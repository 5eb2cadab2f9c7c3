"""Jobs, problems and best plans in SQLite. One thread at a time may use a store."""

import fcntl
import json
import sqlite3
import time
from pathlib import Path
from typing import Any

import numpy as np

from tourmarket.kernel.plan.tourplan import Score
from tourmarket.master.scheduling.progress import Snapshot
from tourmarket.model.errors import InputError
from tourmarket.proto import limits
from tourmarket.proto.codec import Bytes
from tourmarket.proto.documents import DOCUMENTS
from tourmarket.proto.messages import JobStatus, Part

SCHEMA_VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    id TEXT PRIMARY KEY, state TEXT NOT NULL, ended REAL, size INTEGER NOT NULL, status TEXT NOT NULL
);
CREATE INDEX jobs_by_end ON jobs (ended);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE TABLE options (job TEXT PRIMARY KEY, document BLOB NOT NULL);
CREATE TABLE plans (job TEXT PRIMARY KEY, document BLOB NOT NULL);
CREATE TABLE parts (job TEXT NOT NULL, start INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (job, start));
PRAGMA user_version = {SCHEMA_VERSION};
COMMIT;
"""


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = (folder / "lock").open("a")
        except OSError as error:
            raise InputError(f"cannot use {folder} for the state: {error.strerror}") from error
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._database = sqlite3.connect(folder / "jobs.sqlite", check_same_thread=False)
            self._open()
        except (BlockingIOError, sqlite3.Error) as error:
            self._lock.close()
            cause = "another master is using it" if isinstance(error, BlockingIOError) else error
            raise InputError(f"cannot use {folder} for the state: {cause}") from error

    def _open(self) -> None:
        (version,) = self._database.execute("PRAGMA user_version").fetchone()
        if version > SCHEMA_VERSION:
            raise sqlite3.DatabaseError(
                f"its schema is version {version}; this release knows {SCHEMA_VERSION}"
            )
        if not version:
            self._database.execute("PRAGMA auto_vacuum = FULL")  # removed jobs give their space back
            self._database.executescript(_SCHEMA)
        self._database.execute("PRAGMA journal_mode = WAL")
        self._database.execute("PRAGMA synchronous = FULL")
        self._database.execute(f"PRAGMA journal_size_limit = {8 * limits.MIB}")
        self.drop_loose_parts()

    def close(self) -> None:
        self._database.close()
        self._lock.close()

    def add_part(self, part: Part) -> None:
        """A problem goes in part by part, so that running jobs can be saved in between."""
        with self._database as database:
            database.execute("REPLACE INTO parts VALUES (?, ?, ?)", (part.job, part.offset, part.data.data))

    def add(self, job: Snapshot, options: bytes, size: int) -> None:
        """Makes a job of the parts that were added."""
        with self._database as database:
            database.execute("INSERT INTO jobs VALUES (?, '', NULL, ?, '')", (job.status.id, size))
            database.execute("INSERT INTO options VALUES (?, ?)", (job.status.id, options))
            self._update(job, with_plan=True)

    def drop_loose_parts(self, job_id: str | None = None) -> None:
        """Clears up after a submission that did not get through, or after all such."""
        with self._database as database:
            loose = "job NOT IN (SELECT id FROM jobs) AND job = coalesce(?, job)"
            database.execute(f"DELETE FROM parts WHERE {loose}", (job_id,))

    def save(self, jobs: list[tuple[Snapshot, bool]]) -> None:
        """Each job comes with whether its plan has changed."""
        with self._database:
            for job, with_plan in jobs:
                self._update(job, with_plan)

    def _update(self, job: Snapshot, with_plan: bool) -> None:
        status = job.status
        row = status.state, time.time() if status.ended else None, json.dumps(status._asdict()), status.id
        self._database.execute("UPDATE jobs SET state = ?, ended = ?, status = ? WHERE id = ?", row)
        if with_plan:
            plan = {
                "score": job.score and job.score._asdict(),
                "routes": job.routes(),
                "history": job.history,
                "statistics": job.statistics,
            }
            self._database.execute("REPLACE INTO plans VALUES (?, ?)", (status.id, DOCUMENTS.encode(plan)))

    def status(self, job_id: str) -> JobStatus | None:
        return next(iter(self._statuses("id = ?", job_id)), None)

    def unfinished(self) -> list[JobStatus]:
        return self._statuses("ended IS NULL ORDER BY rowid")

    def newest_ended(self, count: int) -> list[JobStatus]:
        return self._statuses("ended IS NOT NULL ORDER BY ended DESC LIMIT ?", count)

    def count_ended(self) -> dict[str, int]:
        states = "state IN ('done', 'cancelled', 'failed')"
        return dict(self._database.execute(f"SELECT state, count(*) FROM jobs WHERE {states} GROUP BY state"))

    def snapshot(self, status: JobStatus) -> Snapshot:
        plan = DOCUMENTS.decode(self._value("SELECT document FROM plans WHERE job = ?", status.id))
        score = plan["score"] and Score(**plan["score"])
        return Snapshot(status, score, lambda: plan["routes"], tuple(plan["history"]), plan["statistics"])

    def options(self, job_id: str) -> bytes:
        return bytes(self._value("SELECT document FROM options WHERE job = ?", job_id))

    def part(self, job_id: str, offset: int) -> Part:
        data = self._value("SELECT data FROM parts WHERE job = ? AND start = ?", job_id, offset)
        size = self._value("SELECT size FROM jobs WHERE id = ?", job_id) or 0
        content: Bytes = np.frombuffer(data or b"", np.uint8)
        return Part(job_id, offset, size, content)

    def remove(self, job_id: str) -> int:
        return self._remove("id = ? AND ended IS NOT NULL", job_id)

    def prune(self, older_than: float) -> int:
        return self._remove("ended <= ?", time.time() - older_than)

    def _remove(self, condition: str, value: object) -> int:
        with self._database as database:
            for table in ("parts", "plans", "options"):
                database.execute(
                    f"DELETE FROM {table} WHERE job IN (SELECT id FROM jobs WHERE {condition})", (value,)
                )
            removed = database.execute(f"DELETE FROM jobs WHERE {condition}", (value,)).rowcount
        self._database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return removed

    def _statuses(self, condition: str, *values: object) -> list[JobStatus]:
        rows = self._database.execute(f"SELECT status FROM jobs WHERE {condition}", values)
        return [JobStatus(**json.loads(status)) for (status,) in rows]

    def _value(self, query: str, *values: object) -> Any:
        rows = self._database.execute(query, values).fetchall()
        return rows[0][0] if rows else None
