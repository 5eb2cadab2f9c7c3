"""The master's HTTP server, in a process of its own so that parsing an upload cannot hold up the jobs."""

import json
import logging
import os
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import partial
from typing import Any

from tourmarket.model.errors import InputError
from tourmarket.proto import limits
from tourmarket.worker import children

_log = logging.getLogger("tourmarket.master")
_RESTART_SECONDS = 5.0
_PULSE_SECONDS = 0.25


class HttpProcess:
    """`settings` are those that `main` reads. It writes one line of report, and then its pulse."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._settings = settings
        self._silence = 0.0
        self._start()
        assert self._child.stdout
        report = json.loads(self._child.stdout.readline() or '{"error": "the HTTP server did not start"}')
        if "error" in report:
            self.close()
            raise InputError(report["error"])
        _log.info("HTTP on %s", report["url"])
        address = report["url"].removeprefix("http://")
        self._settings = {**settings, "address": address}  # a successor keeps a port that the system chose
        self._check_at = 0.0

    def tend(self) -> None:
        if time.monotonic() < self._check_at:
            return
        self._check_at = time.monotonic() + _PULSE_SECONDS
        # Counted by checks, so that a pause of the master itself adds nothing.
        self._silence = 0.0 if self._has_pulse() else self._silence + _PULSE_SECONDS
        if (code := self._child.poll()) is not None:
            _log.warning("the HTTP server ended with code %d; restarting it", code)
            self.close()
            self._start()
        elif self._silence >= limits.HTTP_SILENCE_SECONDS:
            _log.warning("the HTTP server was frozen for %g s; killing it", self._silence)
            self._child.kill()
            self._silence = 0.0

    def close(self) -> None:
        children.end([self._child], patience=3.0)

    def _start(self) -> None:
        self._child = children.spawn(__name__, self._settings, subprocess.PIPE)
        self._check_at, self._silence = time.monotonic() + _RESTART_SECONDS, 0.0

    def _has_pulse(self) -> bool:
        assert self._child.stdout
        pipe = self._child.stdout.fileno()
        os.set_blocking(pipe, False)
        try:
            return bool(os.read(pipe, 65536))
        except BlockingIOError:
            return False


def _relay(pulse: threading.Event) -> None:
    """Tells the master that the server is alive, until the master ends."""
    with suppress(BrokenPipeError):
        while not select.select([sys.stdin], [], [], _PULSE_SECONDS)[0]:
            if pulse.is_set():
                pulse.clear()
                os.write(sys.stdout.fileno(), b".")


def main() -> None:
    settings = json.loads(sys.stdin.readline())
    from tourmarket.client.client import Client
    from tourmarket.proto.keys import Key
    from tourmarket.roads.source import RoadSource
    from tourmarket.web.server import start

    tempfile.tempdir = settings["folder"]  # which is removed, although this process ends abruptly
    connect = partial(Client, settings["endpoint"], keys=settings["key"] and Key(*settings["key"]))
    try:
        server = start(settings["address"], connect, token=settings["token"], roads=RoadSource.of(settings))
    except InputError as error:
        print(json.dumps({"error": str(error)}), flush=True)
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        print(json.dumps({"url": server.url}), flush=True)
        _relay(server.pulse)
    except KeyboardInterrupt:
        server.stop()
    else:  # the master has died: free the port for its successor at once
        shutil.rmtree(settings["folder"], ignore_errors=True)
    os._exit(0)  # threads may still be waiting for the master


if __name__ == "__main__":
    main()
