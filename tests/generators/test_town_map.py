import csv

import numpy as np
import pytest
from click.testing import CliRunner

from tests.support.maps import street_map, use_osrm
from tourmarket import InputError, read
from tourmarket.cli.generate import generate as command
from tourmarket.generators import streets
from tourmarket.generators.instances import generate
from tourmarket.generators.town import degrees
from tourmarket.model.plan import Plan
from tourmarket.outputs.view import plan_view
from tourmarket.roads.maps.scenery import scenery_around
from tourmarket.roads.source import CREDIT, RoadSource


def test_the_sheets_addresses_are_found_and_joined_on_the_map(tmp_path, monkeypatch):
    pytest.importorskip("osmium")
    use_osrm(monkeypatch)
    monkeypatch.setenv("TOURMARKET_CACHE", str(tmp_path / "cache"))
    town, orders = tmp_path / "town.osm.pbf", tmp_path / "orders.csv"
    CliRunner().invoke(command, ["map", "-o", str(town)], catch_exceptions=False)
    CliRunner().invoke(command, ["addresses", "-n", "60", "-o", str(orders)], catch_exceptions=False)
    problem = read(orders, map=town)
    spots = {
        f"{house.number} {house.street}, {house.city}": degrees(*streets.kilometres(house.spot))
        for street in streets.streets()
        for house in streets.houses(street)
    }
    rows = csv.DictReader(orders.read_text().splitlines())
    assert np.allclose(problem.coordinates, [spots[row["Address"]] for row in rows], rtol=0, atol=1e-5)
    assert not problem.warnings
    assert all(np.isfinite(profile.durations).all() for profile in problem.profiles.values())
    scenery = scenery_around(town, problem.coordinates)
    assert len(scenery.streets[2]) > 100 and len(scenery.water_areas) == 3
    (tmp_path / "real.osm").write_text(street_map())
    assert [RoadSource(map=file).credit for file in (town, tmp_path / "real.osm")] == ["", CREDIT]
    assert plan_view(Plan(problem, [[1]]), None, scenery, credit="")["credit"] == ""


def test_the_seed_chooses_the_addresses():
    assert generate("addresses", 5) == generate("addresses", 5) != generate("addresses", 5, seed=2)


@pytest.mark.parametrize(("options", "cause"), [([], "written to a file"), (["-n", "5"], "only --output")])
def test_a_map_takes_a_file_and_nothing_else(options, cause):
    with pytest.raises(InputError, match=cause):
        CliRunner().invoke(command, ["map", *options], catch_exceptions=False)
