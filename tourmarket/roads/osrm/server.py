"""Asks an OSRM server, with retries."""

import http.client
import json
import re
import time
import urllib.error
import urllib.request
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.roads.osrm.engine import positions, refusal

BLOCK = 100  # the default of osrm-routed's --max-table-size
PAUSES = (0.25, 0.75, 2.0)  # seconds before each retry
TIMEOUT = 60.0
_LONGEST_PAUSE = 30.0
_PASSING = (408, 429, 500, 502, 503, 504)
_ROUTE_QUERY = "overview=full&geometries=geojson&steps=false&continue_straight=false"


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Coordinates go to the host that the user named, and to no other."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Server:
    """`urls` is one address, or one for each profile: "car=http://a:5000,bike=http://b:5000"."""

    def __init__(self, urls: str, profile: str) -> None:
        named = dict(re.findall(r"(?:^|,)\s*([\w-]+)=([^,]+)", urls))
        if (named and profile not in named) or not re.fullmatch(r"[\w-]+", profile, re.ASCII):
            raise InputError(f"--osrm names no server for the profile {profile!r}")
        self.url, self.profile = named.get(profile, urls).strip().rstrip("/"), profile
        self.is_for_profile = bool(named)
        self.name, self.map_name = f"the OSRM server at {self.url}", "the OSRM server's map"
        self.key, self.block = f"{self.url} {self.profile}", BLOCK
        try:
            parts = urlsplit(self.url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or not self.url.isascii() or re.search(r"[\s?#@]", self.url):
            raise InputError("--osrm takes an address such as http://localhost:5000, without login or query")
        local = parts.hostname in ("localhost", "127.0.0.1", "::1")
        self._opener = urllib.request.build_opener(
            _NoRedirects, urllib.request.ProxyHandler({} if local else None)
        )

    def table(self, points: Floats, sources: Sequence[int], targets: Sequence[int]) -> Any:
        query = "annotations=duration,distance"
        if sources:
            query += f"&sources={';'.join(map(str, sources))}&destinations={';'.join(map(str, targets))}"
        return self._ask("table", points, query)

    def route(self, points: Floats) -> Any:
        return self._ask("route", points, _ROUTE_QUERY)

    def _ask(self, service: str, points: Floats, query: str) -> dict[str, Any] | None:
        places = ";".join(f"{east:.6f},{north:.6f}" for east, north in positions(points))
        status, answer = self._get(
            f"{self.url}/{service}/v1/{self.profile}/{places}?{query}&generate_hints=false"
        )
        code = answer.get("code")
        if code == "Ok":
            return answer
        if code in ("NoRoute", "NoTable"):
            return None
        said = f"{code}: {answer.get('message', '')}"[:200] if code else f"HTTP {status}, not as OSRM would"
        raise refusal(self, "TooBig" if status in (413, 414, 431) else str(code), said, len(points))

    def _get(self, url: str) -> tuple[int, dict[str, Any]]:
        request = urllib.request.Request(url, headers={"User-Agent": "tourmarket"})
        for pause in (*PAUSES, None):
            asked = ""
            try:
                try:
                    reply = self._opener.open(request, timeout=TIMEOUT)
                except urllib.error.HTTPError as error:
                    reply = error
                with reply:
                    if reply.status not in _PASSING:
                        return reply.status, _document(reply.read())
                    fault, asked = f"HTTP {reply.status}", reply.headers.get("Retry-After", "")
            except (OSError, http.client.HTTPException) as error:
                fault = str(getattr(error, "reason", error))
            if pause is not None:
                time.sleep(min(float(asked), _LONGEST_PAUSE) if asked.isdecimal() else pause)
        raise UnreachableError(f"{self.name} cannot be reached: {fault}")


def _document(body: bytes) -> dict[str, Any]:
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}
