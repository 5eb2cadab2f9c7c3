import math
from dataclasses import replace

import pytest

from benchmarks.browser import wait_until_drawn
from benchmarks.report_open import sample_plan
from tests.support.plans import MARKUP, morning_plan
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Break, Vehicle
from tourmarket.outputs.extras import Extras
from tourmarket.outputs.report import render

ActionChains = pytest.importorskip("selenium.webdriver").ActionChains


@pytest.fixture
def show(browser, tmp_path):
    def open_report(plan, shapes=None):
        path = tmp_path / "report.html"
        path.write_text(render(plan, Extras(shapes or {})), encoding="utf-8")
        browser.get(path.as_uri())
        wait_until_drawn(browser)

    return open_report


def text(browser, name):
    return browser.find_element("id", name).text


def pixel_of(browser, node):
    return browser.execute_script("return report.map.projector(report.plan.points)(arguments[0])", node)


def point_at(browser, node):
    canvas = browser.find_element("id", "map")
    x, y = pixel_of(browser, node)
    offset = x - canvas.rect["width"] / 2, y - canvas.rect["height"] / 2
    return ActionChains(browser, duration=0).move_to_element_with_offset(canvas, *offset)


def colours_drawn(browser, name):
    script = """const canvas = byId(arguments[0]);
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return [...new Set(new Uint32Array(data.buffer))];"""
    return {"#" + pixel.to_bytes(4, "little")[:3].hex() for pixel in browser.execute_script(script, name)}


def test_the_report_shows_schedule_loads_reasons_and_search(browser, show):
    plan = morning_plan()
    show(plan)
    assert "3 of 4" in text(browser, "figures")
    assert "2 Mill 8:25 35 min 9:05 9:00\u201310:00 3 0" in " ".join(text(browser, "steps").split())
    assert "load 5 of 10" in text(browser, "route-summary")
    assert text(browser, "unassigned") == f"Quarry {plan.unassigned[0].message.partition(': ')[2]}"
    assert text(browser, "curve-summary").startswith("18.79% below")
    routes = set(browser.execute_script("return report.plan.routes.map((route) => route.colour)"))
    assert len(routes) == 2
    assert routes <= colours_drawn(browser, "map")
    assert routes | {"#f3b43c"} <= colours_drawn(browser, "schedule")  # the last is waiting
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_the_map_answers_hover_click_zoom_and_search(browser, show):
    show(morning_plan())
    point_at(browser, 2).perform()
    assert "Arrives 8:25, waits 35 min, leaves 9:05" in text(browser, "tip")
    point_at(browser, 3).click().perform()
    assert "School" in text(browser, "steps")
    apart = math.dist(pixel_of(browser, 1), pixel_of(browser, 2))
    browser.find_element("id", "zoom-in").click()
    assert math.dist(pixel_of(browser, 1), pixel_of(browser, 2)) == pytest.approx(1.6 * apart)
    browser.find_element("id", "find").send_keys("mil")
    assert "Mill" in text(browser, "steps")


def test_names_stay_text(browser, show):
    plan = morning_plan(MARKUP)
    problem = replace(plan.problem, name=MARKUP, vehicles=Vehicle(name=MARKUP))
    show(Plan(problem, [[1]]))
    point_at(browser, 1).perform()
    assert browser.find_elements("tag name", "img") == []
    assert browser.title.startswith(MARKUP)
    assert text(browser, "name") == MARKUP
    assert text(browser, "tip").startswith(MARKUP)


def test_a_notebook_shows_the_report_in_a_frame(browser, tmp_path):
    page = tmp_path / "notebook.html"
    page.write_text('<meta charset="utf-8">' + morning_plan(MARKUP)._repr_html_(), encoding="utf-8")
    browser.get(page.as_uri())
    browser.switch_to.frame(0)
    wait_until_drawn(browser)
    assert "Quarry" in text(browser, "unassigned")


def test_printing_gives_a_sheet_for_each_vehicle(browser, show):
    show(morning_plan())
    browser.execute_script("dispatchEvent(new Event('beforeprint'))")
    script = "return [...byId('sheets').children].map((s) => s.textContent)"
    van, bike, unassigned = browser.execute_script(script)
    assert ("Mill" in van, "School" in bike, "Quarry" in unassigned) == (True, True, True)


def test_a_long_table_grows_on_demand(browser, show):
    problem = sample_plan(2000).problem
    show(Plan(replace(problem, vehicles=Vehicle(), windows=None), [range(1, 2001)]))
    rows = "return byId('steps').querySelectorAll('tbody tr').length"
    assert browser.execute_script(rows) == 100
    browser.execute_script("byId('steps').querySelector('.more').click()")
    assert browser.execute_script(rows) == 200


def test_roads_are_drawn_in_place_of_straight_legs(browser, show):
    problem = Problem(coordinates=[(7, 51), (7.1, 51.1)], metric="great-circle", vehicles=Vehicle())
    corner = """const [[x], [, y]] = [0, 1].map(report.map.projector(report.plan.points));
        return report.map.pen.getImageData(x, y, 1, 1).data[3]"""
    show(Plan(problem, [[1]]))
    without = browser.execute_script(corner)
    show(Plan(problem, [[1]]), {0: [(7, 51), (7, 51.1), (7.1, 51.1), (7, 51)]})
    assert browser.execute_script(corner) > without


NO_ROAD = [[0, 1, math.inf], [1, 0, math.inf], [math.inf, math.inf, 0]]
OPEN_WITH_BREAK = Vehicle(start=None, end=None, breaks=[Break(duration=5, windows=[(0, 9)], name="Lunch")])


@pytest.mark.parametrize(
    ("problem", "routes", "part", "expected"),
    [
        (Problem(coordinates=[(1, 1)], vehicles=Vehicle()), [], "figures", "Vehicles\n0"),
        (Problem(coordinates=[(1, 1), (1, 1)], vehicles=Vehicle()), [[1]], "steps", "Stop 1"),
        (Problem(distances=NO_ROAD, vehicles=Vehicle()), [[1]], "estimated", "No coordinates"),
        (Problem(distances=NO_ROAD, vehicles=Vehicle()), [[1, 2]], "violations", "This plan breaks"),
        (Problem(coordinates=[(0, 0), (3, 4)], vehicles=OPEN_WITH_BREAK), [[1]], "steps", "Lunch"),
    ],
    ids=["no stops", "one place", "matrix", "no road", "open route"],
)
def test_odd_plans_are_drawn(browser, show, problem, routes, part, expected):
    show(Plan(problem, routes))
    assert expected in text(browser, part)
