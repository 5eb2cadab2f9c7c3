"""Clients, a master and workers as processes, in good times and bad."""

import os
import resource
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from benchmarks import faults
from tests.support.cluster import alive, children_of, is_whole, run, uniform, until
from tests.support.peers import Peer
from tourmarket import InputError, Problem, Vehicle
from tourmarket.client.client import BusyError, NoPlanError, UnknownJobError
from tourmarket.model.options import Options
from tourmarket.proto import limits
from tourmarket.proto import messages as wire
from tourmarket.proto.documents import DOCUMENTS


def with_matrix(stops):
    points = uniform(stops).coordinates
    return uniform(stops, coordinates=None, distances=np.linalg.norm(points[:, None] - points, axis=2))


def submission(job_id, problem):
    document = np.frombuffer(DOCUMENTS.encode(problem), np.uint8)
    return wire.Submit(job_id, len(document), DOCUMENTS.encode(Options(iterations=5)), document)


def test_a_short_job_passes_long_ones_and_cancel_keeps_their_plans(running):
    client = running.client()
    longs = [client.submit(uniform(100, seed), time_limit=1000) for seed in range(3)]
    assert is_whole(client.submit(uniform(30), time_limit=0.1).result())
    for job in longs:
        until(job.routes)
        so_far = job.result(wait=False)
        with pytest.raises(InputError, match="cancel it first"):
            job.remove()
        assert job.cancel().state == "cancelled"
        assert job.result().cost <= so_far.cost
    assert all(0 < worker.busy <= 1 for worker in client.workers() if worker.tasks)


def test_a_large_problem_travels_in_parts_and_is_shared_by_a_hosts_workers(running):
    client = running.client()
    job = client.submit(with_matrix(600), time_limit=1000)

    def mapped_files():
        maps = [
            Path(f"/proc/{pid}/maps").read_text().splitlines()
            for pid in children_of(running.processes[0].pid)
        ]
        inodes = [
            {line.split()[4] for line in lines if "/tourmarket-" in line and " r--s " in line}
            for lines in maps
        ]
        return all(inodes) and inodes

    first, second = until(mapped_files)
    assert first == second
    until(job.routes)
    job.cancel()
    assert is_whole(running.client().job(job.id).result())


def test_one_client_serves_many_threads(running):
    client = running.client()
    with ThreadPoolExecutor(4) as pool:
        plans = pool.map(lambda n: client.submit(uniform(10 + n), iterations=20).result(), range(8))
        assert [sum(len(route.stops) for route in plan.routes) for plan in plans] == list(range(10, 18))


def test_a_repeated_submission_makes_one_job(running):
    client = running.client()
    with Peer(running.endpoint) as peer:
        for _ in range(3):
            peer.send(submission("twice", uniform(9)))
        assert {peer.expect(wire.Status).status["id"] for _ in range(3)} == {"twice"}
        client.job("twice").result()
        assert peer.ask(submission("twice", uniform(9))).status["state"] == "done"
    assert [job.id for job in client.jobs()].count("twice") == 1


def test_the_sender_of_a_bad_message_learns_why(running):
    with Peer(running.endpoint) as peer:
        assert peer.ask(b"GET / HTTP/1.1").code == "malformed"
        assert "version 7" in peer.ask(b"TM\x07\x00\x00\x00\x00\x00").reason
        assert peer.ask(wire.Stop(1)).code == "malformed"
        assert peer.ask(wire.Upload(np.zeros(3, np.uint8))).code == "malformed"
        peer.socket.send_multipart([b"two", b"frames"])
        assert "one frame" in peer.expect(wire.Refused).reason
        request = submission("bad", uniform(9))
        assert "bytes in a problem" in peer.ask(request._replace(size=limits.PROBLEM_BYTES + 1)).reason
        assert peer.ask(request._replace(data=request.data[::-1])).code == "input"
    with pytest.raises(InputError, match="no_such"):
        running.client().submit(uniform(9), parameters={"no_such": 1})
    with pytest.raises(UnknownJobError):
        running.client().job("bad").status()


def test_without_workers_jobs_wait_up_to_the_stated_limit(cluster):
    cluster.start_master("--max-jobs", 2)
    client = cluster.client()
    assert client.submit(Problem(coordinates=[(0, 0)], vehicles=Vehicle())).result().cost == 0
    first, _ = client.submit(uniform(9)), client.submit(uniform(9))
    assert first.status(wait=0.1)[8:] == (0, 0, None, None, 0, "waiting for a worker")
    with pytest.raises(BusyError, match="limit of 2"):
        client.submit(uniform(9))
    first.cancel()
    with pytest.raises(NoPlanError, match="cancelled"):
        first.result()
    assert client.counts() == {"done": 1, "cancelled": 1, "queued": 1}
    assert (client.prune(1000), client.prune(0), client.counts()) == (0, 2, {"queued": 1})
    second = run("master", "--bind", "tcp://127.0.0.1:0", "--state", cluster.folder / "state")
    assert second.returncode == 2 and "another master" in second.stderr


def test_a_killed_master_resumes_and_everyone_reconnects(cluster):
    cluster.start_worker()
    cluster.start_master()
    job = cluster.client().submit(uniform(200), time_limit=1000)
    early = until(lambda: (status := job.status()).value and status)
    until(lambda: job.status().seconds > early.seconds + 2)
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(job.result)
        cluster.kill_master()
        cluster.start_master()
        resumed = job.status()
        assert resumed.value <= early.value and resumed.seconds >= early.seconds
        until(lambda: job.status().state == "running")
        job.cancel()
        assert is_whole(waiting.result()) and waiting.result().cost <= resumed.value + 1e-6
    cluster.master.terminate()
    assert cluster.master.wait() == 0
    cluster.start_master()
    assert cluster.client().job(job.id).result().cost == waiting.result().cost


def test_frozen_and_killed_workers_are_made_up_for(cluster):
    supervisor = cluster.start_worker(processes=2)
    cluster.start_master("--lease", 1)
    client = cluster.client()
    until(lambda: len(client.workers()) == 2)
    frozen, killed = children_of(supervisor.pid)
    os.kill(frozen, signal.SIGSTOP)
    try:
        job = client.submit(uniform(100), iterations=2000)
        os.kill(killed, signal.SIGKILL)
        assert is_whole(job.result())
        until(lambda: "silent" in cluster.log("master") or "lease ran out" in cluster.log("master"))
    finally:
        os.kill(frozen, signal.SIGCONT)
    until(lambda: len(client.workers()) == 2)
    children = children_of(supervisor.pid)
    supervisor.terminate()
    assert supervisor.wait() == 0 and not any(map(alive, children))
    until(lambda: not client.workers())


def test_bad_workers_fail_a_job_only_by_dying_of_it(cluster):
    cluster.start_master("--lease", 4)
    client = cluster.client()
    poison = client.submit(uniform(20), iterations=10)
    for number in range(3):
        with Peer(cluster.endpoint) as peer:
            peer.take_task(f"victim{number}")
        until(lambda: not client.workers())
    with pytest.raises(RuntimeError, match="brought down 3 workers"):
        poison.result()
    job = client.submit(uniform(20), iterations=10)
    for node in (-5, 1, 21, 2**31 - 1):
        with Peer(cluster.endpoint) as peer:
            task = peer.take_task("liar")
            plan = [np.int32(array) for array in ([0], [20], [node] * 20, [], [19])]
            peer.send(wire.Result(task.task, 0.0, {"plan": plan}))
            assert "result is invalid" in peer.expect(wire.Refused).reason
    cluster.start_worker()
    assert is_whole(job.result())


def test_a_full_disk_refuses_new_jobs_and_corrupts_nothing(cluster):
    cluster.start_worker()
    cluster.start_master()
    client = cluster.client()
    job = client.submit(uniform(50), time_limit=1000)
    until(job.routes)
    unlimited = resource.prlimit(cluster.master.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(cluster.master.pid, resource.RLIMIT_FSIZE, (4096, unlimited[1]))  # no file can grow
    with pytest.raises(BusyError, match="state folder"):
        client.submit(with_matrix(400))
    job.cancel()
    plan = job.result()
    resource.prlimit(cluster.master.pid, resource.RLIMIT_FSIZE, unlimited)
    until(lambda: "saving works again" in cluster.log("master"))
    cluster.kill_master()
    with closing(sqlite3.connect(cluster.folder / "state" / "jobs.sqlite")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    cluster.start_master()
    assert [(status.id, status.value) for status in client.jobs()] == [(job.id, pytest.approx(plan.cost))]


def test_a_store_of_a_later_release_is_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    refused = run("master", "--bind", "tcp://127.0.0.1:0", "--state", tmp_path)
    assert refused.returncode == 2 and "version 99" in refused.stderr


def test_random_kills_lose_no_job(tmp_path):
    report = faults.fault_run(tmp_path, jobs=16, seed=1, seconds_between_kills=0.7, master_kill_every=3)
    assert (report.lost, report.invalid, report.failed, report.listed) == (0, 0, 0, 16)
    assert report.worker_kills and report.master_kills
