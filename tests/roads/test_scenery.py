import numpy as np
import pytest

from tests.support.maps import crossing, node, osm, street_map, way
from tourmarket import InputError
from tourmarket.roads.maps import features, scenery
from tourmarket.roads.maps.scenery import scenery_around

pytest.importorskip("osmium")

PLACES = np.array([crossing(0, 0), crossing(3, 3)])
NODES = [
    *(node(21 + at, *corner) for at, corner in enumerate([(4, 0), (7, 0), (7, 3), (4, 3)])),
    *(node(25 + at, *corner) for at, corner in enumerate([(5, 1), (6, 1), (6, 2)])),
    node(31, 90, 0),
    node(32, 91, 0),
]
LAKE = """<relation id="1">
<member type="way" ref="21" role="outer"/><member type="way" ref="22" role="inner"/>
<tag k="type" v="multipolygon"/><tag k="natural" v="water"/></relation>"""
WAYS = [
    way(21, [21, 22, 23, 24, 21]),
    way(22, [25, 26, 27, 25]),
    way(23, [1, 6, 99, 11, 16], highway="primary"),  # the extract lacks a node
    way(24, [31, 32], highway="motorway"),
    way(25, [4, 21], waterway="stream"),
    way(26, [8, 24], waterway="stream", tunnel="culvert"),
    way(27, [2, 7], highway="footway"),
    LAKE,
]


@pytest.fixture
def grid(tmp_path, monkeypatch):
    monkeypatch.setenv("TOURMARKET_CACHE", str(tmp_path / "cache"))
    (tmp_path / "grid").write_text(street_map(NODES, WAYS))
    return tmp_path / "grid"


def test_streets_by_rank_and_water_with_its_islands(grid, monkeypatch):
    scenery_around(grid, PLACES)
    monkeypatch.delattr(features, "_read")  # now it comes from the cache
    found = scenery_around(grid, PLACES)
    assert [len(lines) for lines in found.streets] == [0, 2, 8, 1]
    assert np.allclose(found.streets[1], [[crossing(0, 0), crossing(1, 1)], [crossing(2, 2), crossing(3, 3)]])
    assert np.allclose(found.water_lines, [[crossing(3, 0), crossing(4, 0)]])
    assert [[len(ring) for ring in rings] for rings in found.water_areas] == [[5, 4]]


def test_places_off_the_map_do_not_count(grid):
    strays = np.array([(50, 50), (np.nan, np.nan)])
    assert scenery_around(grid, np.vstack((PLACES, strays))).bounds == scenery_around(grid, PLACES).bounds
    assert scenery_around(grid, strays) is None


def test_lesser_streets_give_way_in_a_crowded_map(grid, monkeypatch):
    monkeypatch.setattr(scenery, "MOST_POINTS", 20)
    found = scenery_around(grid, PLACES)
    assert [len(lines) for lines in found.streets] == [0, 2, 0, 0] and found.water_areas


def test_a_bare_map_has_no_scenery_and_a_cut_one_is_named(grid):
    grid.write_text(osm(node(1, 0, 0)))
    assert scenery_around(grid, PLACES) is None
    grid.write_text(street_map()[:900])
    with pytest.raises(InputError, match="grid: is damaged"):
        scenery_around(grid, PLACES)
