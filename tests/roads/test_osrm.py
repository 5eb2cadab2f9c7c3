import os
import warnings

import numpy as np
import pytest

from tests.support.osrm_server import Osrm, metres
from tests.support.sheets import EXAMPLES, ORDERS, read_text
from tourmarket.formats.reading import read
from tourmarket.model.errors import InputError, InputWarning, UnreachableError
from tourmarket.model.plan import Plan
from tourmarket.roads.osrm import roads, route_shapes, server

DEPOT, CAFE, KIOSK = (10.5, 52.25), (10.52, 52.2625), (10.4875, 52.24)
POINTS = np.array([DEPOT, CAFE, KIOSK])


@pytest.fixture
def osrm(tmp_path, monkeypatch):
    monkeypatch.setenv("TOURMARKET_CACHE", str(tmp_path))
    monkeypatch.setattr(server, "PAUSES", (0, 0, 0))
    running = Osrm()
    yield running
    running.stop()


@pytest.mark.parametrize(("size", "limit"), [(1, 100), (101, 100), (23, 4), (3, 1)])
def test_tables_are_put_together_from_blocks(osrm, size, limit):
    osrm.limit = limit
    points = np.random.default_rng(size).uniform(10, 11, (size, 2)).round(5)
    points = np.vstack((points, points[:1]))
    profile = roads(osrm.url)(points, "car")
    expected = np.array([[metres(a, b) for b in points.tolist()] for a in points.tolist()])
    assert np.allclose(profile.distances, expected) and np.allclose(profile.durations, expected / 10)


def test_a_sheet_is_planned_on_roads(osrm):
    plan = Plan(read_text(ORDERS, osrm=osrm.url + "/"), [[1]])
    assert plan.distance == metres(DEPOT, CAFE) + metres(CAFE, DEPOT)
    assert plan.duration == pytest.approx(plan.distance / 10 + 600)


def test_a_request_is_planned_on_roads_and_profiles_have_their_servers(osrm):
    problem = read(EXAMPLES / "request.json", osrm=f"bike={osrm.url}/unused,car={osrm.url}")
    assert problem.profiles["car"].durations.any() and osrm.requests[0].startswith("/table/v1/car/")
    with pytest.raises(InputError, match="no server for the profile 'foot'"):
        roads(f"car={osrm.url}")(POINTS, "foot")
    with pytest.raises(InputError, match="no server for the profile"):
        roads(osrm.url)(POINTS, "../admin")


def test_null_cells_leave_a_stop_unreachable(osrm):
    osrm.island = KIOSK
    plan = Plan(read_text(ORDERS, osrm=osrm.url), [[1]])
    assert plan.feasible and [(left.stop, left.reason) for left in plan.unassigned] == [(2, "unreachable")]


def test_negative_cells_become_straight_lines(osrm):
    osrm.faulty = (DEPOT, CAFE)
    with pytest.warns(InputWarning, match="negative"):
        profile = roads(osrm.url)(POINTS, "car")
    assert profile.distances[0, 1] == pytest.approx(1945, abs=1) and profile.durations[0, 1] > 0


def test_places_far_from_roads_are_served_and_warned_of_even_from_the_cache(osrm):
    osrm.offsets = {KIOSK: 1500}
    for _ in range(2):
        with pytest.warns(InputWarning, match=r"(?s)1 of the places lie over 1 km.*Kiosk. in row 4.*1\.5 km"):
            assert Plan(read_text(ORDERS, osrm=osrm.url), [[1], [2]]).feasible
    assert len(osrm.requests) == 1


@pytest.mark.parametrize("limit", [100, 1])
@pytest.mark.parametrize(("place", "name", "left"), [(KIOSK, "Kiosk", [2]), (DEPOT, "Depot", [1, 2])])
def test_places_outside_the_map_have_no_roads_even_from_the_cache(osrm, limit, place, name, left):
    osrm.limit, osrm.offsets = limit, {place: 50_000}
    for _ in range(2):
        with pytest.warns(InputWarning, match=rf"(?s)1 of the 3 places lie outside.*{name}.*50\.0 km"):
            unassigned = Plan(read_text(ORDERS, osrm=osrm.url), []).unassigned
        assert [entry.stop for entry in unassigned if entry.reason == "unreachable"] == left


@pytest.mark.parametrize("limit", [100, 2, 1])
@pytest.mark.parametrize(("place", "name"), [(DEPOT, "Depot"), (CAFE, "Café Süd"), (KIOSK, "Kiosk")])
def test_no_segment_names_the_stop_in_whatever_block(osrm, limit, place, name):
    osrm.limit, osrm.unmatched = limit, place
    with pytest.raises(InputError, match=f"no road near .{name}. in row . at latitude {place[1]}"):
        read_text(ORDERS, osrm=osrm.url)


@pytest.mark.parametrize(
    ("urls", "profiles", "warning"),
    [
        ("{0}", ["car", "default"], None),
        ("bike={0}", ["bike"], None),
        ("{0}", ["bike"], "--osrm bike=URL"),
        ("{0}", ["bike", "car"], "--osrm bike=URL"),
        ("car={0},bike={0}", ["car", "bike"], "share an OSRM server"),
    ],
)
def test_a_profile_that_its_server_may_not_know_is_warned_of_once(osrm, urls, profiles, warning):
    fetch = roads(urls.format(osrm.url))
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        for profile in profiles:
            fetch(POINTS, profile)
    assert [warning in str(entry.message) for entry in caught] == [True] * bool(warning)


def test_longitudes_past_180_are_asked_for_as_western(osrm):
    roads(osrm.url)(np.array([(190.5, 1), (179, 1)]), "car")
    assert "/179.000000,1.000000;-169.500000,1.000000?" in osrm.requests[0]


def test_passing_failures_are_retried(osrm):
    osrm.scripted = [(503, {}), (None, {}), (429, {})]
    assert roads(osrm.url)(POINTS, "car").distances[0, 1] == metres(DEPOT, CAFE)


@pytest.mark.parametrize(
    ("answers", "error", "message"),
    [
        ([(503, {})] * 4, UnreachableError, "cannot be reached: HTTP 503"),
        ([(None, {})] * 4, UnreachableError, "cannot be reached"),
        ([(302, {})], UnreachableError, "HTTP 302"),
        ([(200, "<html>")], UnreachableError, "not as OSRM would"),
        ([(200, {"code": "Ok", "durations": [[0]], "distances": [[0]]})], UnreachableError, "wrong shape"),
        ([(400, {"code": "NoSegment", "message": "coordinate 1"})], InputError, "near latitude 52.25,"),
        ([(400, {"code": "NoSegment", "message": "coordinate 7"})], InputError, "NoSegment: coordinate 7"),
    ],
)
def test_lasting_failures_are_named(osrm, tmp_path, answers, error, message):
    osrm.scripted = list(answers)
    with pytest.raises(error, match=message):
        roads(osrm.url)(POINTS, "car")
    assert len(osrm.requests) == len(answers) and not list(tmp_path.rglob("*.npy"))


def test_an_address_needs_its_scheme(osrm):
    with pytest.raises(InputError, match="an address such as"):
        read_text(ORDERS, osrm=osrm.url.removeprefix("http://"))


def test_the_cache_serves_any_order_until_it_is_old_damaged_or_off(osrm, tmp_path, monkeypatch):
    def fetches(points=POINTS):
        before = len(osrm.requests)
        assert roads(osrm.url)(points, "car").distances[0, 1] == metres(*points[:2].tolist())
        return len(osrm.requests) - before

    assert (fetches(), fetches(), fetches(POINTS[::-1])) == (1, 0, 0)
    (entry,) = tmp_path.glob("osrm-v1/*")
    os.utime(entry, (0, 0))
    assert (fetches(), fetches()) == (1, 0)
    entry.write_bytes(entry.read_bytes()[:150])
    assert (fetches(), fetches()) == (1, 0)
    monkeypatch.setenv("TOURMARKET_CACHE", "")
    assert fetches() == 1


def test_shapes_follow_the_roads_in_pieces_and_failures_spare_the_plan(osrm):
    plan = Plan(read_text(ORDERS), [[1], [2]])
    whole = route_shapes(plan, osrm.url)
    assert whole[0] == [DEPOT, (CAFE[0], DEPOT[1]), CAFE, (DEPOT[0], CAFE[1]), DEPOT]
    osrm.limit, osrm.island = 2, CAFE
    with pytest.warns(InputWarning, match="straight lines"):
        assert route_shapes(plan, osrm.url) == {1: whole[1]}
    osrm.island, osrm.offsets = None, {CAFE: 50_000}
    with pytest.warns(InputWarning, match="leaves the OSRM server's map"):
        assert route_shapes(plan, osrm.url) == {1: whole[1]}
    osrm.scripted = [(503, {})] * 4
    with pytest.warns(InputWarning, match="cannot be reached"):
        assert route_shapes(plan, osrm.url) == {}
