"""Jobs, problems and best plans in SQLite. One thread at a time may use a store."""

import fcntl
import json
import shutil
import sqlite3
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from tourmarket.master.scheduling.progress import Snapshot
from tourmarket.master.service import damage
from tourmarket.master.service.reserve import Reserve
from tourmarket.master.service.salvage import salvage
from tourmarket.model.errors import InputError
from tourmarket.proto import limits
from tourmarket.proto.codec import Bytes
from tourmarket.proto.documents import DOCUMENTS
from tourmarket.proto.messages import JobStatus, Part

_Key = TypeVar("_Key")

_HEADROOM_BYTES = 16 * limits.MIB  # new jobs leave this much of the disk for the plans of running ones

SCHEMA_VERSION = 1
_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;  -- removed jobs give their space back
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
    def __init__(self, folder: Path, *, salvaged: Callable[[str], None] | None = None) -> None:
        """With `salvaged`, a damaged file is replaced first, and that function is told the outcome."""
        self.folder, self._file = folder, folder / "jobs.sqlite"
        self._reserve = Reserve(folder / "reserve")
        self._write_error = ""  # of the last write
        self._damaged = self._owes_space = False
        self._loose: set[str] = set()  # jobs that are gone, and whose parts may not be
        with ExitStack() as resources:
            try:
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                lock = resources.enter_context((folder / "lock").open("a"))
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if salvaged:
                    salvaged(salvage(self._file, _SCHEMA, SCHEMA_VERSION))
                self._database = sqlite3.connect(self._file, check_same_thread=False)
                self._database.text_factory = damage.lenient_text
                resources.callback(self._database.close)
                try:
                    self._open()
                except sqlite3.OperationalError:
                    with self._reserve.released():  # even reading needs room, for the log's index
                        self._open()
                self._reserve.fill()
            except (OSError, sqlite3.Error) as error:
                raise InputError(f"cannot use {folder} for the state: {self.explain(error)}") from error
            self._resources = resources.pop_all()

    def _open(self) -> None:
        database = self._database
        # On macOS a plain fsync leaves the data in the drive's cache. Other systems ignore this.
        database.execute("PRAGMA fullfsync = ON")
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version > SCHEMA_VERSION:
            raise sqlite3.NotSupportedError(
                f"its schema is version {version}; this release knows {SCHEMA_VERSION}"
            )
        if not version:
            database.executescript(_SCHEMA)
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")
        database.execute(f"PRAGMA journal_size_limit = {8 * limits.MIB}")
        database.execute(
            "PRAGMA secure_delete = FAST"
        )  # some builds would log a page of zeros for each one freed
        database.execute("PRAGMA temp_store = MEMORY")
        damage.check_tables(database, _SCHEMA)
        self.unfinished()  # a master cannot start without them
        loose = database.execute("SELECT DISTINCT job FROM parts WHERE job NOT IN (SELECT id FROM jobs)")
        self._loose = {job_id for (job_id,) in loose}
        with suppress(sqlite3.OperationalError):  # the next removal tries again
            self._drop_loose_parts()

    def close(self) -> None:
        self._resources.close()

    def explain(self, error: BaseException) -> str:
        """An error of this store's in an operator's words. Any thread may ask."""
        if damage.is_of_the_file(error):
            self._damaged = True
            return damage.remedy(self._file, error)
        if isinstance(error, BlockingIOError):
            return "another master is using it"
        return (isinstance(error, OSError) and error.strerror) or str(error)

    def has_room(self, size: int) -> bool:
        """For a new job. Any thread may ask."""
        return shutil.disk_usage(self.folder).free >= size + _HEADROOM_BYTES

    def fault(self) -> str:
        """Why jobs cannot be kept now, or nothing. It names no path, since anyone may see it."""
        try:
            self.count_ended()
        except sqlite3.DatabaseError as error:
            if not damage.is_of_the_file(error):
                raise
            self._damaged = True
        if self._damaged:
            return "the master's job store is damaged; start the master with --salvage"
        if not self.has_room(0):
            return "the master's disk is full; `tourmarket remove` makes room"
        if self._write_error:
            with suppress(sqlite3.Error), self._writing() as database:
                database.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")  # a write that changes nothing
        return self._write_error and f"the master cannot write to its disk: {self._write_error}"

    def tend(self) -> None:
        """Makes up for what a backup or a full disk has prevented."""
        if self._owes_space:
            self._give_space_back()
        self._reserve.fill()

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._database as database:
                yield database
        except sqlite3.OperationalError as error:
            self._write_error = str(error)
            raise
        self._write_error = ""

    def add_part(self, part: Part) -> None:
        """A problem goes in part by part, so that running jobs can be saved in between."""
        self._loose.discard(part.job)
        with self._writing() as database:
            database.execute("REPLACE INTO parts VALUES (?, ?, ?)", (part.job, part.offset, part.data.data))

    def add(self, job: Snapshot, options: bytes, size: int) -> None:
        """Makes a job of the parts that were added."""
        with self._writing() as database:
            database.execute("INSERT INTO jobs VALUES (?, '', NULL, ?, '')", (job.status.id, size))
            database.execute("INSERT INTO options VALUES (?, ?)", (job.status.id, options))
            self._update(job, with_plan=True)

    def abandon(self, job_id: str) -> None:
        """Clears up after a submission that did not get through."""
        self._loose.add(job_id)
        self._drop_loose_parts()

    def save(self, jobs: list[tuple[Snapshot, bool]]) -> None:
        """Each job comes with whether its plan has changed."""
        with self._writing():
            for job, with_plan in jobs:
                self._update(job, with_plan)

    def _update(self, job: Snapshot, with_plan: bool) -> None:
        status = job.status
        row = status.state, time.time() if status.ended else None, json.dumps(status._asdict()), status.id
        found = self._database.execute("UPDATE jobs SET state = ?, ended = ?, status = ? WHERE id = ?", row)
        if with_plan and found.rowcount:  # it may have been removed while it waited to be saved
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
        return damage.checked_snapshot(status, self._document("plans", status.id))

    def options(self, job_id: str) -> bytes:
        return self._document("options", job_id)

    def part(self, job_id: str, offset: int) -> Part:
        data = self._value("SELECT CAST(data AS BLOB) FROM parts WHERE job = ? AND start = ?", job_id, offset)
        size = self._value("SELECT CAST(size AS INTEGER) FROM jobs WHERE id = ?", job_id) or 0
        content: Bytes = np.frombuffer(data or b"", np.uint8)
        return damage.checked_part(Part(job_id, offset, size, content))

    def remove(self, job_ids: Collection[str]) -> int:
        """Works on a full disk too, where SQLite needs room before it can free any."""
        present = [job_id for job_id in job_ids if self._value("SELECT 1 FROM jobs WHERE id = ?", job_id)]
        try:
            self._delete_jobs(present)
            self._drop_loose_parts()
            self._give_space_back()
        except sqlite3.OperationalError:
            with self._reserve.released():
                self._in_steps(self._delete_jobs, present)
                self._in_steps(self._delete_parts, self._loose_parts())
                self._loose.clear()
        return len(present)

    def prune(self, older_than: float, unsaved: Collection[str] = ()) -> int:
        """`unsaved` are jobs to go with the rest, whose ends the store has not heard of."""
        old = self._database.execute("SELECT id FROM jobs WHERE ended <= ?", (time.time() - older_than,))
        return self.remove({*unsaved, *(job_id for (job_id,) in old)})

    def _delete_jobs(self, job_ids: Sequence[str]) -> None:
        """Leaves their parts, which may be too large for one step, and harm nobody if the master dies."""
        rows = [(job_id,) for job_id in job_ids]
        with self._writing() as database:
            for table, key in (("plans", "job"), ("options", "job"), ("jobs", "id")):
                database.executemany(f"DELETE FROM {table} WHERE {key} = ?", rows)
        self._loose.update(job_ids)

    def _loose_parts(self) -> list[tuple[int]]:
        """The newest first: they lie at the file's end, which shrinks without moving anything."""
        query = "SELECT rowid FROM parts WHERE job = ? AND job NOT IN (SELECT id FROM jobs)"
        return sorted(
            (row for job in self._loose for row in self._database.execute(query, (job,))), reverse=True
        )

    def _delete_parts(self, rows: Sequence[tuple[int]]) -> None:
        with self._writing() as database:
            database.executemany("DELETE FROM parts WHERE rowid = ?", rows)

    def _drop_loose_parts(self) -> None:
        if rows := self._loose_parts():
            self._delete_parts(rows)
        self._loose.clear()

    def _in_steps(self, delete: Callable[[Sequence[_Key]], None], keys: Sequence[_Key]) -> None:
        """Each step is as large as the room that the ones before it have made."""
        done, step = 0, 1
        self._give_space_back()
        while done < len(keys):
            try:
                delete(keys[done : done + step])
                done, step = done + step, 2 * step
            except sqlite3.OperationalError:
                if step == 1:
                    raise
                step //= 2
            finally:
                self._give_space_back()

    def _give_space_back(self) -> None:
        """Does not wait for a reader such as a backup, which needs the old pages; `tend` tries again."""
        self._owes_space = True
        patience = self._value("PRAGMA busy_timeout")
        self._database.execute("PRAGMA busy_timeout = 0")
        try:
            self._owes_space = bool(self._value("PRAGMA wal_checkpoint(TRUNCATE)"))
        finally:
            self._database.execute(f"PRAGMA busy_timeout = {patience}")

    def _statuses(self, condition: str, *values: object) -> list[JobStatus]:
        rows = self._database.execute(
            f"SELECT id, ended, status FROM jobs WHERE {condition}", values
        ).fetchall()
        return [
            damage.checked_status(str(job_id), ended is not None, text, self.options)
            for job_id, ended, text in rows
        ]

    def _document(self, table: str, job_id: str) -> bytes:
        return bytes(self._value(f"SELECT CAST(document AS BLOB) FROM {table} WHERE job = ?", job_id) or b"")

    def _value(self, query: str, *values: object) -> Any:
        rows = self._database.execute(query, values).fetchall()
        return rows[0][0] if rows else None
