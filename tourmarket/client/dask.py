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

_CHECK_SECONDS = 1.0  # between looks at whether another launch has taken over
# By nanny and plugin name. A nanny forgets a plugin that is replaced, without its teardown and before the
# setup of the new one, so a plugin cannot keep its own child.
_children: dict[tuple[str, str], subprocess.Popen[bytes]] = {}


class Workers(NannyPlugin):
    """Nannies that join later get it too. Each has as many processes as its Dask worker has threads."""

    def __init__(self, order: Order) -> None:
        self.name = f"tourmarket {order.endpoint}"  # a second launch for this master replaces the first
        self._order = order

    async def setup(self, nanny: Any) -> None:
        await self.teardown(nanny)
        if nanny.plugins.get(self.name) is self:  # not removed or replaced in the meantime
            order = self._order._replace(processes=self._order.processes or nanny.nthreads)
            child = order.start(lambda arguments: [sys.executable, "-m", "tourmarket", *arguments])
            _children[nanny.id, self.name] = child

    async def teardown(self, nanny: Any) -> None:
        if child := _children.pop((nanny.id, self.name), None):
            await asyncio.to_thread(release, [child])


def on_dask(order: Order, scheduler: str, stopped: Callable[[], bool]) -> None:
    where = {"scheduler_file" if os.path.isfile(scheduler) else "address": scheduler}
    try:
        client: Any = Client(timeout=5, set_as_default=False, **where)  # type: ignore[no-untyped-call]
    except OSError as error:
        raise UnreachableError(f"no Dask scheduler answers at {scheduler}") from error
    except ValueError as error:
        raise InputError(f"{scheduler!r} is not the address of a Dask scheduler: {error}") from error
    with client:
        try:
            _keep(client, Workers(order), stopped)
        except OSError as error:
            raise UnreachableError(f"the Dask scheduler at {scheduler} has gone") from error


def _keep(client: Any, plugin: Workers, stopped: Callable[[], bool]) -> None:
    """The scheduler notes whose plugin it holds, so that a replaced launch spares its successor's workers."""
    token = os.urandom(8).hex()

    def is_replaced() -> bool:
        return bool(client.get_metadata([plugin.name], token) != token)

    client.set_metadata([plugin.name], token)
    try:
        nannies = client.register_plugin(plugin)
        _log.info("started workers under %d nannies; those that join later get some too", len(nannies))
        checked = time.monotonic()
        while not stopped():
            if client.status == "closed":
                raise ConnectionError
            if client.status == "running" and time.monotonic() > checked + _CHECK_SECONDS:
                if is_replaced():
                    _log.info("another launch for this master has taken over")
                    break
                checked = time.monotonic()
            time.sleep(0.1)
    finally:
        if client.status == "running" and not is_replaced():
            client.unregister_worker_plugin(plugin.name, nanny=True)
    _log.info("stopped")
