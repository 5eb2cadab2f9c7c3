"""tourmarket master and tourmarket worker"""

import json
import logging
import select
import shutil
import signal
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tourmarket.cli.http_process import HttpProcess
from tourmarket.cli.options import config_option, connection_options, processes_option, warn_if_exposed
from tourmarket.model.errors import UnreachableError, notice
from tourmarket.proto import limits
from tourmarket.proto.endpoints import DEFAULT_ENDPOINT
from tourmarket.worker.children import ChildProcesses, private_folder, usable_cores

if TYPE_CHECKING:
    from tourmarket.master.service.service import Service

_FOLDER = click.Path(file_okay=False, path_type=Path)
_TEND_SECONDS = 0.1


def begin_serving() -> Callable[[], bool]:
    """Turns the log on. Returns a test of whether SIGTERM or Ctrl-C has come since."""
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("tourmarket").setLevel(logging.INFO)
    caught: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: caught.append(number))
    return lambda: bool(caught)


@click.command()
@click.option(
    "--bind", default=DEFAULT_ENDPOINT, show_default=True, metavar="ENDPOINT", help="Where to listen."
)
@click.option("--state", required=True, type=_FOLDER, metavar="DIR", help="Where jobs and plans are kept.")
@click.option("--keys", type=_FOLDER, metavar="DIR", help="Encrypt, and admit only the allowed keys.")
@click.option("--insecure", is_flag=True, help="Listen beyond loopback without keys.")
@click.option("--http", metavar="HOST:PORT", help="Also serve the HTTP API and the live page.")
@click.option("--http-token", metavar="TOKEN", help="What HTTP callers must show; needed beyond loopback.")
@click.option("--osrm", metavar="URL", help="An OSRM server for HTTP requests that have no matrix.")
@click.option("--map", metavar="FILE", help="An OpenStreetMap file for their roads, addresses and reports.")
@click.option(
    "--max-jobs",
    type=click.IntRange(1),
    default=limits.UNFINISHED_JOBS,
    show_default=True,
    help="Unfinished ones.",
)
@click.option(
    "--lease",
    type=click.FloatRange(0.2, 3600),
    default=limits.LEASE_SECONDS,
    show_default=True,
    metavar="SECONDS",
    help="How long a worker may be silent.",
)
@click.option("--salvage", is_flag=True, help="If the state is damaged, keep the jobs that can be read.")
@config_option
def master(
    bind: str,
    state: Path,
    keys: Path | None,
    insecure: bool,
    http: str | None,
    http_token: str | None,
    osrm: str | None,
    map: str | None,
    max_jobs: int,
    lease: float,
    salvage: bool,
) -> None:
    """Keep jobs and share them among workers, until SIGTERM or Ctrl-C."""
    if map and not http:
        notice("--map is for HTTP requests, and does nothing without --http")
    elif map:
        from tourmarket.roads.source import RoadSource

        RoadSource(osrm=osrm, map=map).prepare()
    stopped = begin_serving()
    from tourmarket.master.service.service import Service

    # Threads that prepare problems hold the interpreter's lock for this long while the loop waits for it.
    sys.setswitchinterval(0.0002)
    _allow_many_connections()
    with ExitStack() as resources:
        service = Service(
            bind, state, keys=keys, insecure=insecure, max_jobs=max_jobs, lease=lease, salvage=salvage
        )
        resources.callback(service.close)
        settings = {"address": http, "token": http_token, "osrm": osrm, "map": map}
        web = _serve_http(resources, service, keys, **settings) if http else None
        while not stopped():
            service.turn()
            if web:
                web.tend()


def _allow_many_connections() -> None:
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 8192 if hard == resource.RLIM_INFINITY else min(8192, hard)
    if 0 <= soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _serve_http(
    resources: ExitStack, service: "Service", keys: Path | None, **settings: object
) -> HttpProcess:
    from tourmarket.proto.keys import load_key

    folder = private_folder()
    resources.callback(shutil.rmtree, folder, ignore_errors=True)
    endpoint = service.loop.bind(f"ipc://{folder}/http")
    key = keys and load_key(keys, "master")
    return resources.enter_context(
        closing(HttpProcess({**settings, "endpoint": endpoint, "key": key, "folder": folder}))
    )


@click.command()
@processes_option
@connection_options
@click.option(
    "--launched", is_flag=True, hidden=True
)  # by `launch`: the input has the key, and its end is ours
def worker(processes: int | None, connect: str, keys: str | None, insecure: bool, launched: bool) -> None:
    """Search for a master, until SIGTERM or Ctrl-C. Processes that die are restarted."""
    stopped, log = begin_serving(), logging.getLogger("tourmarket.worker")
    endpoint = warn_if_exposed(connect, keys, insecure)
    key = json.loads(sys.stdin.buffer.readline())["key"] if launched else None
    if keys and not key:
        from tourmarket.proto.keys import load_key

        key = load_key(keys, "worker")
    with ChildProcesses(processes or usable_cores(), endpoint, key) as children:
        while not stopped():
            if not children.tend(log.warning):
                raise UnreachableError(f"the master at {endpoint} does not take this worker")
            if not launched:
                time.sleep(_TEND_SECONDS)
            elif select.select([sys.stdin], [], [], _TEND_SECONDS)[0] and not sys.stdin.buffer.readline():
                break
        children.close(patience=3.0)
    log.info("stopped")
