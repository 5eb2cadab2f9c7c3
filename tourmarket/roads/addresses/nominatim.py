"""Asks a Nominatim server within its usage policy, and judges its answers as those of a map."""

import contextlib
import hashlib
import http.client
import json
import re
import threading
import time
import urllib.request
from typing import Any
from urllib.parse import urlencode, urlsplit

from tourmarket import __version__
from tourmarket.files import save
from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.roads.addresses.gazetteer import Gazetteer, Kind, Setting, Spot, Surroundings
from tourmarket.roads.addresses.matching import Matcher
from tourmarket.roads.addresses.query import Match, Query
from tourmarket.roads.maps.progress import progress
from tourmarket.roads.osrm.cache import cache_folder

INTERVAL = 1.0  # seconds from an answer to the next request
TIMEOUT = 30.0
LIFETIME = 90 * 86400  # seconds for which an answer is kept
_ATTEMPTS = 3
_LONGEST_PAUSE = 60.0
_LARGEST_ANSWER = 1 << 22
_PASSING = (408, 429, 500, 502, 503, 504)
_MUNICIPALITIES = ("city", "town", "village", "municipality", "hamlet")
_QUARTERS = ("city_district", "borough", "suburb", "quarter", "neighbourhood")
_REGIONS = ("county", "state", "state_district", "province", "region")


class _Pace:
    """One request at a time for the whole process, however many jobs it reads."""

    lock = threading.Lock()
    next_request = 0.0


class Nominatim:
    def __init__(self, url: str) -> None:
        self._url = url.strip().rstrip("/").removesuffix("/search")
        self._name = f"the geocoder at {self._url}"
        host = None
        with contextlib.suppress(ValueError):
            parts = urlsplit(self._url)
            host = parts.hostname if parts.scheme in ("http", "https") and parts.port != 0 else None
        if not host or not re.fullmatch(r"[!-~]+", self._url) or re.search("[?#@]", self._url):
            raise InputError(
                "--geocoder takes an address such as http://localhost:8080, without login or query"
            )
        # Without the handler for redirects, addresses go to the host that the user named and to no other.
        self._opener = urllib.request.OpenerDirector()
        proxies = urllib.request.ProxyHandler({} if host in ("localhost", "127.0.0.1", "::1") else None)
        for handler in (proxies, urllib.request.HTTPHandler(), urllib.request.HTTPSHandler()):
            self._opener.add_handler(handler)

    def match_all(self, queries: list[Query]) -> list[Match]:
        answers = {query.line: self._recall(query.line) if query.line else [] for query in queries}
        if missing := [line for line, answer in answers.items() if answer is None]:
            with progress(f"asking {self._name} for {len(missing)} addresses, one a second") as advance:
                for done, line in enumerate(missing, 1):
                    answers[line] = self._ask(line)
                    advance(done / len(missing))
        return [_judge(query, answers[query.line] or []) for query in queries]

    def _request(self, line: str) -> str:
        options = {"q": line, "format": "jsonv2", "addressdetails": 1, "limit": 10}
        return f"{self._url}/search?{urlencode(options, errors='replace')}"

    def _entry(self, line: str) -> Any:
        name = hashlib.sha256(self._request(line).encode()).hexdigest()
        return (folder := cache_folder()) and folder / "nominatim-v1" / f"{name}.json"

    def _recall(self, line: str) -> list[Any] | None:
        with contextlib.suppress(OSError):
            if (entry := self._entry(line)) and time.time() - entry.stat().st_mtime < LIFETIME:
                return _places_in(entry.read_bytes())
        return None

    def _ask(self, line: str) -> list[Any]:
        body = self._get(self._request(line))
        if (places := _places_in(body)) is None:
            raise UnreachableError(f"{self._name} does not answer as Nominatim would")
        with contextlib.suppress(OSError, InputError):
            if entry := self._entry(line):
                entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                save(entry, body)
        return places

    def _get(self, url: str) -> bytes:
        request = urllib.request.Request(
            url, headers={"User-Agent": f"tourmarket/{__version__} (route planner)"}
        )
        for attempt in range(1, _ATTEMPTS + 1):
            with _Pace.lock:
                time.sleep(max(0.0, _Pace.next_request - time.monotonic()))
                pause = INTERVAL * 2**attempt
                try:
                    with self._opener.open(request, timeout=TIMEOUT) as reply:
                        if reply.status == 200:
                            body, pause = bytes(reply.read(_LARGEST_ANSWER)), INTERVAL
                            return body
                        fault, asked = f"answers HTTP {reply.status}", reply.headers.get("Retry-After", "")
                    wait = float(asked) if asked.isdecimal() else 0.0
                    if reply.status not in _PASSING or wait > _LONGEST_PAUSE:
                        break
                    pause = max(pause, wait)
                except (OSError, http.client.HTTPException) as error:
                    fault = f"cannot be reached: {getattr(error, 'reason', error)}"
                finally:
                    _Pace.next_request = time.monotonic() + pause
        raise UnreachableError(f"{self._name} {fault}")


def _places_in(body: bytes) -> list[Any] | None:
    """None for anything but a list of places."""
    try:
        places = json.loads(body)
        if isinstance(places, list) and all(
            abs(float(place["lat"])) <= 90
            and abs(float(place["lon"])) <= 180
            and all(isinstance(part, str) for part in place.get("address", {}).values())
            for place in places
        ):
            return places
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        pass
    return None


def _judge(query: Query, places: list[Any]) -> Match:
    """A server answers with a street or a town where it lacks the house, and does not say so."""
    if not places:
        return Match(None, "the geocoder finds nothing" if query.line else "the address is empty")
    spots = [spot for place in places for spot in _spots_of(place)]
    addresses = [place.get("address", {}) for place in places]
    surroundings = Surroundings(
        towns=[(town, town) for town in sorted({town for spot in spots for town in spot.setting.towns})],
        centres=[],
        postcodes={},
        regions=[address[key] for address in addresses for key in _REGIONS if key in address],
        countries={one["country"]: one.get("country_code", "") for one in addresses if "country" in one},
    )
    match = Matcher(Gazetteer.of(spots, {}, surroundings), "the geocoder").match(query)
    if match.point:
        return match
    names = [" ".join(str(place.get("display_name", "")).split())[:200] for place in places[:3]]
    doubt = f"the geocoder's answer is not that address; candidates: {' | '.join(names)}"
    return Match((float(places[0]["lon"]), float(places[0]["lat"])), doubt, names[0])


def _spots_of(place: Any) -> list[Spot]:
    address = place.get("address", {})
    point = float(place["lon"]), float(place["lat"])
    towns = tuple(address[key] for key in (*_MUNICIPALITIES, *_QUARTERS) if key in address)
    town = towns[0] if towns else ""
    setting = Setting(town, town, towns, address.get("postcode", ""), address.get("country_code", ""))
    number, category = address.get("house_number", ""), place.get("category")
    street = address.get("road") or address.get("place") or (towns[-1] if towns and number else "")
    spots = [Spot(street, number, Kind.HOUSE if number else Kind.STREET, point, setting)] if street else []
    if place.get("name") and category not in ("highway", "place", "boundary"):
        spots.append(Spot(str(place["name"]), "", Kind.LANDMARK, point, setting))
    return spots
