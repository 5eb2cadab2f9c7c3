"""Admits the holders of allowed keys, each in its role. Speaks ZAP (ZeroMQ RFC 27) in the master's loop."""

import os
import time
from collections.abc import Callable

import zmq
from zmq.utils import z85

from tourmarket.model.errors import InputError
from tourmarket.proto import keys
from tourmarket.proto.sockets import Context, Socket, open_socket

_ZAP_ENDPOINT = "inproc://zeromq.zap.01"
_ZAP_ENFORCE_DOMAIN = 93
_REREAD_SECONDS = 1.0  # a revoked key stops working within this, on open connections too


class Authenticator:
    def __init__(self, context: Context, folder: str | os.PathLike[str], log: Callable[[str], None]) -> None:
        self._folder, self._log = folder, log
        self._key = keys.load_key(folder, "master")
        self._holders: dict[str, tuple[str, str]] = {}
        self._read_at = -_REREAD_SECONDS
        self.socket = open_socket(context, zmq.REP, _ZAP_ENDPOINT)
        self.socket.bind(_ZAP_ENDPOINT)

    def guard(self, socket: Socket) -> None:
        """Due before the socket binds."""
        socket.curve_server = True
        socket.curve_secretkey = self._key.secret.encode()
        socket.zap_domain = b"tourmarket"
        try:
            socket.set(_ZAP_ENFORCE_DOMAIN, 1)
        except zmq.ZMQError as error:
            # Only draft builds of libzmq have the option. Without it, `objection` still refuses every
            # message that does not carry an allowed key.
            if error.errno != zmq.EINVAL:
                raise

    def answer_handshake(self) -> None:
        version, request, _, address, _, mechanism, *credentials = self.socket.recv_multipart()
        public = z85.encode(credentials[0]) if mechanism == b"CURVE" else b""
        if self._holder(public.decode(), max_age=0.05):
            verdict = [b"200", b"OK", public]
        else:
            verdict = [b"400", b"unknown key", b""]
            self._log(f"refused an unknown key from {address.decode(errors='replace')}")
        self.socket.send_multipart([version, request, *verdict, b""])

    def objection(self, frame: zmq.Frame, role: str) -> str | None:
        """Goes by the key that the handshake proved, since peers choose their own routing ids."""
        try:
            holder = self._holder(str(frame.get("User-Id")), _REREAD_SECONDS)
        except zmq.ZMQError:
            holder = None
        if holder is None:
            return "this key is not allowed any more"
        return (
            None
            if holder[0] == role
            else f"the key {holder[1]!r} is a {holder[0]}'s and cannot act as a {role}"
        )

    def _holder(self, public: str, max_age: float) -> tuple[str, str] | None:
        if time.monotonic() - self._read_at >= max_age:
            try:
                self._holders = keys.allowed(self._folder)
            except (InputError, OSError):
                self._holders = {}
            self._holders[self._key.public] = "client", "master"  # for its own HTTP server
            self._read_at = time.monotonic()
        return self._holders.get(public)
