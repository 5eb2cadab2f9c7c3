"""A master with --map, against OSRM itself."""

import pytest

from tests.support.cluster import Cluster, until
from tests.support.maps import BLOCK_METRES, crossing, sheet, street_map, use_osrm
from tests.support.site import Site, line_request
from tests.web.test_editing import finished, replanned
from tests.web.test_live import text
from tourmarket.roads.source import CREDIT

SHOP = '<node id="30" lon="{}" lat="{}">'.format(*crossing(3, 0)) + (
    '<tag k="addr:street" v="Mill Lane"/><tag k="addr:housenumber" v="7"/></node>'
)
ENDS = sheet(Depot=crossing(0, 0), Shop=crossing(3, 0)).encode()  # of the one-way street


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mapped")
    (folder / "grid.osm").write_text(street_map([SHOP]))
    with pytest.MonkeyPatch.context() as patch, Cluster(folder) as cluster:
        use_osrm(patch)
        patch.setenv("TOURMARKET_CACHE", str(folder / "cache"))
        yield Site(cluster, "--map", folder / "grid.osm", workers=1)


def blocks(view):
    """The length of the plan, and of the line that is drawn for it."""
    shape = view["routes"][0]["shape"]
    drawn = sum(abs(later - earlier) for earlier, later in zip(shape, shape[2:], strict=False))
    return round(view["distance"] / BLOCK_METRES), round(drawn / BLOCK_METRES)


def test_an_address_is_found_and_its_plan_drawn_on_the_streets(mapped, browser):
    orders = "Name,Address\nShop,7 mill lane\n"
    job = finished(mapped, mapped.post("/jobs?depot={1},{0}".format(*crossing(0, 0)), orders.encode()))
    assert blocks(mapped.get(job).json) == (8, 8)
    report = mapped.get(f"{job.replace('live', 'jobs')}/result.html").body
    assert b'"streets":[' in report and b"OpenStreetMap contributors" in report
    browser.get(mapped.url)
    until(lambda: text(browser, "#credit") == CREDIT)
    browser.find_element("id", "edit").click()
    until(lambda: text(browser, "#subtitle") == "Edited by hand")
    assert browser.execute_script("return Boolean(live.map.streets && live.plan.routes[0].shape)")


def test_an_uploads_way_of_travel_also_draws_its_edits_and_later_plans(mapped):
    job = finished(mapped, mapped.post("/jobs?profile=foot", ENDS))
    edited = mapped.post(f"{job}/edit", {"routes": {0: [1]}}).json["view"]
    again = mapped.get(replanned(mapped, job, {})).json
    assert blocks(mapped.get(job).json) == blocks(edited) == blocks(again) == (6, 6)


@pytest.mark.parametrize("content", [b"name,x,y\nDepot,0,0\na,3,4\n", line_request()], ids=("xy", "matrix"))
def test_files_that_need_no_roads_get_none(mapped, content):
    view = mapped.get(finished(mapped, mapped.post("/jobs", content)) + "?streets").json
    assert (view["routes"][0]["shape"], view["scenery"], view["credit"]) == (None, None, "")
