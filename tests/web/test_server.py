import base64
import os
import signal
import socket
from contextlib import suppress

import pytest

from tests.support.cluster import Cluster, alive, children_of, until
from tests.support.site import Site, line_request
from tourmarket.model.errors import InputError
from tourmarket.web import server
from tourmarket.web.guard import MAX_BODY

POSTED = ("/", "/jobs", "/live/columns", "/live/0/edit", "/live/0/edit.csv", "/live/0/replan")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
        {"Host": "other.example", "Origin": "http://other.example"},
    ],
    ids=str,
)
def test_other_sites_cannot_post(site, headers):
    before = site.get("/jobs").json
    assert {site.post(path, line_request(), headers).status for path in POSTED} == {403}
    assert len(site.get("/jobs").json["jobs"]) == len(before["jobs"])


def test_its_own_page_may_post_and_other_sites_may_link_to_it(site):
    assert site.post("/", line_request(), {"Origin": site.url, "Sec-Fetch-Site": "same-origin"}).status == 200
    page = site.get("/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert (page.status, page.headers["X-Frame-Options"]) == (200, "DENY")


def test_a_large_body_is_refused_before_it_is_sent(site):
    answer = site.post("/", b"", {"Content-Length": str(MAX_BODY + 1)})
    assert (answer.status, answer.json["code"]) == (413, 4)


def test_a_body_of_unstated_length_is_refused_as_it_passes_the_limit(site):
    assert site.post("/jobs", (bytes(MAX_BODY // 64) for _ in range(65))).status == 413


def test_jobs_go_on_while_the_http_process_is_held_up(site):
    (http,) = children_of(site.cluster.master.pid)
    job = site.cluster.client().job(site.start_job("time_limit=0.5").removeprefix("/jobs/"))
    os.kill(http, signal.SIGSTOP)
    try:
        assert job.result().feasible
    finally:
        os.kill(http, signal.SIGCONT)


def test_a_token_guards_all_but_health_and_no_worker_is_no_health(guarded):
    def basic(password):
        return {"Authorization": "Basic " + base64.b64encode(f"any:{password}".encode()).decode()}

    assert {guarded.get(path).status for path in ("/", "/jobs", "/workers", "/metrics")} == {401}
    assert {guarded.post(path).status for path in POSTED} | {guarded.get("/live/0/edit").status} == {401}
    for wrong in (
        basic("sésame"),
        {"Authorization": "Bearer sesam"},
        {"Authorization": "sesam"},
        {"Authorization": "Basic é"},
    ):
        assert guarded.post("/", line_request(), wrong).status == 401
    assert guarded.get("/jobs", {"Authorization": "sesame"}).json.keys() == {"jobs"}
    assert guarded.get("/jobs", {"Authorization": "Bearer sesame", "Host": "planner"}).json.keys() == {"jobs"}
    assert guarded.get("/health").status == 503
    queued = guarded.post("/jobs", line_request(), basic("sesame")).json
    assert guarded.get(f"/jobs/{queued['id']}/result.json", basic("sesame")).status == 409
    answer = guarded.post("/", line_request(), basic("sesame"))
    assert (answer.status, answer.json["error"]) == (503, "no worker is connected")


def test_the_server_is_started_again_and_ends_with_its_master(tmp_path):
    def answers():
        with suppress(OSError):
            return site.get("/jobs").status == 200

    with Cluster(tmp_path) as cluster:
        site = Site(cluster)
        (first,) = children_of(cluster.master.pid)
        os.kill(first, signal.SIGKILL)
        until(lambda: not alive(first) and answers())
        (second,) = children_of(cluster.master.pid)
        cluster.kill_master()
        until(lambda: not alive(second))


def test_an_address_that_cannot_be_served_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for address, cause in (("web", "HOST:PORT"), (f"0.0.0.0:{port}", "TOKEN"), (f"{port}", "in use")):
            with pytest.raises(InputError, match=cause):
                server.start(address, dict)
