"""The master as a lasting service: the scheduler with a store, answers to clients, and keys."""

import logging
import time
from contextlib import ExitStack
from pathlib import Path

import zmq

from tourmarket.master.scheduling.authenticator import Authenticator
from tourmarket.master.scheduling.loop import Loop
from tourmarket.master.scheduling.scheduler import Scheduler
from tourmarket.master.service.background import BackgroundWork
from tourmarket.master.service.client_requests import ClientRequests
from tourmarket.master.service.recorder import JobRecorder
from tourmarket.master.service.store import Store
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
        salvage: bool = False,
    ) -> None:
        endpoint = checked_endpoint(endpoint)
        if not (is_local(endpoint) or keys or insecure):
            raise InputError(
                f"other machines can reach {endpoint}: give --keys DIR (`tourmarket keys DIR` makes them), "
                "or --insecure to let anyone in"
            )
        with ExitStack() as resources:
            store = Store(state, salvaged=_log if salvage else None)
            resources.callback(store.close)
            background = BackgroundWork()
            resources.callback(background.close)
            context = zmq.Context()
            resources.callback(context.destroy)
            scheduler = Scheduler(_log, _logger.warning, lease=lease)
            self.loop = loop = Loop(context, scheduler, endpoint)
            if keys:
                loop.authenticator = Authenticator(context, keys, _logger.warning)
                loop.authenticator.guard(loop.socket)
                loop.watch(loop.authenticator.socket, loop.authenticator.answer_handshake)
            self._recorder = JobRecorder(scheduler, store, background, _log)
            self._requests = ClientRequests(self._recorder, loop.send, max_jobs)
            loop.serve_client = self._requests.serve
            loop.watch(background.bell, background.collect)
            self.endpoint = loop.bind(endpoint)
            _log(f"listening on {self.endpoint} {'with' if keys else 'without'} keys, state in {state}")
            self._recorder.resume_all()
            self._resources = resources.pop_all()

    def turn(self) -> None:
        now = time.monotonic()
        self.loop.turn(min(self._requests.due, max(self._recorder.due, now + 0.01), now + 0.2))
        now = time.monotonic()
        self._recorder.advance(now)
        self._requests.advance(now)

    def close(self) -> None:
        """Saves the running jobs, which the next master on this state folder resumes."""
        with self._resources:
            self._recorder.save_all()
        _log("stopped")
