import pytest

from tests.support.cluster import until
from tests.support.plans import MARKUP
from tests.web.test_editing import EAST, FAR_EAST, FAR_WEST, SHEET, WEST, finished, replanned
from tests.web.test_live import text
from tourmarket import Problem, Vehicle

webdriver = pytest.importorskip("selenium.webdriver")
Keys = webdriver.Keys
START = {"0": [EAST, FAR_EAST], "1": [WEST, FAR_WEST]}


class Page:
    def __init__(self, browser, site, job):
        self.browser = browser
        browser.get(f"{site.url}/#{job.removeprefix('/live/')}")
        browser.execute_script("sessionStorage.clear()")
        self.edit()

    def edit(self):
        until(lambda: self.find("#edit").is_displayed())
        self.find("#edit").click()
        until(lambda: self.find("#editor").is_displayed())

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def stop(self, node):
        return self.find(f".stop[data-node='{node}']")

    def settled(self):
        """The lanes that have stops, once the server has judged them."""
        until(lambda: self.find("#editor").get_dom_attribute("aria-busy") == "false")
        return self.browser.execute_script("""
            const stops = (lane) => [...lane.querySelectorAll(".stop")].map((row) => +row.dataset.node);
            const lanes = [...document.querySelectorAll(".lane:has(.stop)")];
            return Object.fromEntries(lanes.map((lane) => [lane.dataset.vehicle, stops(lane)]))""")

    def drag(self, node, target, down=0):
        actions = webdriver.ActionChains(self.browser, duration=0).click_and_hold(self.stop(node))
        actions.move_to_element_with_offset(target, 0, down).release().perform()
        return self.settled()

    def press(self, *keys):
        self.browser.switch_to.active_element.send_keys(*keys)
        return self.settled()


@pytest.fixture(scope="module")
def job(site):
    """Its routes are START, under locks that `page` takes off."""
    sheet = SHEET.replace(b"Far west", b'"%s"' % MARKUP.replace('"', '""').encode())
    first = finished(site, site.post("/jobs?depot=0,0&vehicles=3&capacity=3&name=sides&iterations=50", sheet))
    return replanned(site, first, START, closed=[0, 1])


@pytest.fixture
def page(browser, site, job):
    page = Page(browser, site, job)
    for vehicle in START:
        page.find(f".lane[data-vehicle='{vehicle}'] .close[aria-pressed='true']").click()
    assert page.settled() == START
    return page


def test_a_dragged_stop_shows_its_new_time_the_cost_and_broken_rules(page, browser):
    assert page.drag(FAR_EAST, page.stop(EAST), -8)["0"] == [FAR_EAST, EAST]
    assert text(browser, f"[data-node='{EAST}'] .time") == "30"
    assert page.drag(EAST, page.stop(WEST), 8)["1"] == [WEST, EAST, FAR_WEST]
    assert text(browser, "#verdict") == "Cost +40 · no rule broken"
    page.drag(FAR_EAST, page.stop(WEST), -8)
    assert "1 rule broken" in text(browser, "#verdict")
    assert "capacity" in text(browser, "#violations")
    assert text(browser, ".lane.broken h3") == "Vehicle 2"
    page.find("#undo").click()
    assert page.settled() == {"0": [FAR_EAST], "1": [WEST, EAST, FAR_WEST]}
    assert not page.find("#violations").is_displayed()
    assert browser.find_elements("tag name", "img") == []


def test_a_stop_is_dragged_to_the_unassigned_to_an_idle_vehicle_and_on_the_map(page, browser):
    assert page.drag(WEST, page.find("[data-vehicle='none'] ol"))["none"] == [WEST]
    assert "taken out by hand" in page.stop(WEST).get_dom_attribute("title")
    assert page.drag(WEST, page.find("[data-vehicle='2'] ol")) == {**START, "1": [FAR_WEST], "2": [WEST]}
    where = """const [x, y] = live.map.projector(live.plan.points)(arguments[0]);
        return [Math.round(x - live.map.width / 2), Math.round(y - live.map.height / 2)]"""
    start, end = (browser.execute_script(where, node) for node in (WEST, EAST))
    actions, canvas = webdriver.ActionChains(browser, duration=0), page.find("#map")
    actions.move_to_element_with_offset(canvas, *start).click_and_hold()
    actions.move_to_element_with_offset(canvas, *end).release().perform()
    assert page.settled() == {"0": [EAST, WEST, FAR_EAST], "1": [FAR_WEST]}


def test_keys_move_and_lock_and_the_changes_outlive_a_reload(page, browser):
    page.stop(EAST).click()
    assert page.press(Keys.SHIFT, Keys.DOWN)["0"] == [FAR_EAST, EAST]
    assert page.press(Keys.SHIFT, Keys.RIGHT)["1"] == [WEST, EAST, FAR_WEST]
    assert page.press(Keys.DELETE)["none"] == [EAST]
    locked = page.press(Keys.CONTROL, "z")
    assert locked["1"] == [WEST, EAST, FAR_WEST]
    page.press("l")
    page.press(Keys.UP)
    assert page.press(Keys.DELETE) == locked
    assert "locked" in text(browser, "#edit-status")
    browser.refresh()
    page.edit()
    assert page.settled() == locked
    page.find("#reset").click()
    assert page.settled() == START


def test_the_edited_plan_is_saved_and_its_unlocked_rest_planned_again(page, browser, tmp_path):
    page.drag(FAR_EAST, page.stop(WEST), -8)
    page.find(f"[data-node='{FAR_EAST}'] .lock").click()
    page.drag(WEST, page.find("[data-vehicle='none'] ol"))
    saving = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
    page.find("#save [value='.sol']").click()
    saved = until(lambda: next((file.read_text() for file in tmp_path.glob("*-edited.sol")), ""))
    assert f"Route #2: {FAR_EAST} {FAR_WEST}\n" in saved

    before = browser.current_url
    page.find("#replan [name='time_limit']").send_keys("0.1", Keys.ENTER)
    until(lambda: browser.current_url != before)
    page.edit()
    routes = page.settled()
    assert (routes["1"][:2], "none" in routes) == ([FAR_EAST, EAST], False)
    assert page.stop(FAR_EAST).get_dom_attribute("class") == "stop locked"


def test_a_reload_is_removed_added_and_moved(browser, site):
    van = Vehicle(capacity=1, reload_depots=[0])
    with site.cluster.client() as client:
        job = client.submit(Problem(coordinates=[(0, 0), (1, 0), (0, 1)], demands=1, vehicles=van))
        stops = list(job.result().routes[0].stops)
    page = Page(browser, site, job.id)
    page.stop(0).click()
    assert page.press(Keys.DELETE) == {"0": stops[::2]}
    assert "1 rule broken" in text(browser, "#verdict")
    page.find(".reload").click()
    assert page.settled() == {"0": [*stops[::2], 0]}
    assert page.press(Keys.SHIFT, Keys.UP) == {"0": stops}
    assert text(browser, "#verdict") == "Cost +0 · no rule broken"
