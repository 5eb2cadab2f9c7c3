"""--map against OSRM itself: in this process where osrm-bindings is installed, else by its programs."""

import bz2
import gzip
import json
import os
import pty
import shutil
import subprocess
import sys

import click
import numpy as np
import pytest

from tests.support.cluster import Cluster, environment, run
from tests.support.maps import BLOCK_METRES, ORDERS, STEP, crossing, node, osm, street_map, use_osrm, way
from tests.support.sheets import read_text
from tests.support.site import Site
from tourmarket import InputError, InputWarning, Plan
from tourmarket.roads.maps import engines, programs
from tourmarket.roads.maps.progress import progress
from tourmarket.roads.source import RoadSource

ENDS = np.array([crossing(0, 0), crossing(3, 0)])  # of the one-way street
ISLAND = {"nodes": [node(21, 9, 0), node(22, 9, 3)], "ways": [way(21, [21, 22], highway="residential")]}


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache") / "tourmarket"


@pytest.fixture
def grid(tmp_path, monkeypatch, cache):
    use_osrm(monkeypatch)
    monkeypatch.delenv("TOURMARKET_CACHE", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache.parent))
    path = tmp_path / "the grid's $map.osm"
    path.write_text(street_map(**ISLAND, maxheight="3.5", maxweight="7.5"))
    return path


def blocks(source, profile="default"):
    """There and back between the ends."""
    distances = source.roads()(ENDS, profile).distances
    return round(distances[0, 1] / BLOCK_METRES), round(distances[1, 0] / BLOCK_METRES)


def test_each_profile_has_its_own_ways_and_speeds(grid):
    source = RoadSource(map=grid)
    assert [blocks(source, name) for name in ("default", "driving-car", "foot")] == [(3, 5), (3, 5), (3, 3)]
    assert blocks(RoadSource(map=grid, profile="foot")) == (3, 3)
    car, bicycle, foot = (source.roads()(ENDS, name).durations[0, 1] for name in ("car", "bike", "foot"))
    assert car < bicycle < foot == pytest.approx(3 * BLOCK_METRES / (5 / 3.6), rel=0.05)
    with pytest.raises(InputError, match="no profile 'boat'; there are car, bicycle, foot, truck"):
        source.roads()(ENDS, "boat")


@pytest.mark.parametrize(("height", "weight", "there"), [(3.4, 7, 3), (3.6, 7, 5), (3.4, 8, 5)])
def test_a_truck_goes_round_what_is_too_low_or_too_weak(grid, height, weight, there):
    source = RoadSource(map=grid, profile="truck", truck_height=height, truck_weight=weight)
    assert blocks(source) == (there, 5)


def test_a_ban_on_heavy_vehicles_spares_light_ones(grid):
    grid.write_text(street_map(hgv="no"))
    with pytest.warns(InputWarning, match="taken as 4 m high"):
        assert [blocks(RoadSource(map=grid, truck_weight=t), "truck")[0] for t in (3.5, 3.6)] == [3, 5]


def test_a_trucks_size_is_not_passed_over_in_silence(grid):
    with pytest.warns(InputWarning, match="profile car, to which --truck-height"):
        assert blocks(RoadSource(map=grid, truck_height=3.6)) == (3, 5)


def test_blocks_make_the_same_table_and_an_island_is_cut_off(grid, monkeypatch, cache):
    points = np.array([*(crossing(0.5, north) for north in range(4)), crossing(9, 1)])
    whole = RoadSource(map=grid).roads()(points, "car")
    shutil.rmtree(cache / "osrm-v1")
    monkeypatch.setattr(engines, "BLOCK", 2)
    assert np.array_equal(RoadSource(map=grid).roads()(points, "car").durations, whole.durations)
    assert np.isfinite(whole.durations[:4, :4]).all() and np.isinf(whole.durations[:4, 4]).all()


def test_solve_follows_the_streets_and_names_a_stop_outside_the_map(grid, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    options = "--map", grid.name, "--iterations", 20, "--workers", 1, "-o", "plan.geojson"
    done = run("solve", "orders.csv", *options, cwd=tmp_path)
    assert done.returncode == 0 and f"outside the map {grid.name}" in done.stderr and "Faraway" in done.stderr
    route = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]
    legs = np.abs(np.diff(route["geometry"]["coordinates"], axis=0))
    assert legs.min(axis=1).max() < 1e-5 and legs.sum() == pytest.approx(10 * STEP, rel=0.01)


def test_the_master_routes_requests_on_its_map(grid, tmp_path):
    request = {
        "vehicles": [{"id": 1, "start": crossing(3, 0)}],
        "jobs": [{"id": 1, "location": crossing(0, 0)}],
        "options": {"g": True},
    }
    with Cluster(tmp_path) as cluster:
        route = Site(cluster, "--map", grid, workers=1).post("/", request).json["routes"][0]
    assert route["distance"] == pytest.approx(5 * BLOCK_METRES, rel=0.02) and route["geometry"]


def test_a_master_with_a_bad_map_does_not_start(tmp_path):
    done = run("master", "--state", "state", "--http", "0", "--map", "gone.osm.pbf", cwd=tmp_path)
    assert done.returncode == 2 and "gone.osm.pbf: cannot be read" in done.stderr


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_the_content_tells_the_format(grid, pack):
    grid.write_bytes(pack(grid.read_bytes()))
    assert blocks(RoadSource(map=grid)) == (3, 5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("<html>404</html>", "is not an OpenStreetMap file"),
        (street_map()[:900], "is damaged or incomplete"),
        (osm(node(1, 0, 0), node(2, 1, 1), way(1, [1, 2], highway="steps")), "no roads for the profile car"),
    ],
    ids=["empty", "page", "cut", "roadless"],
)
def test_a_bad_map_is_named_and_leaves_nothing(grid, content, cause, cache):
    grid.write_text(content)
    with pytest.raises(InputError, match=f"map.osm: .*{cause}"):
        blocks(RoadSource(map=grid))
    assert not list(cache.glob("*/*draft*"))


def test_a_lost_map_costs_the_drawing_and_not_the_plan(grid):
    source, plan = RoadSource(map=grid), Plan(read_text(ORDERS), [[1]])
    grid.unlink()
    with pytest.warns(InputWarning, match="straight lines: .*cannot be read"):
        assert source.route_shapes(plan) == {}
    with pytest.warns(InputWarning, match="no streets are drawn"):
        assert source.scenery(plan) is None


def test_a_terminal_shows_a_bar_and_a_run_without_a_cache_leaves_nothing(grid, tmp_path):
    script = f"from tourmarket.roads.source import RoadSource; RoadSource(map={grid.name!r}).prepare()"
    variables = environment(TOURMARKET_CACHE="", TERM="xterm", TMPDIR=str(tmp_path))
    screen, terminal = pty.openpty()
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=variables, stderr=terminal):
        os.close(terminal)
        assert "━" in _drain(screen).partition("preparing the car roads")[2]
    assert list(tmp_path.iterdir()) == [grid]


@pytest.mark.parametrize(("quiet", "said"), [(False, "building\n"), (True, "")])
def test_elsewhere_a_command_says_one_line_unless_it_is_quiet(quiet, said, capsys):
    with click.Context(click.Command("solve")) as command:
        command.params["quiet"] = quiet
        with progress("building") as advance:
            advance(0.5)
    assert capsys.readouterr() == ("", said)


def _drain(screen):
    text = b""
    with open(screen, "rb", buffering=0) as stream:
        try:
            while piece := stream.read(4096):
                text += piece
        except OSError:  # Linux's way to say that the other side has closed
            pass
    return text.decode()


def test_a_program_ends_when_its_parent_is_killed(tmp_path):
    """The program holds a pipe open for as long as it lives."""
    (tmp_path / "slow").write_text("#!/bin/sh\nexec 4>alive\necho started\nexec sleep 600\n")
    (tmp_path / "slow").chmod(0o755)
    os.mkfifo(tmp_path / "alive")
    script = """import os, pathlib
from tourmarket.roads.maps.programs import Programs
here = pathlib.Path.cwd()
with Programs(here, here, False).running("slow", cwd=here) as child:
    child.stdout.readline()
    os.kill(os.getpid(), 9)"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment()) as parent:
        assert (tmp_path / "alive").read_text() == ""
    assert parent.returncode == -9


def test_without_osrm_it_says_what_to_install(tmp_path, monkeypatch):
    (tmp_path / "grid.osm").write_text(street_map())
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(programs, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"need OSRM.*tourmarket\[map\].*PATH"):
        blocks(RoadSource(map=tmp_path / "grid.osm"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"map": "a", "profile": "boat"}, "profile must be one of"),
        ({"profile": "foot"}, "needs --map or --osrm"),
        ({"map": "a", "truck_weight": 7500}, "in tonnes"),
        ({"map": "a", "truck_height": float("nan")}, "in metres"),
        ({"osrm": "a", "truck_height": 3}, "needs --map without --osrm"),
    ],
)
def test_options_that_cannot_hold_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        RoadSource.of(options)
