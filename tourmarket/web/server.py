"""Serves the HTTP API and the live page from a thread."""

import asyncio
import logging
import socket
import threading
from collections.abc import Callable
from importlib.util import find_spec

from tourmarket.client.client import Client
from tourmarket.model.errors import InputError
from tourmarket.roads.source import RoadSource

LOOPBACK = "127.0.0.1"
GRACE_SECONDS = 1  # for requests in progress when the server stops


class Server:
    """Listens from the moment that it exists; `url` has the port that was really taken."""

    def __init__(self, listener: socket.socket, client: Client, token: str | None, roads: RoadSource) -> None:
        import uvicorn

        from tourmarket.web.app import build
        from tourmarket.web.backend import Backend

        host, port = listener.getsockname()[:2]
        self.url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        self._client = client
        config = uvicorn.Config(
            build(Backend(client, roads), token),
            lifespan="off",
            ws="none",
            log_level="warning",
            server_header=False,
            timeout_graceful_shutdown=GRACE_SECONDS,
        )
        self.pulse = pulse = threading.Event()  # set again and again while the event loop turns

        class PulsingServer(uvicorn.Server):
            async def on_tick(self, counter: int) -> bool:
                pulse.set()
                return await super().on_tick(counter)

        self._server = PulsingServer(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), name="http", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        logging.getLogger("uvicorn.error").addFilter(_is_no_cancellation)
        self._server.should_exit = True
        self._thread.join()
        self._client.close()


def _is_no_cancellation(record: logging.LogRecord) -> bool:
    """Streams and waits that a stop cuts short are no faults to be logged with a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def start(
    address: str, connect: Callable[[], Client], *, token: str | None = None, roads: RoadSource | None = None
) -> Server:
    """`address` is HOST:PORT, or a port on loopback. Any other host needs a token."""
    if not all(map(find_spec, ("starlette", "uvicorn", "python_multipart"))):
        raise InputError("--http needs the http extra: install tourmarket[http]")
    from tourmarket.web.guard import is_loopback

    host, _, port = address.rpartition(":")
    host = host.strip("[]") or LOOPBACK
    if not (port.isdecimal() and int(port) < 2**16):
        raise InputError(f"--http takes HOST:PORT or PORT, not {address!r}")
    if not token and not is_loopback(host):
        raise InputError(
            f"other machines could reach {address}: set TOURMARKET_HTTP_TOKEN or give --http-token"
        )
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, int(port)), family=family)
    except OSError as error:
        raise InputError(f"--http cannot listen on {address}: {error.strerror}") from None
    # asyncio leaves Nagle's algorithm on for a socket made this way, which delays small answers by 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return Server(listener, connect(), token, roads or RoadSource())
