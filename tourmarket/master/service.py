"""The master as a lasting service: the scheduler with a store, a desk for clients, and keys."""

import logging
import time
from contextlib import ExitStack
from pathlib import Path

import zmq

from tourmarket.master.desk import Desk
from tourmarket.master.doorman import Doorman
from tourmarket.master.errands import Errands
from tourmarket.master.ledger import Ledger
from tourmarket.master.loop import Loop
from tourmarket.master.scheduler import Scheduler
from tourmarket.master.store import Store
from tourmarket.model.errors import InputError
from tourmarket.proto import limits
from tourmarket.proto.endpoints import checked_endpoint, is_local

_logger = logging.getLogger("tourmarket.master")
_log = _logger.info


class Service:
    """Listens from its construction on, and answers while `turn` is being called."""

    def __init__(
        self,
        endpoint: str,
        state: Path,
        *,
        keys: Path | None = None,
        insecure: bool = False,
        max_jobs: int = limits.UNFINISHED_JOBS,
        lease: float = limits.LEASE_SECONDS,
    ) -> None:
        endpoint = checked_endpoint(endpoint)
        if not (is_local(endpoint) or keys or insecure):
            raise InputError(
                f"other machines can reach {endpoint}: give --keys DIR (`tourmarket keys DIR` makes them), "
                "or --insecure to let anyone in"
            )
        with ExitStack() as resources:
            store = Store(state)
            resources.callback(store.close)
            errands = Errands()
            resources.callback(errands.close)
            context = zmq.Context()
            resources.callback(context.destroy)
            scheduler = Scheduler(_log, _logger.warning, lease=lease)
            self.loop = loop = Loop(context, scheduler, endpoint)
            if keys:
                loop.doorman = Doorman(context, keys, _logger.warning)
                loop.doorman.guard(loop.socket)
                loop.watch(loop.doorman.socket, loop.doorman.answer_handshake)
            self._ledger = Ledger(scheduler, store, errands, _log)
            self._desk = Desk(self._ledger, loop.send, max_jobs)
            loop.serve_client = self._desk.serve
            loop.watch(errands.bell, errands.collect)
            self.endpoint = loop.bind(endpoint)
            _log(f"listening on {self.endpoint} {'with' if keys else 'without'} keys, state in {state}")
            self._ledger.resume_all()
            self._resources = resources.pop_all()

    def turn(self) -> None:
        now = time.monotonic()
        self.loop.turn(min(self._desk.due, max(self._ledger.due, now + 0.01), now + 0.2))
        now = time.monotonic()
        self._ledger.advance(now)
        self._desk.advance(now)

    def close(self) -> None:
        """Saves the running jobs, which the next master on this state folder resumes."""
        with self._resources:
            self._ledger.save_all()
        _log("stopped")
