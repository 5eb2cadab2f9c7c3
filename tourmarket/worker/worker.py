"""A worker's side of the protocol: join, take tasks, renew leases, and join again when cut off."""

import math
import os
import time
from collections.abc import Callable

import zmq

from tourmarket import __version__
from tourmarket.proto import messages as wire
from tourmarket.proto.codec import MalformedError, VersionError
from tourmarket.proto.sockets import Link, RejectedError
from tourmarket.worker.problem_cache import ProblemCache
from tourmarket.worker.runner import Runner

_HELLO_AGAIN = 10.0  # seconds without a welcome
_STOP_PATIENCE = 120.0  # a search that ignores its stop flag for this long is stuck
_COMPLAIN_AFTER = 3.0


class Worker:
    def __init__(self, link: Link, name: str, problems: ProblemCache, log: Callable[[str], None]) -> None:
        self.orphaned = False
        self._link, self._name, self._log = link, name, log
        self._runner = Runner(problems)
        self._session = 0
        self._joined = self._leaving = False
        self._breaks = 0
        self._task = 0
        self._faults = 0  # dismissals in a row; each doubles the pause before it joins again
        self._beat_seconds = 0.5
        self._hello_at = self._beat_at = 0.0
        self._stuck_at = math.inf
        self._complain_at = time.monotonic() + _COMPLAIN_AFTER

    def leave(self) -> None:
        """Safe to call from a signal handler or another thread."""
        self._leaving = True

    def run(self, lifeline: int, parent: int | None = None) -> None:
        """Works until told to leave, until the file `lifeline` closes, or until the process `parent` ends."""
        link, runner = self._link, self._runner
        link.poller.register(lifeline, zmq.POLLIN)
        link.poller.register(runner.bell, zmq.POLLIN)
        try:
            while not self._leaving and not self.orphaned:
                try:
                    message, ready = link.wait(self._advance(time.monotonic()))
                except VersionError as error:
                    raise RejectedError(
                        f"the master at {link.endpoint} is of another release: {error}"
                    ) from error
                except MalformedError as error:
                    self._log(f"ignored a message: {error}")
                    continue
                if runner.bell in ready:
                    self._pass_on()
                if message is not None:
                    self._obey(message)
                self.orphaned = lifeline in ready or parent not in (None, os.getppid())
            if self._joined and self._leaving:
                link.send(wire.Bye())
        finally:
            runner.close()
            link.close(linger=0.5 if self._leaving and link.connected else 0)

    def _advance(self, now: float) -> float:
        """Does what is due, and returns the seconds until more may be."""
        link = self._link
        if link.breaks != self._breaks:
            self._breaks = link.breaks
            if self._joined:
                self._log("lost the master; reconnecting")
            self._part(0.0)
        if now > self._stuck_at:
            raise TimeoutError("a search does not stop")
        if now > self._complain_at:
            self._complain_at = math.inf
            hint = "; is it the one that these keys belong to?" if link.breaks else ""
            self._log(f"no answer from a master at {link.endpoint} yet, still trying{hint}")
        if now >= self._beat_at:
            self._beat_at = now + self._beat_seconds
            self._runner.problems.tidy()
            if self._joined:
                link.send(wire.Beat(self._task if self._runner.progresses() else 0))
        if self._joined or self._task or not link.connected:
            return self._beat_at - now
        if now >= self._hello_at:
            self._runner.forget()
            self._session += 1
            self._hello_at = now + _HELLO_AGAIN
            link.send(wire.Hello(self._name, self._session, __version__))
        return min(self._beat_at, self._hello_at) - now

    def _pass_on(self) -> None:
        for _ in os.read(self._runner.bell, 64):
            frame, ends = self._runner.outbox.popleft()
            if self._joined:
                self._link.send_frame(frame)
            if ends:
                self._task, self._stuck_at = 0, math.inf

    def _obey(self, message: wire.Message) -> None:
        match message:
            case wire.Refused(code="version" | "forbidden"):
                raise RejectedError(f"the master at {self._link.endpoint} refuses: {message.reason}")
            case wire.Welcome() if message.session == self._session:
                self._joined, self._beat_seconds, self._complain_at = True, message.beat_seconds, math.inf
                self._beat_at = min(self._beat_at, time.monotonic() + message.beat_seconds)
                self._log(f"joined {self._link.endpoint}")
            case _ if not self._joined:
                pass  # meant for an earlier session
            case wire.Task() | wire.Load() if not self._task:
                self._task = message.task
                self._runner.start(message)
            case wire.Stop() if message.task == self._task:
                self._stop()
            case wire.Forget():
                self._faults = 0
                self._runner.forget(message.job)
            case wire.Part():
                self._runner.parts.put(message)
            case wire.Refused():
                self._log(f"the master says: {message.reason}")
                self._part(min(2.0, 0.02 * 2**self._faults))
                self._faults = min(self._faults + 1, 10)

    def _stop(self) -> None:
        if self._task:
            self._runner.stop()
            self._stuck_at = min(self._stuck_at, time.monotonic() + _STOP_PATIENCE)

    def _part(self, pause: float) -> None:
        """The master has let go of this worker, which joins as a new one once its task has stopped."""
        self._joined = False
        self._hello_at = time.monotonic() + pause
        self._stop()
