"""A real master with --http on loopback, and a plain HTTP client of it."""

import json
from contextlib import closing
from http.client import HTTPConnection, HTTPMessage
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.support.cluster import free_port, until

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


class Answer(NamedTuple):
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Site:
    def __init__(self, cluster, *options, workers=0):
        pytest.importorskip("uvicorn")
        self.cluster = cluster
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        cluster.start_master("--http", self.port, *options)
        until(lambda: self.url in cluster.log("master"))
        if workers:
            cluster.start_worker(processes=workers)
            until(lambda: self.get("/health").status == 200)

    def connect(self):
        return closing(HTTPConnection("127.0.0.1", self.port, timeout=60))

    def ask(self, method, path, body=None, headers=None):
        with self.connect() as connection:
            connection.request(
                method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {}
            )
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def get(self, path, headers=None):
        return self.ask("GET", path, None, headers)

    def post(self, path, body=b"", headers=None):
        return self.ask("POST", path, body, headers)

    def post_form(self, path, **fields):
        """A field that is a path is sent as a file."""
        body = b""
        for key, value in fields.items():
            is_file = hasattr(value, "read_bytes")
            name = f'name="{key}"' + (f'; filename="{value.name}"' if is_file else "")
            body += f"--cut\r\nContent-Disposition: form-data; {name}\r\n\r\n".encode()
            body += (value.read_bytes() if is_file else str(value).encode()) + b"\r\n"
        return self.post(path, body + b"--cut--\r\n", {"Content-Type": "multipart/form-data; boundary=cut"})

    def start_job(self, query):
        """The path of a new job for the example instance."""
        answer = self.post(f"/jobs?{query}", (EXAMPLES / "uniform-100.vrp").read_bytes())
        assert answer.status == 201, answer.body
        return f"/{answer.headers['Location']}"


def line_request(**options):
    """Two jobs on a line from the depot, 10 and 20 away: every tour of both takes 40."""
    return {
        "vehicles": [{"id": 7, "start_index": 0, "end_index": 0}],
        "jobs": [{"id": 1, "location_index": 1}, {"id": 2, "location_index": 2}],
        "matrices": {"car": {"durations": [[0, 10, 20], [10, 0, 10], [20, 10, 0]]}},
        "options": options,
    }
