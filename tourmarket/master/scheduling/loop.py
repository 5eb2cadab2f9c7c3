"""The thin loop between the master's socket and its scheduler."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import zmq

from tourmarket.master.scheduling.scheduler import Scheduler
from tourmarket.model.errors import InputError
from tourmarket.proto import limits
from tourmarket.proto import messages as wire
from tourmarket.proto.codec import MalformedError, VersionError
from tourmarket.proto.sockets import Context, milliseconds, open_socket

if TYPE_CHECKING:
    from tourmarket.master.scheduling.authenticator import Authenticator

_MESSAGES_PER_TURN = 64  # so that a flood cannot keep the timers waiting
_DONTWAIT, _MORE = int(zmq.DONTWAIT), int(zmq.DONTWAIT | zmq.SNDMORE)  # arithmetic on the enums is slow


class Loop:
    """Clients' messages go to `serve_client`; without it there are only workers."""

    def __init__(self, context: Context, scheduler: Scheduler, endpoint: str) -> None:
        self.scheduler = scheduler
        self.serve_client: Callable[[bytes, wire.FromClient], None] | None = None
        self.authenticator: Authenticator | None = None
        self.socket = open_socket(context, zmq.ROUTER, endpoint)
        self.socket.router_mandatory = True
        self.socket.rcvhwm, self.socket.sndhwm = limits.QUEUED_FROM_PEER, limits.QUEUED_TO_PEER
        self.socket.backlog = 1024
        self._poller = zmq.Poller()
        self._handlers: dict[object, Callable[[], None]] = {}
        self.watch(self.socket, self._read)

    def bind(self, endpoint: str) -> str:
        """Returns the endpoint with its port filled in."""
        try:
            self.socket.bind(endpoint)
        except zmq.ZMQError as error:
            raise InputError(f"cannot listen on {endpoint}: {zmq.strerror(error.errno or 0)}") from error
        return self.socket.getsockopt_string(zmq.LAST_ENDPOINT)

    def close(self) -> None:
        self.socket.close()
        self._handlers.clear()  # they refer back to the loop, which would keep its jobs in memory

    def watch(self, source: object, handler: Callable[[], None]) -> None:
        self._poller.register(source, zmq.POLLIN)
        self._handlers[source] = handler

    def turn(self, until: float) -> None:
        """Waits for one event, but not past `until` or the scheduler's alarm, and deals with it."""
        self._flush()
        wait = 0.0 if self.scheduler.ended else min(until, self.scheduler.alarm) - time.monotonic()
        for source, _ in self._poller.poll(milliseconds(max(wait, 0.0))):
            self._handlers[source]()
        self.scheduler.advance(time.monotonic())
        self._flush()

    def send(self, peer: bytes, message: wire.Message) -> bool:
        """False if the peer has gone, or has stopped reading."""
        frame = wire.encode(message)
        try:
            self.socket.send(peer, _MORE)
            self.socket.send(frame, _DONTWAIT)
        except zmq.ZMQError:
            return False
        return True

    def _read(self) -> None:
        for _ in range(_MESSAGES_PER_TURN):
            try:
                peer = self.socket.recv(_DONTWAIT)
            except zmq.Again:
                return
            frame = last = self.socket.recv(copy=False)
            while last.more:
                last = self.socket.recv(copy=False)
            try:
                if last is not frame:
                    raise MalformedError("a message is one frame")
                self._route(peer, frame)
            except MalformedError as error:
                self.send(
                    peer,
                    wire.Refused("version" if isinstance(error, VersionError) else "malformed", str(error)),
                )
            self._flush()

    def _route(self, peer: bytes, frame: zmq.Frame) -> None:
        message = wire.decode(frame.buffer)
        if isinstance(message, wire.Probe):
            self.send(peer, wire.Echo())
            return
        role = (
            "worker"
            if peer in self.scheduler.workers or not isinstance(message, wire.FromClient)
            else "client"
        )
        if self.authenticator and (objection := self.authenticator.objection(frame, role)):
            self.send(peer, wire.Refused("forbidden", objection))
            self.scheduler.lose(peer, objection, time.monotonic(), blame=False)
        elif role == "worker" and isinstance(message, wire.FromWorker):
            self.scheduler.receive(peer, message, time.monotonic())
        elif role == "client" and isinstance(message, wire.FromClient) and self.serve_client:
            self.serve_client(peer, message)
        else:
            raise MalformedError(f"a master takes no {type(message).__name__} from a {role}")

    def _flush(self) -> None:
        scheduler = self.scheduler
        while scheduler.outbox:
            peer, message = scheduler.outbox.popleft()
            try:
                delivered = self.send(peer, message)
            except (TypeError, ValueError, KeyError) as error:
                if not isinstance(message, wire.Task):
                    raise
                if job := scheduler.jobs.get(message.job):
                    scheduler.fail(job, f"its task cannot be sent: {error!r}", time.monotonic())
                continue
            if not delivered:
                held_task = not isinstance(message, wire.Task | wire.Load)
                scheduler.lose(peer, "its connection ended", time.monotonic(), blame=held_task)
