from urllib.parse import urlencode

from tests.support.cluster import until
from tests.support.plans import MARKUP, morning_plan
from tests.support.site import EXAMPLES
from tourmarket.model.plan import Plan
from tourmarket.outputs.view import plan_view


def text(browser, selector):
    return browser.execute_script("return document.querySelector(arguments[0])?.innerText ?? ''", selector)


def upload(browser, **fields):
    for name, value in fields.items():
        browser.find_element("name", name).send_keys(str(value))
    browser.find_element("id", "submit").click()


def test_an_uploaded_sheet_is_watched_stopped_and_downloaded(browser, site):
    browser.get(site.url)
    until(lambda: text(browser, "#workers-summary") == "1 connected")
    browser.find_element("css selector", "#fleet-options summary").click()
    upload(browser, file=EXAMPLES / "orders.csv", fleet=EXAMPLES / "fleet.csv", time_limit=600)
    until(lambda: text(browser, "#name") == "orders" and "Searching" in text(browser, "#subtitle"))
    browser.find_element("css selector", "#messages summary").click()
    assert "Latitude" in text(browser, "#messages details")
    assert not browser.find_element("id", "edit").is_displayed()
    drawn = "return live.plan.history.length"
    first = browser.execute_script(drawn)
    until(lambda: browser.execute_script(drawn) > first)

    until(lambda: "running" in text(browser, ".watched .state") and text(browser, ".watched b") == "orders")
    browser.find_element("css selector", ".watched .cancel").click()
    until(lambda: text(browser, ".watched .state") == "cancelled" and "Planned" in text(browser, "#subtitle"))
    link = browser.find_element("css selector", ".watched [data-suffix='.json']").get_dom_attribute("href")
    assert len(site.get(f"/{link}").json["routes"]) == browser.execute_script(
        "return live.plan.routes.length"
    )


def test_a_refused_upload_says_why_and_opens_the_fleet_options(browser, site, tmp_path):
    (sheet := tmp_path / "bare.csv").write_text("name,x,y\na,3,4\n")
    browser.get(site.url)
    upload(browser, file=sheet)
    until(lambda: "depot" in text(browser, "#messages .bad"))
    upload(browser, depot="0,0")
    until(lambda: text(browser, "#name") == "bare")
    assert text(browser, "#figures dd") == "10"


def test_a_columns_meaning_is_corrected_and_warnings_stand_apart_from_notes(browser, site, tmp_path):
    rows = f"Depot,0,0,,\na,3,4,1,{MARKUP.replace(',', '')}\nb,-3,4,1,\nc,here,4,1,\n"
    (sheet := tmp_path / "odd.csv").write_text(f"name,x,y,Zorp,Memo\n{rows}")
    browser.get(site.url)
    browser.find_element("name", "file").send_keys(str(sheet))
    until(lambda: "Zorp" in text(browser, "#columns") and "<img" in text(browser, "#columns"))
    assert browser.find_elements("tag name", "img") == []
    browser.find_element("css selector", "[aria-label='Meaning of Zorp'] [value='demand']").click()
    for control in ("#fleet-options summary", "#more-options summary", "[name='skip_bad_rows']"):
        browser.find_element("css selector", control).click()
    upload(browser, capacity=1)
    until(lambda: text(browser, "#name") == "odd" and text(browser, "#figures dd") == "20")
    assert not browser.find_element("id", "columns-card").is_displayed()
    assert "here" in text(browser, "#messages .warning")
    assert "note" in text(browser, "#messages summary")


def test_the_newest_job_is_shown_and_its_name_stays_text(browser, site):
    site.start_job("time_limit=0.1")
    browser.get(site.url)
    site.post(f"/jobs?{urlencode({'name': MARKUP, 'depot': '0,0'})}", b"name,x,y\na,3,4\n")
    until(lambda: text(browser, "#name") == text(browser, ".watched b") == MARKUP)
    assert browser.find_elements("tag name", "img") == []


def test_routes_keep_their_colours_and_only_traded_stops_glow(browser, site):
    before = morning_plan()
    after = Plan(before.problem, [[4], [1, 3, 2]])
    browser.get(site.url)
    script = """const before = new Plan(arguments[0]), after = new Plan(arguments[1], before);
        return [after.traded, after.routes[1].colour === before.routes[0].colour]"""
    assert browser.execute_script(script, plan_view(before), plan_view(after)) == [[4, 3], True]


def test_the_page_works_with_the_token_as_its_password(browser, guarded):
    browser.get(guarded.url.replace("//", "//any:sesame@"))
    upload(browser, file=EXAMPLES / "uniform-100.vrp")
    until(lambda: "uniform" in text(browser, ".watched b") and text(browser, ".watched .state") == "queued")
    assert text(browser, "#workers-summary") == "none connected"
