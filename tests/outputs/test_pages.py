"""The report's backdrop and remarks, and the drivers' pages, in a browser."""

import io
import math
import struct
import threading
import zipfile
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import pytest

from benchmarks.browser import wait_until_drawn
from tests.outputs.ruled_plan import lake_and_road, ruled_plan
from tests.support.cluster import until
from tests.support.plans import MARKUP
from tourmarket.outputs.writing import render

COLOUR_AT = """const { plan, map } = report;
    const metres = plan.metresPerDegree.map((length, axis) => length * (arguments[axis] - plan.centre[axis]));
    return [...map.pen.getImageData(...map.projector(metres)(0), 1, 1).data];"""


@pytest.fixture
def show(browser, tmp_path):
    def open_page(content, fragment=""):
        path = tmp_path / f"{zlib.crc32(content.encode())}.html"
        path.write_text(content, encoding="utf-8")
        browser.get(path.as_uri() + fragment)
        if "<script" in content:
            wait_until_drawn(browser)

    return open_page


@pytest.fixture
def phone(browser):
    def screen(width, height, mobile):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": mobile}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    screen(360, 700, True)
    yield
    screen(1400, 860, False)


@pytest.fixture
def tile_server():
    """Its tiles are red in even columns and green in even rows."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            zoom, column, row = map(int, self.path.split("/")[1:])
            server.zooms.add(zoom)
            pixel = bytes([0, 255 * (1 - column % 2), 255 * (1 - row % 2), 0])
            head = chunk(b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 2, 0, 0, 0))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(
                b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(pixel)) + chunk(b"IEND", b"")
            )

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.zooms = set()
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        yield server
        server.shutdown()


def text(browser, selector):
    return " ".join(browser.find_element("css selector", selector).text.split())


def test_streets_and_water_lie_behind_the_routes_with_their_credit(browser, show):
    show(render(ruled_plan(), ".html", scenery=lake_and_road()))
    places = (9.508, 47.102), (9.5055, 47.1044), (9.515, 47.115)
    lake, island, highway = (bytes(browser.execute_script(COLOUR_AT, *place)[:3]).hex() for place in places)
    assert (lake, island, highway) == ("b5d7ee", "f1f0ea", "fbdcb0")
    assert text(browser, "#credit") == "© OpenStreetMap contributors"
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_tiles_are_drawn_where_they_belong(browser, show, tile_server):
    from matplotlib.image import imread

    show(render(ruled_plan(), ".html", tiles=f"http://127.0.0.1:{tile_server.server_port}/{{z}}/{{x}}/{{y}}"))
    until(
        lambda: browser.execute_script(
            "return [...report.map.tiles.images.values()].every((i) => i.complete)"
        )
    )
    browser.execute_script("report.map.paint()")
    # A canvas with another origin's pictures does not give its pixels away.
    picture = imread(io.BytesIO(browser.find_element("id", "map").screenshot_as_png))
    (zoom,) = tile_server.zooms
    pixel_at = COLOUR_AT.rsplit("return", 1)[0] + "return map.projector(metres)(0)"
    for longitude, latitude in ((9.503, 47.117), (9.517, 47.117), (9.517, 47.103), (9.495, 47.107)):
        column = int(2**zoom * (longitude + 180) / 360)
        row = int(2**zoom * (1 - math.log(math.tan(math.radians(45 + latitude / 2))) / math.pi) / 2)
        x, y = map(int, browser.execute_script(pixel_at, longitude, latitude))
        assert (picture[y, x, :2] > 0.7).tolist() == [column % 2 == 0, row % 2 == 0]
    assert "OpenStreetMap" in text(browser, "#credit")


def test_the_report_states_remarks_and_rules_and_prints_details(browser, show):
    show(render(ruled_plan(), ".html", units="miles"))
    assert "Fragile" in text(browser, "#warnings")
    notes = browser.find_element("id", "notes").get_attribute("textContent")
    assert "no speed is given" in notes and "Kiosk from Van to Truck" in notes
    assert all(words in text(browser, "#figures") for words in ("6 of 8", "62.1 mi", "Longest route 1 h 50"))
    assert not browser.find_element("id", "credit").is_displayed()
    browser.execute_script("dispatchEvent(new Event('beforeprint'))")
    van, truck, _ = browser.execute_script("return [...byId('sheets').children].map((s) => s.textContent)")
    assert all(words in van for words in ("Deliver (crates)", "Address: Mill Lane 1", "Overtime 35 min"))
    assert all(words in truck for words in ("Driving break", "Ride 15 min", "Part of an order of 14 crates"))


def test_a_driver_gets_the_same_from_the_archive_and_from_the_report(browser, show, phone, tmp_path):
    details = {MARKUP: ["", MARKUP + "x" * 200, *[""] * 7], "Tel.": ["", "+423 (0) 555 01 23", *[""] * 7]}
    plan, shapes = ruled_plan(details=details), {0: [(9.5, 47.1), (9.51, 47.105)]}
    archive = zipfile.ZipFile(io.BytesIO(render(plan, ".zip", shapes)))

    def page():
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
        assert browser.find_elements("tag name", "img") == []
        links = browser.execute_script(
            "return [...document.querySelectorAll('.driver a')].map((a) => a.href)"
        )
        return text(browser, ".driver ol"), links

    def saved(button, name):
        browser.find_element("id", button).click()
        until(lambda: (tmp_path / name).exists() and (tmp_path / name).stat().st_size)  # it begins empty
        return (tmp_path / name).read_text(encoding="utf-8")

    def points(gpx):
        found = ElementTree.fromstring(gpx).iterfind(".//*[@lat]")
        return [(round(float(p.get("lat")), 5), round(float(p.get("lon")), 5), *p.itertext()) for p in found]

    show(archive.read("1-Van.html").decode())
    words, links = expected = page()
    assert f"1 Café Süd 8:20 leave 8:25 Deliver 2 crates {MARKUP} {MARKUP}" in words
    assert "Deliver 10 crates Part of an order of 14 crates" in words
    assert {"tel:+4235550123", "https://maps.apple.com/?daddr=47.100000,9.510000"} <= set(links)

    show(render(plan, ".html", shapes))
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    browser.find_element("id", "open-driver").click()
    until(lambda: browser.find_element("id", "driver").is_displayed())
    assert page() == expected
    assert points(saved("driver-gpx", "Van.gpx")) == points(archive.read("1-Van.gpx"))
    alone = saved("driver-save", "Van.html")
    assert "Clinic" not in alone
    show(alone)
    assert page() == expected


def test_an_address_opens_one_vehicle(browser, show):
    show(render(ruled_plan(), ".html"), "#vehicle-2")
    assert text(browser, ".driver h1") == "Truck"
    browser.find_element("id", "driver-back").click()
    until(lambda: "Driving break" in text(browser, "#steps"))
