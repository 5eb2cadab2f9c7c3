"""Requests to a master and their answers, over connections that may break."""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

import zmq

from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.proto import messages as wire
from tourmarket.proto.codec import VersionError
from tourmarket.proto.keys import Key
from tourmarket.proto.sockets import Link, RejectedError

_Answer = TypeVar("_Answer")
_Value = TypeVar("_Value")

_ANSWER_SECONDS = 600.0  # a connected master that stays silent for so long has lost the request


class UnknownJobError(InputError):
    """The master has no job of this id."""


class BusyError(UnreachableError):
    """The master's queue or disk is full."""


class DamagedError(UnreachableError):
    """The master cannot read what it has stored."""


class _BrokenError(Exception):
    """The connection ended, so the answer will never come."""


_REFUSALS: dict[str, type[Exception]] = {
    "input": InputError,
    "unknown": UnknownJobError,
    "busy": BusyError,
    "damaged": DamagedError,
    "forbidden": RejectedError,
    "version": RejectedError,
}


class Exchange:
    """One connection, with one request on it at a time."""

    def __init__(self, link: Link) -> None:
        self.link = link

    def connect(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        self.link.wait(0)
        while not self.link.connected and (left := deadline - time.monotonic()) > 0:
            self.link.wait(left)
        return self.link.connected

    def ask(self, request: wire.FromClient, expected: type[_Answer] | tuple[type[_Answer], ...]) -> _Answer:
        link, breaks = self.link, self.link.breaks
        link.send(request)
        deadline = time.monotonic() + _ANSWER_SECONDS
        while link.breaks == breaks and (left := deadline - time.monotonic()) > 0:
            try:
                answer, _ = link.wait(left)
            except VersionError as error:
                raise RejectedError(
                    f"the master at {link.endpoint} is of another release: {error}"
                ) from error
            if isinstance(answer, expected):
                return answer
            if isinstance(answer, wire.Refused):
                raise _REFUSALS.get(answer.code, RuntimeError)(answer.reason)
            if answer is not None:
                raise RuntimeError(
                    f"the master answered {type(request).__name__} with {type(answer).__name__}"
                )
        raise _BrokenError


class Connection:
    """Safe to use from several threads: each conversation has a connection to itself."""

    def __init__(self, endpoint: str, key: Key | None, timeout: float, patience: float) -> None:
        self._endpoint, self._key, self._timeout, self._patience = endpoint, key, timeout, patience
        self._context = zmq.Context()
        self._free: list[Exchange] = []
        self._lock, self._lent = threading.Lock(), 0
        self._reached = self._closed = False

    def converse(self, conversation: Callable[[Exchange], _Value], *, patient: bool = False) -> _Value:
        """Starts the conversation anew after each break, so it must be safe to repeat.

        A `patient` one outwaits a restart of a master that has answered before.
        """
        waited = 0.0
        while True:
            exchange, sound = self._take(), False
            try:
                limit = self._patience if patient and self._reached else self._timeout
                since = time.monotonic()
                while not exchange.connect(0.1) or waited > limit:
                    if self._closed or waited + time.monotonic() - since > limit:
                        raise self._unreachable(exchange.link)
                self._reached = True
                waited += time.monotonic() - since
                value = conversation(exchange)
                sound = True
                return value
            except _BrokenError:
                time.sleep(0.1)
                waited += 0.1
            finally:
                self._give_back(exchange, sound)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._free:
                self._free.pop().link.close()
            if not self._lent:
                self._context.term()

    def _take(self) -> Exchange:
        with self._lock:
            if self._closed:
                raise ValueError("the client is closed")
            exchange = (
                self._free.pop() if self._free else Exchange(Link(self._context, self._endpoint, self._key))
            )
            self._lent += 1
            return exchange

    def _give_back(self, exchange: Exchange, sound: bool) -> None:
        with self._lock:
            self._lent -= 1
            if sound:
                self._free.append(exchange)
            else:
                exchange.link.close()  # with it go requests that were never sent, and late answers
        if self._closed:
            self.close()

    def _unreachable(self, link: Link) -> UnreachableError:
        hint = f"is `tourmarket master --bind {self._endpoint}` running there?"
        if link.breaks and not self._reached:
            hint = "something there ends the connection; do its keys and ours belong together?"
        return UnreachableError(f"no master answers at {self._endpoint}: {hint}")
