import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

from tourmarket import InputError
from tourmarket.model.errors import UnreachableError
from tourmarket.roads.addresses import Match, Query, locate


def place(north, town="Oberau", category="building", name="", **address):
    address = {"village": town, "postcode": "7001", "country": "Schweiz", "country_code": "ch"} | address
    shown = ", ".join(address.values())
    position = {"lat": str(north), "lon": "9.5"}
    return position | {"category": category, "name": name, "display_name": shown, "address": address}


HOUSE = place(47.1, road="Hauptstraße", house_number="1")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        server.requests.append((server.now, url.path, parse_qs(url.query), self.headers["User-Agent"]))
        status, answer = server.scripted.pop(0) if server.scripted else (200, [HOUSE])
        self.send_response(status)
        self.send_header("Retry-After", "7")
        self.send_header("Location", f"{server.url}/moved")
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Answers as Nominatim's documentation says, by a clock that only sleeping moves."""
    from tourmarket.roads.addresses import nominatim

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.requests, server.scripted, server.now = [], [], 0.0

        def sleep(seconds):
            server.now += seconds

        clock = SimpleNamespace(sleep=sleep, monotonic=lambda: server.now, time=nominatim.time.time)
        monkeypatch.setattr(nominatim, "time", clock)
        monkeypatch.setattr(nominatim._Pace, "next_request", 0.0)
        monkeypatch.setenv("TOURMARKET_CACHE", str(tmp_path))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_the_usage_policy_is_kept(server):
    lines = ["Hauptstr. 1, Oberau", "A&limit=9#B 2", "Hauptstr. 1, Oberau", ""]
    queries = [Query(row, line) for row, line in enumerate(lines)]
    matches = locate(queries, geocoder=server.url)
    assert matches[0] == matches[2] == Match((9.5, 47.1), "", "Hauptstraße 1, 7001 Oberau")
    assert locate([*queries, Query(9, "C 3")], geocoder=f"{server.url}/search/")[:4] == matches
    times, paths, options, agents = zip(*server.requests, strict=True)
    assert [one["q"] for one in options] == [[lines[0]], [lines[1]], ["C 3"]]
    assert all(later - earlier >= 1 for earlier, later in pairwise(times))
    assert set(paths) == {"/search"} and all(agent.startswith("tourmarket/") for agent in agents)


@pytest.mark.parametrize(
    ("text", "answer", "doubt"),
    [
        ("Hauptstr. 1", [], "finds nothing"),
        ("Hauptstr. 1", [HOUSE, place(47.3, "Niederau", road="Hauptstraße", house_number="1")], "Niederau"),
        ("Hauptstr. 5, Oberau", [place(47.1, category="highway", road="Hauptstraße")], "no number 5"),
        ("Hauptstr. 5, Oberau", [place(47.1, category="place", name="Oberau")], "not that address"),
        ("Hauptstr. 1, 7002 Oberau", [HOUSE], "postcode"),
        ("Hauptstr. 1, Belmont", [HOUSE], "Belmont"),
    ],
)
def test_its_answers_are_judged(server, text, answer, doubt):
    server.scripted = [(200, answer)]
    assert doubt in locate([Query(2, text)], geocoder=server.url)[0].doubt


def test_a_named_place_is_found(server):
    server.scripted = [(200, [place(47.2, category="amenity", name="Gasthof Löwen", road="Hauptstraße")])]
    [match] = locate([Query(2, "Gasthof Loewen, Oberau")], geocoder=server.url)
    assert (match.point, match.doubt) == ((9.5, 47.2), "")


def test_it_waits_as_long_as_it_is_asked_to(server):
    server.scripted = [(429, None)]
    assert locate([Query(2, "Hauptstr. 1")], geocoder=server.url)[0].point
    assert [request[0] for request in server.requests] == [0, 7]


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ([(403, None)], "HTTP 403"),
        ([(302, None)], "HTTP 302"),
        ([(503, None)] * 3, "HTTP 503"),
        ([(200, {"error": 1})], "as Nominatim would"),
        ([(200, [{"lat": "nan", "lon": "9"}])], "as Nominatim would"),
    ],
)
def test_a_refusal_stops_it_and_keeps_the_answers_so_far(server, answers, cause):
    queries = [Query(2, "Hauptstr. 1"), Query(3, "Hauptstr. 2")]
    server.scripted = [(200, [HOUSE]), *answers]
    with pytest.raises(UnreachableError, match=cause):
        locate(queries, geocoder=server.url)
    locate(queries, geocoder=server.url)
    assert len(server.requests) == len(answers) + 2


@pytest.mark.parametrize("form", ["{}", "ftp://{}", "http://me:secret@{}", "http://{}/?key=1", "http://{}x"])
def test_only_a_plain_address_is_taken(server, form):
    with pytest.raises(InputError, match="--geocoder takes"):
        locate([Query(2, "Hauptstr. 1")], geocoder=form.format(server.url.removeprefix("http://")))
    assert server.requests == []
