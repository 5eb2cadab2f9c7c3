"""Child processes that end with their parent. Light to import, so that they start before NumPy loads."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import Any

from tourmarket.worker.quota import cpu_quota

MOST_PROCESSES = 1024
EXIT_REJECTED = 3  # the master will not have this worker, so a restart would not help
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def usable_cores() -> int:
    """The cores that this process may use, by its affinity and by its CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota()))


def private_folder() -> str:
    """A folder for this user alone, with a path short enough for a socket in it."""
    return tempfile.mkdtemp(prefix="tourmarket-", dir=None if len(tempfile.gettempdir()) < 60 else "/tmp")


def spawn(module: str, settings: dict[str, Any], stdout: int = subprocess.DEVNULL) -> subprocess.Popen[bytes]:
    """Runs a module, which reads `settings` from its input and must end when that input closes."""
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    environment = {**os.environ, **ONE_THREAD, "PYTHONPATH": path}
    # The child inherits the mask: Ctrl-C reaches the whole process group, and is the parent's to deal with.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    reading, writing = os.pipe()
    try:
        os.write(writing, json.dumps({**settings, "parent": os.getpid()}).encode() + b"\n")
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", module], stdin=reading, stdout=stdout, env=environment
        )
        child.stdin = open(writing, "wb")  # noqa: SIM115
    except BaseException:
        os.close(writing)
        raise
    finally:
        os.close(reading)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return child


def end(children: list[subprocess.Popen[bytes]], patience: float) -> None:
    """Asks children to end, and kills those that take longer than `patience` seconds."""
    deadline = time.monotonic() + patience
    for child in children:
        if patience:
            child.terminate()
        else:
            child.kill()
    for child in children:
        try:
            child.wait(max(0.0, deadline - time.monotonic()) if patience else None)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
        for pipe in (child.stdin, child.stdout):
            if pipe:
                pipe.close()


class ChildProcesses:
    """Worker processes with one folder, through which they share large problems.

    Without an endpoint they connect to a socket in that folder, and keep quiet.
    """

    def __init__(self, size: int, endpoint: str | None = None, key: Sequence[str] | None = None) -> None:
        self.size = size
        self.folder = private_folder() if size else None
        self.endpoint = endpoint or f"ipc://{self.folder}/master"
        self._settings = {"endpoint": self.endpoint, "key": key, "folder": self.folder, "quiet": not endpoint}
        # Containers have equal process ids, and may have equal host names.
        self._name = f"{os.uname().nodename}:{os.getpid()}-{os.urandom(2).hex()}"
        self._children: dict[int, subprocess.Popen[bytes]] = {}
        self._started: dict[int, float] = {}
        try:
            for slot in range(1, size + 1):
                self._start(slot)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> "ChildProcesses":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def tend(self, log: Callable[[str], None]) -> bool:
        """Restarts those that died, each once a second at most. False if the master has rejected one."""
        for slot, child in list(self._children.items()):
            code = child.poll()
            if code == EXIT_REJECTED:
                return False
            if code is not None and time.monotonic() > self._started[slot] + 1:
                how = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
                log(f"worker {self._name}/{slot} {how}; restarting it")
                end([child], 0)
                self._start(slot)
        return True

    def close(self, patience: float = 0.0) -> None:
        end(list(self._children.values()), patience)
        self._children.clear()
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)

    def _start(self, slot: int) -> None:
        settings = {**self._settings, "name": f"{self._name}/{slot}"}
        self._children[slot] = spawn("tourmarket.worker.process", settings)
        self._started[slot] = time.monotonic()
