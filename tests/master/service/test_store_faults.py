"""A full disk, damaged rows, a damaged file, and a backup in progress."""

import shutil
import sqlite3
import subprocess
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from tests.support.cluster import Cluster, is_whole, run, uniform, until
from tests.support.site import Site
from tourmarket.client.client import BusyError, UnknownJobError, store_fault
from tourmarket.client.connection import DamagedError
from tourmarket.master.scheduling.progress import Snapshot
from tourmarket.master.service.store import Store
from tourmarket.proto.messages import JobStatus

ENDED = ("sound", "text", "bytes", "type", "plan", "no plan", "problem", "no problem")
QUEUED = ("waiting", "waiting text", "waiting options")


def of_megabytes(megabytes):
    stops = int((megabytes * 2**20 / 8) ** 0.5)
    return uniform(stops, coordinates=None, distances=1 - np.eye(stops + 1))


@pytest.fixture
def small_disk(cluster):
    """The state folder as a file system of its own: a prefix for commands that use it, and its path."""
    state = cluster.folder / "state"
    state.mkdir()
    if not (shutil.which("unshare") and shutil.which("nsenter")):
        pytest.skip("needs unshare and nsenter")
    script = 'mount -t tmpfs -o size=64m tmpfs "$0" && echo mounted && exec cat'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, state]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("needs user namespaces")
        prefix = ["nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials"]
        yield prefix, Path(f"/proc/{holder.pid}/root{state}")


def fill(disk):
    with suppress(OSError), (disk / "filler").open("ab", buffering=0) as filler:
        while True:
            filler.write(bytes(2**20))
    assert shutil.disk_usage(disk).free == 0


def test_jobs_can_be_removed_from_a_full_disk(cluster, small_disk):
    prefix, disk = small_disk
    cluster.start_master(prefix=prefix)
    client = cluster.client()
    first, second = (client.submit(of_megabytes(size)) for size in (10, 12))  # each more than the reserve
    unsaved, pruned, kept = (client.submit(uniform(9, seed)) for seed in range(3))
    first.cancel(), second.cancel()
    assert store_fault(client) == ""

    fill(disk)
    assert "disk is full" in store_fault(client)
    with pytest.raises(BusyError, match="disk is full"):
        client.submit(uniform(9))
    first.remove()
    assert shutil.disk_usage(disk).free > 9 * 2**20

    fill(disk)
    unsaved.cancel(), pruned.cancel()
    assert "cannot save jobs" in cluster.log("master")
    unsaved.remove()
    fill(disk)
    assert (client.prune(1000), client.prune(0)) == (0, 2)
    assert shutil.disk_usage(disk).free > 11 * 2**20

    cluster.master.terminate()
    cluster.master.wait()
    fill(disk)
    cluster.start_master(prefix=prefix)
    assert [status.id for status in client.jobs()] == [kept.id]
    (disk / "filler").unlink()
    assert store_fault(client) == "" and client.submit(uniform(9)).status().state == "queued"


def test_health_follows_the_disk(cluster, small_disk):
    prefix, disk = small_disk
    cluster.start_master = partial(cluster.start_master, prefix=prefix)
    site = Site(cluster, workers=1)
    fill(disk)
    answer = site.get("/health")
    assert answer.status == 503 and "disk is full" in answer.json["error"]
    (disk / "filler").unlink()
    assert site.get("/health").status == 200


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A state folder at rest, and its jobs' ids by name."""
    with Cluster(tmp_path_factory.mktemp("stored")) as cluster:
        worker = cluster.start_worker()
        cluster.start_master()
        client = cluster.client()
        jobs = {name: client.submit(uniform(9), iterations=5) for name in ENDED}
        assert all(is_whole(job.result()) for job in jobs.values())
        worker.terminate()
        worker.wait()
        jobs |= {name: client.submit(uniform(9), iterations=5) for name in QUEUED}
    return cluster.folder / "state", {name: job.id for name, job in jobs.items()}


@pytest.fixture
def ids(stored, cluster):
    """Also gives the cluster a copy of that folder."""
    shutil.copytree(stored[0], cluster.folder / "state")
    return stored[1]


def file_of(cluster):
    return cluster.folder / "state" / "jobs.sqlite"


def overwrite_table(file, table):
    with closing(sqlite3.connect(file)) as database:
        ((page, size),) = database.execute(
            "SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name = ?", (table,)
        )
    with file.open("r+b") as content:
        content.seek((page - 1) * size)
        content.write(b"\xa5" * size)


def test_a_damaged_row_harms_only_its_own_job(cluster, ids):
    edits = {
        "text": "UPDATE jobs SET status = '{' WHERE id = ?",
        "bytes": "UPDATE jobs SET status = CAST(x'ff00fe' AS TEXT) WHERE id = ?",
        "type": "UPDATE jobs SET status = json_set(status, '$.seconds', 'many') WHERE id = ?",
        "plan": "UPDATE plans SET document = substr(document, 1, 30) WHERE job = ?",
        "no plan": "DELETE FROM plans WHERE job = ?",
        "problem": "UPDATE parts SET data = zeroblob(length(data)) WHERE job = ?",
        "no problem": "DELETE FROM parts WHERE job = ?",
        "waiting text": "UPDATE jobs SET status = '[]' WHERE id = ?",
        "waiting options": "UPDATE options SET document = 7 WHERE job = ?",
    }
    with closing(sqlite3.connect(file_of(cluster))) as database, database:
        for name, edit in edits.items():
            assert database.execute(edit, (ids[name],)).rowcount == 1
    cluster.start_worker()
    cluster.start_master()
    client = cluster.client()
    jobs = {name: client.job(job_id) for name, job_id in ids.items()}
    assert is_whole(jobs["sound"].result()) and is_whole(jobs["waiting"].result())
    assert "cannot be resumed" in jobs["waiting options"].status(wait=30).message
    listed = {status.id: status for status in client.jobs()}
    assert listed.keys() == set(ids.values())
    for name in ("text", "bytes", "type", "waiting text"):
        assert listed[ids[name]].state == "failed" and f"remove {ids[name]}" in listed[ids[name]].message
    assert is_whole(jobs["text"].result(wait=False))
    for name in ("plan", "no plan", "problem", "no problem"):
        with pytest.raises(DamagedError, match=f"{name.split()[-1]} of job {ids[name]} is damaged"):
            jobs[name].result()
    assert store_fault(client) == ""
    for name in edits:
        jobs[name].remove()
    assert client.counts() == {"done": 2}


@pytest.mark.parametrize(("harm", "left"), [("header", 0), ("cut", 11), ("jobs", 0), ("dropped", 11)])
def test_a_file_too_damaged_to_start_on_is_refused_with_the_remedy(cluster, ids, harm, left):
    file = file_of(cluster)
    if harm == "jobs":
        overwrite_table(file, "jobs")
    elif harm == "dropped":
        with closing(sqlite3.connect(file)) as database:
            database.execute("DROP TABLE plans")
    else:
        content = file.read_bytes()
        file.write_bytes(content[:-4096] if harm == "cut" else b"?" * 100 + content[100:])
    before = file.read_bytes()
    refused = run("master", "--bind", cluster.endpoint, "--state", file.parent)
    assert refused.returncode == 2 and "is damaged" in refused.stderr and "--salvage" in refused.stderr
    assert file.read_bytes() == before
    cluster.start_master("--salvage")
    assert len(cluster.client().jobs()) == left and f"salvaged {left} jobs" in cluster.log("master")
    assert [kept.read_bytes() for kept in file.parent.glob("damaged-*/jobs.sqlite")] == [before]


def test_damage_that_shows_later_is_reported_and_its_remedy_works(cluster, ids):
    file = file_of(cluster)
    overwrite_table(file, "sqlite_autoindex_plans_1")
    cluster.start_master()
    client = cluster.client()
    with pytest.raises(DamagedError, match=r"jobs\.sqlite is damaged.*--salvage"):
        client.job(ids["sound"]).result()
    assert "damaged" in store_fault(client) and "--salvage" in cluster.log("master")
    assert client.job(ids["waiting"]).cancel().state == "cancelled"
    cluster.master.terminate()
    assert cluster.master.wait() == 0

    cluster.start_master("--salvage")
    assert is_whole(client.job(ids["sound"]).result()) and store_fault(client) == ""
    assert client.counts() == {"done": len(ENDED), "cancelled": 1, "queued": len(QUEUED) - 1}


def test_salvage_passes_over_a_bad_page_and_leaves_a_sound_file_alone(tmp_path):
    file, told = tmp_path / "jobs.sqlite", []
    with closing(Store(tmp_path)) as store:
        for number in range(200):
            status = JobStatus(f"job{number}", "", "done", 0, "auto", "cost", 1.0, None)
            store.add(Snapshot(status), b"", 1)
    sound = file.read_bytes()
    Store(tmp_path, salvaged=told.append).close()
    assert "needs no salvage" in told[0] and file.read_bytes() == sound

    start = sound.index(b'{"id": "job100"') // 4096 * 4096
    file.write_bytes(sound[:start] + bytes(4096) + sound[start + 4096 :])
    lost = sound[start : start + 4096].count(b'{"id": "job')
    with closing(Store(tmp_path, salvaged=told.append)) as store:
        assert store.status("job0").state == store.status("job199").state == "done"
        assert store.status("job100") is None and store.count_ended() == {"done": 200 - lost}


def test_removal_does_not_wait_for_a_backup_and_frees_its_room_afterwards(cluster):
    cluster.start_master()
    job = cluster.client().submit(of_megabytes(5))
    job.cancel()
    file = file_of(cluster)
    with closing(sqlite3.connect(file)) as backup:
        backup.execute("BEGIN")
        assert backup.execute("SELECT count(*) FROM jobs").fetchall() == [(1,)]
        job.remove()
        with pytest.raises(UnknownJobError):
            job.status()
        assert backup.execute("SELECT count(*) FROM jobs").fetchall() == [(1,)]
    until(lambda: sum(path.stat().st_size for path in file.parent.glob("jobs.sqlite*")) < 2**20)


def test_the_store_flushes_the_drive_and_never_waits_to_free_room(tmp_path):
    with closing(Store(tmp_path)) as store:
        database, statements = store._database, []
        assert database.execute("PRAGMA fullfsync").fetchall() == [(1,)]
        database.set_trace_callback(statements.append)
        store.prune(0)
        assert (
            statements[statements.index("PRAGMA wal_checkpoint(TRUNCATE)") - 1] == "PRAGMA busy_timeout = 0"
        )
