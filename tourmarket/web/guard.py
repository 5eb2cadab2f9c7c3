"""Decides which requests reach the routes."""

import base64
import hmac
import ipaddress
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tourmarket.web.errors import error_response

MAX_BODY = 64 * 2**20
OPEN_PATHS = ("/health",)
SAFETY_HEADERS = {"X-Content-Type-Options": "nosniff", "X-Frame-Options": "DENY", "Cache-Control": "no-store"}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard:
    """Checks the token, the site that a browser's request comes from, and the size of the body."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self.app, self.token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def receive_limited() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            _check_size(received)
            return message

        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(SAFETY_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        try:
            _check_site(headers, scope["method"])
            if scope["path"] not in OPEN_PATHS:
                self._check_caller(headers)
            _check_size(int(headers.get("content-length", 0)))
        except HTTPException as refusal:
            await error_response(refusal)(scope, receive, send_marked)
        else:
            await self.app(scope, receive_limited, send_marked)

    def _check_caller(self, headers: Headers) -> None:
        if self.token:
            if not hmac.compare_digest(_offered_token(headers), self.token.encode()):
                challenge = {"WWW-Authenticate": 'Basic realm="tourmarket", charset="UTF-8"'}
                raise HTTPException(401, "send the token as a bearer token, or as the password", challenge)
        # Another site can point its own name at this machine, and so pass for the same origin.
        elif not is_loopback(_host_name(headers.get("host", ""))):
            raise HTTPException(403, "without a token, the Host must be localhost or a loopback address")


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _offered_token(headers: Headers) -> bytes:
    scheme, _, value = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(value).partition(b":")[2]
        except ValueError:
            return b""
    if not value:  # as openrouteservice's client sends its key
        return scheme.encode("latin-1")
    return value.strip().encode("latin-1") if scheme.lower() == "bearer" else b""


def _check_site(headers: Headers, method: str) -> None:
    """Programs send neither header. A link from another site may still open a page."""
    origin = headers.get("origin")
    foreign = origin is not None and origin.partition("://")[2].lower() != headers.get("host", "").lower()
    followed_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
    if foreign or (headers.get("sec-fetch-site") in ("cross-site", "same-site") and not followed_link):
        raise HTTPException(403, "requests from the pages of other sites are refused")


def _check_size(size: int) -> None:
    if size > MAX_BODY:
        raise HTTPException(413, f"a request's body may have at most {MAX_BODY // 2**20} MiB")
