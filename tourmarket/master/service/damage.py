"""Tells damaged rows and files from sound ones, and says what to do about them."""

import json
import math
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, get_args

from tourmarket.kernel.plan.tourplan import Score
from tourmarket.master.scheduling.progress import Snapshot
from tourmarket.model.errors import InputError
from tourmarket.model.options import Options
from tourmarket.proto import limits
from tourmarket.proto.documents import DOCUMENTS, load
from tourmarket.proto.messages import ENDED, JobStatus, Part

_LAST_TIME = 2**35  # in Unix time; any calendar can show it


class DamagedJobError(Exception):
    """One job's rows cannot be read. The other jobs are none the worse."""

    def __init__(self, job_id: str, what: str) -> None:
        super().__init__(
            f"the stored {what} of job {job_id} is damaged; `tourmarket remove {job_id}` deletes it"
        )


def is_of_the_file(error: BaseException) -> bool:
    """sqlite3 has a subclass for every error but a corrupt file and one that is no database."""
    return type(error) is sqlite3.DatabaseError


def remedy(file: Path, error: BaseException) -> str:
    return (
        f"{file} is damaged ({error}). Start the master with --salvage to keep the jobs that can be read, "
        f"or stop it and replace {file.name}* with a backup"
    )


def lenient_text(text: bytes) -> str:
    """Damaged text may be no UTF-8."""
    return text.decode(errors="replace")


def check_tables(database: sqlite3.Connection, schema: str) -> None:
    columns = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
    with closing(sqlite3.connect(":memory:")) as model:
        model.executescript(schema)
        if missing := set(model.execute(columns)) - set(database.execute(columns)):
            raise sqlite3.DatabaseError(f"it has no column {'.'.join(min(missing))}")


def checked_status(job_id: str, ended: bool, text: Any, options: Callable[[str], bytes]) -> JobStatus:
    """A job whose status cannot be read counts as failed, so that it can be listed, fetched and removed."""
    with suppress(ValueError, TypeError, RecursionError):
        status = JobStatus(**json.loads(text))
        if (
            all(map(_is_of_type, status, JobStatus.__annotations__.values()))
            and status.id == job_id
            and status.state in (ENDED if ended else ("queued", "running"))
            and 0 <= status.submitted < _LAST_TIME
        ):
            return status
    try:
        chosen = load(Options, options(job_id))
    except InputError:
        chosen = Options()
    message = str(DamagedJobError(job_id, "status"))
    return JobStatus(job_id, "", "failed", 0, chosen.method, chosen.objective, 0.0, None, message=message)


def checked_snapshot(status: JobStatus, document: bytes) -> Snapshot:
    with suppress(ValueError, TypeError, LookupError, AttributeError):
        plan = DOCUMENTS.decode(document)
        score = plan["score"] and Score(**plan["score"])
        routes, history, statistics = plan["routes"], tuple(plan["history"]), plan["statistics"]
        numbers = [*(score or ()), *(statistics or {}).values(), *(n for point in history for n in point)]
        whole_numbers = [n for vehicle, route in (routes or {}).items() for n in (vehicle, *route)]
        if all(isinstance(n, int | float) for n in numbers) and all(
            isinstance(n, int) for n in whole_numbers
        ):
            return Snapshot(status, score, lambda: routes, history, statistics)
    raise DamagedJobError(status.id, "plan")


def checked_part(part: Part) -> Part:
    """No part starts between two others or past the end, so an empty one is right there."""
    expected = (
        0 if part.offset % limits.PART_BYTES else min(limits.PART_BYTES, max(0, part.size - part.offset))
    )
    if len(part.data) != expected or not 0 < part.size <= limits.PROBLEM_BYTES:
        raise DamagedJobError(part.job, "problem")
    return part


def _is_of_type(value: object, annotation: Any) -> bool:
    kinds = get_args(annotation) or (annotation,)
    if isinstance(value, float):
        return float in kinds and not math.isnan(value)
    return isinstance(value, kinds) or (isinstance(value, int) and float in kinds)
