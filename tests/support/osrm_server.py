"""A loopback server that answers as the HTTP documentation of OSRM says, for a town on a grid."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit


def metres(a, b):
    """Eastward is further than westward, so that a transposed block shows."""
    return round(1e5 * (abs(a[0] - b[0]) * (1.5 if b[0] > a[0] else 1) + abs(a[1] - b[1])), 1)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        server.requests.append(self.path)
        _, service, version, _profile, places = url.path.split("/")
        points = [tuple(map(float, place.split(","))) for place in places.split(";")]
        query = {key: values[0] for key, values in parse_qs(url.query).items()}
        if server.scripted:
            status, answer = server.scripted.pop(0)
        elif version != "v1" or len(points) < 2:
            status, answer = 400, {"code": "InvalidOptions"}
        else:
            answer = getattr(self, service)(points, query)
            status = 200 if answer["code"] == "Ok" else 400
        if status is None:
            return
        self.send_response(status)
        self.send_header("Location", server.url + self.path)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def table(self, points, query):
        server = self.server
        sources, targets = (
            [points[int(index)] for index in query[key].split(";")] if key in query else points
            for key in ("sources", "destinations")
        )
        if len(sources) * len(targets) > server.limit**2:
            return {"code": "TooBig", "message": "Too many table coordinates"}
        if server.unmatched in points:
            message = f"Could not find a matching segment for coordinate {points.index(server.unmatched)}"
            return {"code": "NoSegment", "message": message}
        answer = {"code": "Ok", "sources": self.waypoints(sources), "destinations": self.waypoints(targets)}
        for name in query.get("annotations", "duration").split(","):
            scale = 1 if name == "distance" else 0.1
            answer[f"{name}s"] = [[self.cell(a, b, scale) for b in targets] for a in sources]
        return answer

    def waypoints(self, points):
        return [{"location": point, "distance": self.server.offsets.get(point, 3.0)} for point in points]

    def cell(self, a, b, scale):
        if a != b and self.server.island in (a, b):
            return None
        return -8.7 if (a, b) == self.server.faulty else metres(a, b) * scale

    def route(self, points, query):
        if len(points) > self.server.limit:
            return {"code": "TooBig"}
        if self.server.island in points:
            return {"code": "NoRoute"}
        line = [points[0], *(point for a, b in pairwise(points) for point in ((b[0], a[1]), b))]
        shape = {"type": "LineString", "coordinates": line} if query.get("geometries") == "geojson" else "??"
        return {"code": "Ok", "routes": [{"geometry": shape}], "waypoints": self.waypoints(points)}

    def log_message(self, *_):
        pass


class Osrm(ThreadingHTTPServer):
    """`scripted` holds answers to give first, as status and body; a status of None hangs up."""

    limit, island, unmatched, faulty = 100, None, None, None

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.scripted = [], []
        self.offsets = {}  # metres from a road, by point
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()
