"""Socket set-up, and the connection that a worker or client holds to its master."""

import math
import struct
import time
from collections.abc import Sequence
from itertools import count

import zmq

from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.proto import limits
from tourmarket.proto.messages import Echo, Message, Probe, decode, encode

Socket = zmq.Socket[bytes]
Context = zmq.Context[Socket]

_NUMBERS = count()
_PROBES = 6  # that go unanswered before a link gives up its connection
_FAILED = zmq.EVENT_HANDSHAKE_FAILED_AUTH, zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
_EVENTS = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED | _FAILED[0] | _FAILED[1]


class RejectedError(UnreachableError):
    """The master is there and will not have us; trying again does not help."""


def open_socket(context: Context, kind: int, endpoint: str) -> Socket:
    socket = context.socket(kind)
    socket.linger = 0
    socket.maxmsgsize = limits.MESSAGE_BYTES + 1024  # CURVE adds a little
    socket.ipv6 = "[" in endpoint
    if endpoint.startswith("tcp"):
        # Never ZeroMQ's own heartbeats, on either side: libzmq 4.3 aborts the process if it has to send or
        # answer one on a connection that was reset while its queue was full. The system finds dead hosts,
        # and `Link` a frozen master.
        socket.tcp_keepalive = 1
        socket.tcp_keepalive_idle = socket.tcp_keepalive_intvl = math.ceil(limits.SILENCE_SECONDS / 3)
        socket.tcp_keepalive_cnt = 2
        socket.tcp_maxrt = socket.handshake_ivl = milliseconds(limits.SILENCE_SECONDS)
        socket.connect_timeout = 3_000  # after a partition, do not sit out TCP's own back-off
    return socket


def milliseconds(seconds: float) -> int:
    """A poll's time-out, rounded up so that the poll never ends early."""
    return max(0, math.ceil(1000 * min(seconds, 3600)))


class Link:
    """A DEALER socket that knows whether it is connected. It reconnects after a break or a long silence."""

    def __init__(self, context: Context, endpoint: str, key: Sequence[str] | None = None) -> None:
        """`key` is the public, the secret and the master's key, as in `keys.Key`."""
        self.endpoint = endpoint
        self.connected = endpoint.startswith("inproc")
        self.breaks = 0  # connections that ended, or never got through their handshake
        self._keyed = key is not None
        self._probe_seconds = (
            limits.SILENCE_SECONDS / (_PROBES + 1) if endpoint.startswith("tcp") else math.inf
        )
        self._restart_silence()
        self._socket = socket = open_socket(context, zmq.DEALER, endpoint)
        # libzmq also aborts if it reconnects with a full queue. A master sends little that was not asked for.
        socket.rcvhwm = 0
        socket.reconnect_ivl = 10 if endpoint.startswith("ipc") else 100
        if key is not None:
            socket.curve_publickey, socket.curve_secretkey, socket.curve_serverkey = map(str.encode, key)
        address = f"inproc://events-{next(_NUMBERS)}"
        socket.monitor(address, _EVENTS)
        self._events = open_socket(context, zmq.PAIR, address)
        self._events.rcvhwm = 0  # a full monitor would block ZeroMQ's own thread
        self._events.connect(address)
        self.poller = zmq.Poller()
        self.poller.register(socket, zmq.POLLIN)
        self.poller.register(self._events, zmq.POLLIN)
        try:
            socket.connect(endpoint)
        except zmq.ZMQError as error:
            self.close()
            raise InputError(f"cannot connect to {endpoint}: {error}") from error

    def send(self, message: Message) -> None:
        self.send_frame(encode(message))

    def send_frame(self, frame: bytes) -> None:
        """Never blocks. What does not get through is made up for by leases and by asking again."""
        try:
            self._socket.send(frame, zmq.DONTWAIT)
        except zmq.Again:
            self.breaks += 1

    def wait(self, seconds: float) -> tuple[Message | None, list[object]]:
        """The next message, if one comes, and the other files on `poller` that are ready.

        May return early with neither.
        """
        if self.connected:
            seconds = min(seconds, self._probe_at - time.monotonic())
        ready: list[object] = [source for source, _ in self.poller.poll(milliseconds(seconds))]
        if self._events in ready:
            self._read_events()
        if self._socket not in ready:
            if self.connected and time.monotonic() >= self._probe_at:
                self._probe()
            return None, ready
        self._restart_silence()
        message = decode(self._socket.recv())
        return None if isinstance(message, Echo) else message, ready

    def close(self, linger: float = 0) -> None:
        self._socket.monitor(None, 0)
        self._socket.close(milliseconds(linger))
        self._events.close()

    def _restart_silence(self) -> None:
        self._unanswered, self._probe_at = 0, time.monotonic() + self._probe_seconds

    def _probe(self) -> None:
        """Counts probes and not seconds, so that a pause of this process is not held against the master."""
        if self._unanswered < _PROBES:
            self._unanswered += 1
            self._probe_at = time.monotonic() + self._probe_seconds
            self.send(Probe())
        else:
            self.connected = False
            self.breaks += 1
            self._socket.disconnect(self.endpoint)
            self._socket.connect(self.endpoint)

    def _read_events(self) -> None:
        while self._events.poll(0):
            event, detail = struct.unpack("=HI", self._events.recv_multipart()[0])
            self.connected = event == zmq.EVENT_HANDSHAKE_SUCCEEDED
            self.breaks += not self.connected
            self._restart_silence()
            if event == zmq.EVENT_HANDSHAKE_FAILED_AUTH:
                raise RejectedError(f"the master at {self.endpoint} does not allow this key")
            if event in _FAILED and detail == zmq.PROTOCOL_ERROR_ZMTP_MECHANISM_MISMATCH:
                hint = "runs without keys: leave out --keys" if self._keyed else "needs a key: give --keys"
                raise RejectedError(f"the master at {self.endpoint} {hint}")
