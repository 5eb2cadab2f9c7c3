import csv
import json
import os
from dataclasses import replace
from datetime import time

import openpyxl
import pytest
import vrplib

from tests.support.sheets import EXAMPLES, LI_LIM, ORDERS, VRPLIB, changed, read_text
from tourmarket.formats.reading import read, read_routes
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle
from tourmarket.outputs.writing import SUFFIXES, check_suffix, render, write

HOSTILE = ("=1+1", "<script>alert(1)</script>", "@SUM(A1)", "-2+3", "#N/A")


@pytest.fixture
def plan():
    """The kiosk is too heavy. At 36 km/h the café's 1,945 m take 3 minutes."""
    return Plan(read_text(ORDERS, vehicles=1, capacity=3, speed=36), [[1]])


@pytest.fixture
def hostile_plan():
    vehicle = Vehicle(name="=cmd/[x]:'" + "y" * 40)
    problem = Problem(coordinates=[(k, 0) for k in range(6)], names=["bell\x07", *HOSTILE], vehicles=vehicle)
    return Plan(problem, [range(1, 6)])


def routes_from(text, tmp_path):
    (tmp_path / "plan.sol").write_text(text)
    return read_routes(tmp_path / "plan.sol", read_text(VRPLIB))


def test_equal_vehicles_are_numbered_consecutively():
    assert render(Plan(read_text(VRPLIB), {1: [1, 2]}), ".sol") == "Route #1: 1 2\nCost 200\n"


def test_differing_vehicles_keep_their_lines(tmp_path):
    problem = read_text(changed(VRPLIB, "EOF", "CAPACITY_SECTION\n1 10\n2 20"))
    write(Plan(problem, {1: [1, 2, 3]}), tmp_path / "plan.sol")
    assert vrplib.read_solution(tmp_path / "plan.sol")["routes"] == [[], [1, 2, 3]]
    assert read_routes(tmp_path / "plan.sol", problem) == {1: [1, 2, 3]}


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 1 2\nRoute #2: 3\nCost: 300\nOptimal: True",
        "\ufeffroute 1 :\t1  2 \r\n\r\nROUTE # 2: 3",
        "Route #0: 0 1 2 0\nRoute #1: 0 3 0",
        "Route #4: 1 2\nRoute #5:\nRoute #9: 3",
    ],
)
def test_spellings_of_a_plan(text, tmp_path):
    assert routes_from(text, tmp_path) == {0: [1, 2], 1: [3]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1\nRoute #1: 2", "line 2: route 1 is repeated"),
        ("Route #1: 1 4", "line 1: '4' is not a stop"),
        ("Route #1: 1\n2 3", "line 2: expected"),
        ("Route #1: 1\nRoute #2 3", "line 2: expected"),
        ("hello", "not a plan"),
    ],
)
def test_faults_in_a_plan(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        routes_from(text, tmp_path)


def test_json_output_is_read_back(tmp_path):
    problem = read(EXAMPLES / "request.json")
    routes = {1: problem.stops[2:4].tolist()}
    write(Plan(problem, routes), tmp_path / "plan.json")
    assert read_routes(tmp_path / "plan.json", problem) == routes


def test_csv_lists_times_loads_and_unassigned_stops(plan):
    start, stop, end, left = csv.DictReader(render(plan, ".csv").removeprefix("\ufeff").splitlines())
    assert (start["Name"], start["Departure"], start["Load"]) == ("Depot", "08:27", "2.5")
    keys = ("Stop", "Name", "Window", "Arrival", "Departure", "Deliver", "Load")
    assert [stop[key] for key in keys] == ["1", "Café Süd", "08:30 to 12:00", "08:30", "08:40", "2.5", "0"]
    assert (end["Arrival"], end["Distance (km)"]) == ("08:43", "3.89")
    assert (left["Type"], left["Name"], left["Reason"]) == ("unassigned", "Kiosk", plan.unassigned[0].message)


def test_csv_of_pairs_without_a_clock():
    rows = list(csv.DictReader(render(Plan(read_text(LI_LIM), [[2, 1]]), ".csv").splitlines()))
    cells = [
        [row[key] for key in ("Type", "Id", "Arrival", "Collect", "Deliver", "Load")] for row in rows[1:3]
    ]
    assert cells == [["pickup", "2", "100", "4", "", "4"], ["delivery", "1", "155", "", "4", "0"]]


def test_workbook_has_a_sheet_for_each_vehicle(plan, tmp_path):
    write(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Summary", "Vehicle 1", "Unassigned", "Notes"]
    header, _, stop, _ = book["Vehicle 1"].values
    assert dict(zip(header, stop, strict=True))["Arrival"] == time(8, 30)
    assert book["Unassigned"]["A2"].value == "Kiosk"


def test_many_vehicles_share_a_sheet(tmp_path):
    problem = Problem(coordinates=[(k, 0) for k in range(121)], vehicles=Vehicle(count=None))
    write(Plan(problem, [[k] for k in range(1, 121)]), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert (book.sheetnames, book["Stops"].max_row) == (["Summary", "Stops"], 1 + 3 * 120)


def test_users_text_stays_text(hostile_plan, tmp_path):
    rows = list(csv.DictReader(render(hostile_plan, ".csv").splitlines()))
    assert [row["Name"] for row in rows[1:6]] == ["'=1+1", HOSTILE[1], "'@SUM(A1)", "'-2+3", "#N/A"]
    assert rows[0]["Vehicle"].startswith("'=")
    write(hostile_plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(HOSTILE) <= {cell.value for cell in cells}


def test_geojson_has_longitude_first_and_follows_shapes(plan):
    line, depot, stop, left = json.loads(render(plan, ".geojson"))["features"]
    assert line["geometry"]["coordinates"] == [[10.5, 52.25], [10.52, 52.2625], [10.5, 52.25]]
    assert [feature["properties"]["type"] for feature in (depot, stop, left)] == [
        "depot",
        "stop",
        "unassigned",
    ]
    assert stop["properties"]["arrival"] == "08:30"
    shaped = json.loads(render(plan, ".geojson", {0: [(1, 2), (3, 4)]}))["features"][0]
    assert shaped["geometry"]["coordinates"] == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("line", "pieces"),
    [
        ([[179, 0], [-177, 4]], [[[179, 0], [180, 1]], [[-180, 1], [-177, 4]]]),
        ([[179, 0], [183, 4]], [[[179, 0], [180, 1]], [[-180, 1], [-177, 4]]]),
        (
            [[-179, 0], [179, 2], [-179, 4]],
            [[[-179, 0], [-180, 1]], [[180, 1], [179, 2], [180, 3]], [[-180, 3], [-179, 4]]],
        ),
        ([[179, 0], [180, 1], [-179, 2]], [[[179, 0], [180, 1]], [[-180, 1], [-179, 2]]]),
        ([[179, 0], [-180, 1], [178, 2]], [[[179, 0], [180, 1], [178, 2]]]),
        ([[180, 0], [-179, 1]], [[[-180, 0], [-179, 1]]]),
        ([[180, 0], [-180, 1]], [[[180, 0], [180, 1]]]),
        ([[-80, 0], [80, 1]], [[[-80, 0], [80, 1]]]),
    ],
)
def test_geojson_is_cut_at_the_antimeridian(line, pieces):
    def geometries(metric, shapes=None):
        problem = Problem(coordinates=line, metric=metric, vehicles=Vehicle(end=None))
        features = json.loads(render(Plan(problem, [problem.stops]), ".geojson", shapes))["features"]
        return [feature["geometry"] for feature in features]

    kind, coordinates = ("MultiLineString", pieces) if len(pieces) > 1 else ("LineString", pieces[0])
    for shapes in (None, {0: line}):
        route, *points = geometries("great-circle", shapes)
        assert route == {"type": kind, "coordinates": coordinates}
        assert all(abs(point["coordinates"][0]) <= 180 for point in points)
    assert geometries("euclidean")[0] == {"type": "LineString", "coordinates": line}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_empty_plans_breaks_and_open_routes_are_written(suffix, tmp_path):
    problem = read(EXAMPLES / "request.json")
    problem = replace(problem, vehicles=[replace(vehicle, end=None) for vehicle in problem.vehicles])
    for routes in ([], [problem.stops[:2]]):
        write(Plan(problem, routes), tmp_path / f"plan{suffix.upper()}")
        assert [path.stat().st_size > 0 for path in tmp_path.iterdir()] == [True]


def test_unusable_outputs_are_refused_beforehand(tmp_path):
    with pytest.raises(InputError, match="must end in one of"):
        check_suffix(tmp_path / "plan.pdf")
    with pytest.raises(InputError, match="no folder"):
        check_suffix(tmp_path / "missing" / "plan.sol")
    with pytest.raises(InputError, match="needs coordinates"):
        check_suffix(tmp_path / "plan.geojson", Problem(distances=[[0]], vehicles=Vehicle()))


def test_a_failed_write_leaves_the_old_file(plan, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.sol").write_text("old")
    monkeypatch.setattr(os, "replace", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write(plan, tmp_path / "plan.sol")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
