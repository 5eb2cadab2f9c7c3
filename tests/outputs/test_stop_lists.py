import csv
import io
import json
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from tests.outputs.ruled_plan import ruled_plan
from tests.support.plans import MARKUP, morning_plan
from tourmarket.cli.progress import summary
from tourmarket.cli.route_table import route_table
from tourmarket.model.errors import InputError
from tourmarket.outputs.writing import check_suffix, render

GPX = {"": "http://www.topografix.com/GPX/1/1"}
CREDIT = "© OpenStreetMap contributors"


@pytest.fixture(scope="module")
def plan():
    return ruled_plan()


def rows_of(plan, **extras):
    rows = csv.DictReader(io.StringIO(render(plan, ".csv", **extras).removeprefix("\ufeff")))
    return [{heading: cell for heading, cell in row.items() if cell} for row in rows]


def book_of(plan, **extras):
    return openpyxl.load_workbook(io.BytesIO(render(plan, ".xlsx", **extras)))


@pytest.mark.parametrize(
    ("row", "cells"),
    [
        (2, {"Address": "Mill Lane 1", "Type": "stop", "Type (order)": "regular", "Deliver (crates)": "2"}),
        (2, {"Goods": "food", "Same vehicle": "north", "Traffic (min)": "5"}),
        (3, {"Directly after": "Café Süd"}),
        (5, {"Name": "Mill", "Deliver (crates)": "10", "Part of": "14 crates"}),
        (6, {"Type": "end", "Overtime (min)": "35", "Distance (mi)": "31.07"}),
        (9, {"Name": "Lab", "Ride (min)": "15", "Max ride (min)": "25"}),
        (10, {"Name": "Driving break", "Arrival": "08:50", "Departure": "09:05"}),
        (11, {"Name": "Mill", "Deliver (crates)": "4", "Traffic (min)": "5"}),
        (12, {"Moved from": "Van"}),
        (13, {"Workload": "busiest by stops, 14.3% above the mean; longest route"}),
    ],
)
def test_a_stop_list_shows_details_amounts_and_rules(plan, row, cells):
    assert cells.items() <= rows_of(plan, units="miles")[row].items()


def test_the_summary_has_a_line_for_each_rule(plan):
    assert summary(plan, "miles").splitlines() == [
        "Monday: cost 100000, 2 vehicles, 6 of 8 stops, longest 1 h 50, 62.1 mi",
        "balance: the busiest by stops is Truck with 4 stops, 14.3% above the mean of 3.5 stops; "
        "the limit is 4 stops",
        "longest route: Truck with 1 h 50",
        "moved: 1 of 8 stops: Kiosk from Van to Truck",
        "ride times: 1 ride with a limit; the tightest, to Lab, takes 15 min of 25 min",
        "traffic: adds 50 min of driving in all",
        "driving breaks: 1 for Truck",
        "overtime: 35 min for Van",
        "together: north on Van; Kiosk directly after Café Süd",
        "goods: food on Van; samples on Truck; to be kept apart: food and samples",
        "split orders: Mill (10 crates by Van, 4 crates by Truck)",
    ]
    assert len(summary(morning_plan()).splitlines()) == 1


def test_a_load_without_a_unit_is_a_bare_number():
    assert rows_of(ruled_plan(load_names=["Demand"]))[2]["Deliver"] == "2"


def test_a_ride_from_the_depot_begins_with_its_trip():
    rows = rows_of(ruled_plan(max_ride_times=[None, None, 3600, 3600] + [None] * 5))
    assert [row["Ride (min)"] for row in rows if "Ride (min)" in row] == ["40", "15", "70"]


def test_the_terminal_lists_routes_with_names_and_units(plan):
    _, van, _ = route_table(plan, "miles")
    assert " ".join(van.split()) == "Van 3 8:00 9:35 1 h 35 35 min 31.1 mi 10/10 crates Café Süd ... Mill"
    assert "\x1b" not in "".join(route_table(morning_plan("\x1b[2J"), "km"))


def test_a_workbook_and_geojson_state_rules_remarks_and_credit(plan):
    notes = dict(book_of(plan, credit=CREDIT)["Notes"].values)
    assert (notes["Overtime"], notes["Map data"]) == ("35 min for Van", CREDIT)
    assert (notes["Warning"], notes["Note"]) == (*plan.problem.warnings, *plan.problem.notes)
    layer = json.loads(render(plan, ".geojson", {0: [(9.5, 47.1), (9.6, 47.1)]}))
    assert (layer["summary"]["driving_breaks"], layer["attribution"]) == ("1 for Truck", CREDIT)
    cafe = layer["features"][3]["properties"]
    assert (cafe["type"], cafe["type_order"], cafe["address"]) == ("stop", "regular", "Mill Lane 1")
    assert "attribution" not in json.loads(render(plan, ".geojson"))


def test_details_and_their_headings_stay_text():
    texts = ["", "=1+1", MARKUP + "\x07", *[""] * 6]
    plan = ruled_plan(details={"=cmd": texts}, warnings=["=2+2"])
    assert rows_of(plan)[2]["'=cmd"] == "'=1+1"
    cells = [cell for sheet in book_of(plan) for row in sheet for cell in row]
    assert {"=cmd", "=1+1", "=2+2", MARKUP} <= {cell.value for cell in cells if cell.data_type == "s"}
    waypoints = ElementTree.fromstring(render(plan, ".gpx")).findall("wpt", GPX)
    assert f"=cmd: {MARKUP}\n" in waypoints[1].findtext("desc", "", GPX)


def test_gpx_has_waypoints_routes_and_tracks_in_the_order_of_its_schema(plan):
    root = ElementTree.fromstring(render(plan, ".gpx", {1: [(9.5, 47.1), (180, 47.2)]}))
    assert [child.tag.split("}")[1] for child in root] == ["metadata", *["wpt"] * 7, "rte", "rte", "trk"]
    names = [name.text for name in root.find("rte", GPX).findall("rtept/name", GPX)]
    assert names == ["Yard", "1. Café Süd", "2. Kiosk", "Reload at Yard", "3. Mill", "Yard"]
    assert root.find("wpt", GPX).attrib == {"lat": "47.100000", "lon": "9.510000"}
    assert [point.get("lon") for point in root.findall(".//trkpt", GPX)] == ["9.500000", "-180.000000"]
    assert root.find("metadata/copyright", GPX).get("author") == "OpenStreetMap contributors"


def test_gpx_needs_places_on_the_globe(plan, tmp_path):
    def files(plan):
        return zipfile.ZipFile(io.BytesIO(render(plan, ".zip"))).namelist()

    assert files(plan) == ["1-Van.html", "1-Van.gpx", "2-Truck.html", "2-Truck.gpx"]
    assert files(morning_plan()) == ["1-Van.html", "2-Bike.html"]
    with pytest.raises(InputError, match="needs latitudes"):
        check_suffix(tmp_path / "plan.gpx", morning_plan().problem)


@pytest.mark.parametrize(
    "url",
    ["file:///{z}/{x}/{y}", "https://{s}.example/{z}/{x}/{y}", "http://a; b/{z}{x}{y}", "http://a/{z}/{x}"],
)
def test_a_bad_address_of_tiles_is_refused(plan, url):
    with pytest.raises(InputError, match="--tiles must be like"):
        render(plan, ".html", tiles=url)
