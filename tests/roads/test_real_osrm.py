"""The client against OSRM itself, on a generated grid of streets."""

import json
import socket
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest

from tests.support.cluster import free_port, run, until
from tests.support.maps import BLOCK_METRES, ORDERS, SIDE, STEP, crossing, sheet, street_map, use_osrm
from tests.support.sheets import read_text
from tourmarket import InputError, InputWarning, Plan
from tourmarket.roads.osrm import roads, route_shapes


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    """Starts osrm-routed with the options given, for the length of a `with` block."""
    with pytest.MonkeyPatch.context() as patch:
        found = use_osrm(patch)
    programs, routed, car = found.folder, found.folder / "osrm-routed", found.profiles / "car.lua"
    folder = tmp_path_factory.mktemp("map")
    (folder / "grid.osm").write_text(street_map())
    subprocess.run([programs / "osrm-extract", "-t", "1", "-p", car, "grid.osm"], cwd=folder, check=True)
    subprocess.run([programs / "osrm-contract", "-t", "1", "grid.osrm"], cwd=folder, check=True)

    @contextmanager
    def serving(*options):
        port = free_port()

        def listens():
            assert server.poll() is None
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        command = [routed, "-i", "127.0.0.1", "-p", str(port), "-t", "1", *options, "grid.osrm"]
        with subprocess.Popen(command, cwd=folder) as server:
            try:
                until(listens)
                yield f"http://127.0.0.1:{port}"
            finally:
                server.kill()

    return serving


@pytest.fixture(autouse=True)
def without_cache(monkeypatch):
    monkeypatch.setenv("TOURMARKET_CACHE", "")


def test_tables_follow_the_streets_whatever_the_servers_limit(engine):
    points = np.array([crossing(east + 0.5, north) for north in range(SIDE) for east in range(SIDE - 1)])
    with engine() as url, engine("--max-table-size", "4") as limited:
        whole, pieced = roads(url)(points, "car"), roads(limited)(points, "car")
    assert np.array_equal(whole.durations, pieced.durations) and whole.durations[0, 1] > 0
    assert whole.distances[0, 1] == pytest.approx(BLOCK_METRES, rel=0.02)
    assert whole.distances[1, 0] == pytest.approx(5 * BLOCK_METRES, rel=0.02)


def test_a_stop_outside_the_map_is_unassigned_and_named(engine, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    with engine() as url:
        options = "--osrm", url, "--iterations", 20, "--workers", 1, "-o", "plan.geojson"
        done = run("solve", "orders.csv", *options, cwd=tmp_path, TOURMARKET_CACHE="")
    assert done.returncode == 0 and "Faraway" in done.stderr and "1 of 3 stops are not served" in done.stderr
    route, *markers = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    kinds = {marker["properties"]["name"]: marker["properties"]["type"] for marker in markers}
    assert kinds == {"Depot": "depot", "Bakery": "stop", "Florist": "stop", "Faraway": "unassigned"}
    legs = np.abs(np.diff(route["geometry"]["coordinates"], axis=0))
    assert legs.min(axis=1).max() < 1e-5 and legs.sum() == pytest.approx(10 * STEP, rel=0.01)


def test_on_the_wrong_map_nothing_is_served_or_drawn(engine):
    elsewhere = sheet(Depot=(20, 50), Bakery=(20.01, 50), Florist=(20, 50.01))
    with engine() as url:
        with pytest.warns(InputWarning, match="3 of the 3 places lie outside.*the right map"):
            problem = read_text(elsewhere, osrm=url)
        with pytest.warns(InputWarning, match="straight lines"):
            assert route_shapes(Plan(read_text(elsewhere), [[1, 2]]), url) == {}
    assert [entry.reason for entry in Plan(problem, []).unassigned] == ["unreachable"] * 2


def test_no_segment_names_the_stop(engine):
    with (
        engine("--default-radius", "500", "--max-table-size", "3") as url,
        pytest.raises(InputError, match=r"no road near .Faraway. in row 4"),
    ):
        read_text(ORDERS, osrm=url)
