"""Starts workers on other machines, and ends them. A worker started here lives while its input is open."""

import json
import logging
import shlex
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.proto.keys import Key

_log = logging.getLogger("tourmarket.launch")

_SSH_OPTIONS = ("BatchMode=yes", "ConnectTimeout=10", "ServerAliveInterval=10", "ServerAliveCountMax=3")
_SETTLED_SECONDS = 15.0  # a session that lasted so long was sound, and is worth opening again
_RETRY_SECONDS = 5.0


class Order(NamedTuple):
    endpoint: str
    key: Key | None
    processes: int | None

    def start(self, command: Callable[[list[str]], list[str]]) -> subprocess.Popen[bytes]:
        """`command` wraps the worker's arguments. The key goes by its input, which no process list shows."""
        arguments = ["worker", "--connect", self.endpoint, "--insecure", "--launched"]
        if self.processes:
            arguments += ["--processes", str(self.processes)]
        # A session of its own: Ctrl-C is for the launcher, which then ends its workers in good order.
        child = subprocess.Popen(command(arguments), stdin=subprocess.PIPE, bufsize=0, start_new_session=True)
        assert child.stdin
        with suppress(BrokenPipeError):
            child.stdin.write(json.dumps({"key": self.key}).encode() + b"\n")
        return child


def release(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        assert child.stdin
        child.stdin.close()
    deadline = time.monotonic() + 8
    for child in children:
        try:
            child.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def read_hosts(path: str) -> list[tuple[str, int | None]]:
    """Each line is `DESTINATION [PROCESSES]`; # starts a comment."""
    try:
        with open(path, encoding="utf-8-sig") as file:
            lines = [line.partition("#")[0].split() for line in file]
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    hosts = []
    for number, words in enumerate(lines, 1):
        if not words:
            continue
        counted = len(words) == 2 and words[1].isdecimal() and int(words[1]) > 0
        if words[0].startswith("-") or not (len(words) == 1 or counted):
            raise InputError(f"{path}, line {number}: expected a host and perhaps a number of processes")
        hosts.append((words[0], int(words[1]) if counted else None))
    if not hosts:
        raise InputError(f"{path} names no host")
    return hosts


class _Session:
    def __init__(self, host: str, order: Order, ssh: list[str], remote_command: str) -> None:
        self._host, self._order = host, order
        self._command = lambda arguments: [*ssh, "--", host, f"{remote_command} {shlex.join(arguments)}"]
        self.child: subprocess.Popen[bytes] | None = None
        self.given_up = self._was_sound = False
        self._since = -_RETRY_SECONDS

    def tend(self, now: float) -> None:
        if self.child is None and not self.given_up and now > self._since + _RETRY_SECONDS:
            _log.info("%s: starting workers", self._host)
            self.child, self._since = self._order.start(self._command), now
        elif self.child and (code := self.child.poll()) is not None:
            release([self.child])
            self._was_sound |= now > self._since + _SETTLED_SECONDS
            self.child, self._since, self.given_up = None, now, not self._was_sound
            cause = {255: "ssh failed", 127: "no tourmarket there; see --remote-command"}.get(
                code, f"exit code {code}"
            )
            _log.warning("%s: %s; %s", self._host, cause, "giving it up" if self.given_up else "trying again")


def through_ssh(
    order: Order,
    hosts: list[tuple[str, int | None]],
    ssh: str,
    remote_command: str,
    stopped: Callable[[], bool],
) -> None:
    command = [*shlex.split(ssh), "-T", *(f"-o{option}" for option in _SSH_OPTIONS)]
    sessions = [
        _Session(host, order._replace(processes=processes or order.processes), command, remote_command)
        for host, processes in hosts
    ]
    try:
        while not stopped():
            for session in sessions:
                session.tend(time.monotonic())
            if all(session.given_up for session in sessions):
                raise UnreachableError("workers could not be started on any host")
            time.sleep(0.1)
    except OSError as error:
        if isinstance(error, UnreachableError):
            raise
        raise InputError(f"cannot run {command[0]}: {error.strerror}") from error
    finally:
        release([session.child for session in sessions if session.child])
    _log.info("stopped")
