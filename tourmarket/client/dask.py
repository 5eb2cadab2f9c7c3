"""Runs workers on a Dask cluster: a plugin gives each nanny a child process."""

import asyncio
import logging
import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from tourmarket.client.launch import Order, release
from tourmarket.model.errors import InputError, UnreachableError

try:
    from distributed import Client, NannyPlugin
except ImportError as missing:
    raise InputError("--dask needs the dask extra: pip install 'tourmarket[dask]'") from missing

_log = logging.getLogger("tourmarket.launch")


class Workers(NannyPlugin):
    """Nannies that join later get it too. Each has as many processes as its Dask worker has threads."""

    def __init__(self, order: Order) -> None:
        self.name = f"tourmarket {order.endpoint}"  # a second launch for this master replaces the first
        self._order = order
        self._children: list[subprocess.Popen[bytes]] = []

    def setup(self, nanny: Any) -> None:
        # A nanny does not end a plugin that is replaced.
        for other in nanny.plugins.values():
            if isinstance(other, Workers) and other is not self and other.name == self.name:
                other._end()
        order = self._order._replace(processes=self._order.processes or nanny.nthreads)
        self._children.append(order.start(lambda arguments: [sys.executable, "-m", "tourmarket", *arguments]))

    async def teardown(self, nanny: Any) -> None:
        await asyncio.to_thread(self._end)

    def _end(self) -> None:
        children, self._children = self._children, []
        release(children)


def on_dask(order: Order, scheduler: str, stopped: Callable[[], bool]) -> None:
    where = {"scheduler_file" if os.path.isfile(scheduler) else "address": scheduler}
    try:
        client: Any = Client(timeout=5, set_as_default=False, **where)  # type: ignore[no-untyped-call]
    except OSError as error:
        raise UnreachableError(f"no Dask scheduler answers at {scheduler}") from error
    except ValueError as error:
        raise InputError(f"{scheduler!r} is not the address of a Dask scheduler: {error}") from error
    plugin = Workers(order)
    with client:
        try:
            nannies = client.register_plugin(plugin)
            _log.info("started workers under %d nannies; those that join later get some too", len(nannies))
            while not stopped():
                if client.status == "closed":
                    raise UnreachableError(f"the Dask scheduler at {scheduler} has gone")
                time.sleep(0.1)
        finally:
            if client.status == "running":
                client.unregister_worker_plugin(plugin.name, nanny=True)
    _log.info("stopped")
