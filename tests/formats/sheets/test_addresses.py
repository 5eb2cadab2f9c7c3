"""Sheets of addresses, on a generated map."""

import pytest

from tests.formats.sheets.tables import csv_of, warned
from tests.support.maps import crossing, street_map, use_osrm
from tests.support.sheets import read_text
from tourmarket.model.errors import InputError

HOUSES = {"1": crossing(0, 1), "2": crossing(3, 2), "3": crossing(1, 3)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("addresses")


@pytest.fixture
def town(folder, monkeypatch):
    pytest.importorskip("osmium")
    pytest.importorskip("rapidfuzz")
    use_osrm(monkeypatch)
    monkeypatch.setenv("TOURMARKET_CACHE", str(folder / "cache"))
    tags = '<tag k="addr:street" v="Mill Road"/><tag k="addr:city" v="Testham"/>'
    houses = [
        f'<node id="10{number}" lon="{x}" lat="{y}">{tags}<tag k="addr:housenumber" v="{number}"/></node>'
        for number, (x, y) in HOUSES.items()
    ]
    (folder / "town.osm").write_text(street_map(nodes=houses))
    return folder / "town.osm"


def points(problem):
    return [tuple(point) for point in problem.coordinates.round(6).tolist()]


def test_without_a_map_the_message_names_it():
    with pytest.raises(InputError, match="give --map"):
        read_text("Name,Address\nDepot,Mill Road 1\n")
    with pytest.raises(InputError, match=r"row 3.*--map or --geocoder looks up the address"):
        read_text("Name,Address,Lat,Lon\nDepot,,1,10\nAsh,Mill Road 2,,\n")


@pytest.mark.parametrize(
    "columns",
    [
        {"Location": [f"{number} mill rd, Testham" for number in HOUSES]},
        {"Straße": ["Mill Road"] * 3, "Hausnummer": HOUSES, "Ort": ["Testham"] * 3},
        {"Address": ["", "Mill Road 2", "Mill Road 3"], "Lat": [1.002], "Lon": [10]},
    ],
)
def test_addresses_are_looked_up(town, columns):
    problem = read_text(csv_of({"Name": ["Depot", "Ash", "Beech"]} | columns), map=town)
    assert points(problem) == list(HOUSES.values()) and not problem.warnings
    assert f"{next(iter(columns))!r} as " in "".join(problem.notes)
    assert next(iter(columns)) in problem.details and problem.profiles["default"].durations.max() > 0


def test_shipments_depots_and_profiles_by_address(town):
    orders = "From,To\nMill Road 2,Mill Road 3\n"
    problem = read_text(orders, map=town, depot="Mill Road 1")
    assert (points(problem), problem.shipments) == (list(HOUSES.values()), ((1, 2, ()),))
    fleet = b"Name,Start address,Mode\nVan,Mill Road 1,\nRunner,Mill Road 1,walking\n"
    problem = read_text(orders, map=town, fleet=(fleet, "fleet.csv"))
    assert points(problem) == list(HOUSES.values()) and not problem.warnings
    van, runner = (problem.profiles[one.profile].durations.sum() for one in problem.vehicles)
    assert runner > 2 * van


def test_each_address_that_is_not_sure_is_listed(town):
    text = "Name,Address\nDepot,Mill Road 1\nAsh,Nowhere Lane 4\nBeech,Mill Road 2\nElm,Quux Square 1\n"
    with pytest.raises(InputError, match=r"row 3, column B .*Nowhere Lane 4.*\n.*row 5.*Quux"):
        read_text(text, map=town)
    problem = read_text(text + "Oak,Mill Road 77\n", map=town, skip_bad_rows=True)
    assert "Ash" not in problem.names and warned(problem, "row 6", "Mill Road 77")
    with pytest.raises(InputError, match="--depot 'Nowhere Lane 4'"):
        read_text("Address\nMill Road 2\n", map=town, depot="Nowhere Lane 4")
