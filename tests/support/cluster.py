"""A real master and real workers, as processes on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import tourmarket

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "tourmarket"]


def environment(**variables):
    kept = {name: value for name, value in os.environ.items() if not name.startswith("TOURMARKET_")}
    return {**kept, "PYTHONPATH": str(ROOT), **variables}


def run(*arguments, cwd=None, stdin=None, **variables):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        command,
        cwd=cwd,
        input=stdin,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=120,
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, seconds=60):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def children_of(pid):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        fields = _stat(stat.parent.name)
        if fields and fields[0] != "Z" and int(fields[1]) == pid:
            found.append(int(stat.parent.name))
    return found


def alive(pid):
    return (_stat(pid) or "Z")[0] != "Z"


@contextmanager
def paused(*pids):
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in filter(alive, pids):
            os.kill(pid, signal.SIGCONT)


def cpu_seconds(pid):
    return sum(map(int, _stat(pid)[11:13])) / os.sysconf("SC_CLK_TCK")


def resident_megabytes(pid):
    return int(_stat(pid)[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def _stat(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return None


def uniform(stops, seed=0, **changes):
    chance = np.random.default_rng(seed)
    fields = {
        "coordinates": chance.uniform(0, 1000, (stops + 1, 2)),
        "demands": [0, *chance.integers(1, 10, stops)],
        "vehicles": tourmarket.Vehicle(count=None, capacity=60),
        "name": f"uniform-{stops}",
    }
    return tourmarket.Problem(**fields | changes)


def is_whole(plan):
    return plan.feasible and not plan.unassigned


class Cluster:
    """Leaving the `with` block ends every process that it started."""

    def __init__(self, folder, endpoint=None):
        self.folder = Path(folder)
        self.endpoint = endpoint or f"tcp://127.0.0.1:{free_port()}"
        self.processes, self.master = [], None
        self._clients, self._variables = [], {}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for client in self._clients:
            client.close()
        for process in reversed(self.processes):
            process.terminate()
        for process in self.processes:
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def set_limits(self, **values):
        """Changes `proto.limits` in the processes that start from now on, and in their children."""
        hook = self.folder / "hook"
        hook.mkdir(exist_ok=True)
        lines = ["from tourmarket.proto import limits", *(f"limits.{k} = {v!r}" for k, v in values.items())]
        (hook / "sitecustomize.py").write_text("\n".join(lines))
        self._variables = {"PYTHONPATH": os.pathsep.join([str(hook), str(ROOT)])}

    def start(self, *arguments, prefix=(), **variables):
        """Output goes to the log that is named after the subcommand."""
        with (self.folder / f"{arguments[0]}.log").open("a") as log:
            command = [*prefix, *COMMAND, *map(str, arguments)]
            self.processes.append(
                subprocess.Popen(
                    command,
                    env=environment(**self._variables | variables),
                    stdout=log,
                    stderr=log,
                    cwd=self.folder,
                )
            )
        return self.processes[-1]

    def log(self, name):
        path = self.folder / f"{name}.log"
        return path.read_text() if path.exists() else ""

    def start_master(self, *options, prefix=()):
        before = self.log("master").count("listening on")
        arguments = "--bind", self.endpoint, "--state", self.folder / "state", *options
        self.master = self.start("master", *arguments, prefix=prefix)
        until(lambda: self.log("master").count("listening on") > before or self.master.poll() is not None)
        assert self.master.poll() is None, self.log("master")
        return self.master

    def kill_master(self):
        self.master.kill()
        self.master.wait()

    def start_worker(self, *options, processes=1, prefix=()):
        return self.start(
            "worker", "--connect", self.endpoint, "--processes", processes, *options, prefix=prefix
        )

    def client(self, **options):
        self._clients.append(tourmarket.Client(self.endpoint, **{"timeout": 30} | options))
        return self._clients[-1]
