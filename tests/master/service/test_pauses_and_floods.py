"""Processes that stand still, and peers that send without end."""

import time
from contextlib import ExitStack, suppress

import numpy as np
import pytest
import zmq

from tests.support.cluster import alive, children_of, is_whole, paused, resident_megabytes, uniform, until
from tests.support.peers import Peer
from tests.support.site import Site
from tourmarket import UnreachableError
from tourmarket.proto import limits
from tourmarket.proto import messages as wire
from tourmarket.proto.sockets import Link


def test_the_master_outlives_connections_that_filled_and_broke_while_it_was_paused(cluster):
    """With ZeroMQ's heartbeats on either side, libzmq aborts here."""
    cluster.start_master()
    with zmq.Context() as context, ExitStack() as closing:
        links = [Link(context, cluster.endpoint) for _ in range(20)]
        for link in links:
            closing.callback(link.close)
            until(lambda link=link: link.wait(0) and link.connected)
        with paused(cluster.master.pid):
            for _ in range(22):
                for link in links * 10:
                    link.send(wire.Beat(0))
                time.sleep(0.1)
            closing.close()
    assert cluster.client(timeout=5).jobs() == []
    time.sleep(0.2)
    assert cluster.master.poll() is None, cluster.log("master")


def test_a_job_outlives_pauses_of_the_master_and_of_the_workers(cluster, monkeypatch):
    cluster.set_limits(SILENCE_SECONDS=0.7)
    supervisor = cluster.start_worker(processes=2)
    cluster.start_master("--lease", 0.5)
    client = cluster.client()
    job = client.submit(uniform(100), time_limit=1000)
    until(lambda: job.status().workers == 2 and job.routes())
    workers = children_of(supervisor.pid)

    monkeypatch.setattr(limits, "SILENCE_SECONDS", 0.7)
    impatient = cluster.client(timeout=0.5)
    assert not impatient.job(job.id).status(wait=1).ended  # a long wait is no silence
    losses = cluster.log("worker").count("lost the master")
    with paused(cluster.master.pid):
        with pytest.raises(UnreachableError, match="no master answers"):
            impatient.jobs()
        until(lambda: cluster.log("worker").count("lost the master") >= losses + 2)
    until(lambda: cluster.log("worker").count("joined") >= losses + 4 and job.status().workers == 2)

    with paused(*workers):
        until(lambda: not client.workers())
    until(lambda: sum(worker.tasks > 1 for worker in client.workers()) == 2)
    assert job.cancel().state == "cancelled" and is_whole(job.result())
    assert children_of(supervisor.pid) == workers


def test_a_flood_takes_bounded_memory_and_turns_nobody_else_away(cluster):
    cluster.start_master()
    client = cluster.client()
    job = client.submit(uniform(400, coordinates=None, distances=1 - np.eye(401)))
    before = peak = resident_megabytes(cluster.master.pid)
    frames = [wire.encode(wire.Fetch(job.id, 0))] * 8 + [bytes(limits.MIB)]
    with Peer(cluster.endpoint, sndhwm=50, rcvhwm=1) as flooder:  # it reads none of the answers
        for _ in range(150):
            for frame in frames:
                flooder.send(frame)
            peak = max(peak, resident_megabytes(cluster.master.pid))
            assert job.status().state == "queued" and client.counts() == {"queued": 1}
        for _ in range(20_000):
            with suppress(zmq.Again):
                flooder.socket.send(frames[0], zmq.DONTWAIT)
        assert client.counts() == {"queued": 1}
    assert peak - before < 250
    assert job.cancel().state == "cancelled"


def test_a_frozen_http_process_is_replaced(cluster):
    cluster.set_limits(HTTP_SILENCE_SECONDS=1.0)
    site = Site(cluster)
    (first,) = children_of(cluster.master.pid)
    time.sleep(1.5)
    assert site.get("/jobs").status == 200 and "was frozen" not in cluster.log("master")
    with paused(first):
        until(lambda: not alive(first))

    def answers():
        with suppress(ConnectionError):
            return site.get("/jobs").status == 200

    until(answers)
    assert cluster.log("master").count("was frozen") == 1
