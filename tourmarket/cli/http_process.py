"""The master's HTTP server, in a process of its own so that parsing an upload cannot hold up the jobs."""

import json
import logging
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from typing import Any

from tourmarket.model.errors import InputError
from tourmarket.worker import children

_log = logging.getLogger("tourmarket.master")
_RESTART_SECONDS = 5.0


class HttpProcess:
    """`settings` are those that `main` reads."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._settings = settings
        self._check_at = 0.0
        self._start(subprocess.PIPE)
        assert self._child.stdout
        report = json.loads(self._child.stdout.readline() or '{"error": "the HTTP server did not start"}')
        if "error" in report:
            self.close()
            raise InputError(report["error"])
        _log.info("HTTP on %s", report["url"])

    def tend(self) -> None:
        if time.monotonic() > self._check_at:
            self._check_at = time.monotonic() + 0.5
            if (code := self._child.poll()) is not None:
                _log.warning("the HTTP server ended with code %d; restarting it", code)
                self.close()
                self._start(subprocess.DEVNULL)

    def close(self) -> None:
        children.end([self._child], patience=3.0)

    def _start(self, stdout: int) -> None:
        self._child = children.spawn(__name__, self._settings, stdout)
        self._check_at = time.monotonic() + _RESTART_SECONDS


def main() -> None:
    settings = json.loads(sys.stdin.readline())
    from tourmarket.client.client import Client
    from tourmarket.proto.keys import Key
    from tourmarket.web.server import start

    connect = partial(Client, settings["endpoint"], keys=settings["key"] and Key(*settings["key"]))
    try:
        server = start(settings["address"], connect, token=settings["token"], osrm=settings["osrm"])
    except InputError as error:
        print(json.dumps({"error": str(error)}), flush=True)
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        print(json.dumps({"url": server.url}), flush=True)
        sys.stdin.read()
    except KeyboardInterrupt:
        server.stop()
    else:  # the master has died: free the port for its successor at once
        shutil.rmtree(settings["folder"], ignore_errors=True)
    os._exit(0)  # threads may still be waiting for the master


if __name__ == "__main__":
    main()
