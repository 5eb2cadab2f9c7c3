"""Addresses of masters."""

import re

from tourmarket.model.errors import InputError

DEFAULT_ENDPOINT = "tcp://127.0.0.1:5555"

_TCP = re.compile(r"(?:tcp://)?(?P<host>\[[0-9a-fA-F:.]+\]|[\w.*-]+):(?P<port>\d{1,5})")


def checked_endpoint(endpoint: str) -> str:
    """HOST:PORT is short for tcp://HOST:PORT."""
    if endpoint.startswith("ipc://"):
        return endpoint
    match = _TCP.fullmatch(endpoint)
    if not match or int(match["port"]) > 65535:
        raise InputError(f"{endpoint!r} is not an endpoint: write tcp://HOST:PORT or ipc://PATH")
    host = "127.0.0.1" if match["host"] == "localhost" else match["host"]
    return f"tcp://{host}:{match['port']}"


def is_local(endpoint: str) -> bool:
    """Whether only this machine can reach a checked endpoint."""
    return bool(re.fullmatch(r"ipc://.*|tcp://(127(\.\d{1,3}){3}|\[::1\]):\d+", endpoint))
