import io
import json
import re

import openpyxl
import pytest

from tests.support.cluster import until
from tests.support.site import EXAMPLES, line_request


def test_a_sheet_and_its_fleet_give_a_plan_in_every_format(site):
    files = {"file": EXAMPLES / "orders.csv", "fleet": EXAMPLES / "fleet.csv"}
    answer = site.post_form("/jobs", **files, time_limit=0.3, depot="")
    assert (answer.status, answer.json["name"], answer.json["stops"]) == (201, "orders", 150)
    assert any("Latitude" in warning for warning in answer.json["warnings"])
    result = f"/jobs/{answer.json['id']}/result"
    final = site.get(f"{result}.json?wait")
    assert final.headers["Tourmarket-Job-State"] == "done"
    routes = final.json["summary"]["routes"]
    assert routes == site.get(f"/jobs/{answer.json['id']}").json["vehicles"]
    assert len(re.findall(rb"^Route #\d+: \d", site.get(f"{result}.sol").body, re.M)) == routes
    assert b"West End Grocer 1" in site.get(f"{result}.csv").body
    assert b"West End Grocer 1" in site.get(f"{result}.html").body
    assert site.get(f"{result}.geojson").json["type"] == "FeatureCollection"
    assert len(openpyxl.load_workbook(io.BytesIO(site.get(f"{result}.xlsx").body)).sheetnames) >= routes
    assert site.get(f"{result}.pdf").status == 404


def test_the_fleet_can_be_given_as_options(site):
    sheet = b"name,x,y,demand\na,3,4,1\nb,-3,4,1\n"
    job = site.post("/jobs?depot=0,0&vehicles=2&capacity=1&name=two", sheet).json
    assert job["name"] == "two"
    assert site.get(f"/jobs/{job['id']}/result.json?wait").json["summary"]["cost"] == 20


def test_progress_streams_until_a_cancel_which_keeps_the_plan(site):
    job = site.start_job("time_limit=600")
    with site.connect() as connection:
        connection.request("GET", f"{job}/events")
        stream = connection.getresponse()
        assert stream.headers["Content-Type"].startswith("text/event-stream")
        assert stream.readline() == b"event: progress\n"
        until(lambda: site.get(job).json["value"])
        assert site.get(f"{job}/result.sol").headers["Tourmarket-Job-State"] == "running"
        metrics = site.get("/metrics").body.decode()
        assert site.post(f"{job}/cancel").json["state"] == "cancelled"
        name, data = stream.read().decode().strip().splitlines()[-2:]
    last = json.loads(data.removeprefix("data: "))
    assert (name, last["state"]) == ("event: end", "cancelled")
    assert site.get(f"{job}/result.json").json["summary"]["cost"] == pytest.approx(last["value"])

    samples = dict(line.rsplit(" ", 1) for line in metrics.splitlines() if not line.startswith("#"))
    assert samples['tourmarket_jobs{state="running"}'] == samples["tourmarket_workers"] == "1"
    assert float(samples[f'tourmarket_job_value{{id="{last["id"]}"}}']) >= last["value"]
    assert int(samples['tourmarket_http_responses_total{code="201"}']) >= 1


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("timelimit=1", "did you mean time_limit?"),
        ("time_limit=soon", "time_limit must be a number"),
        ("time_limit=nan", "time_limit must be a number"),
        ("seed=1.5", "seed must be a whole number"),
        ("method=magic", "method must be one of"),
        (f"fleet={EXAMPLES / 'fleet.csv'}", "fleet must be an uploaded file"),
        ("config=tabu.toml", "no option 'config'"),
        ("initial=plan.sol", "no option 'initial'"),
    ],
    ids=range(8),
)
def test_bad_options_and_paths_are_refused_by_name(site, query, cause):
    answer = site.post(f"/jobs?{query}", line_request())
    assert (answer.status, answer.json["code"]) == (400, 2)
    assert cause in answer.json["error"]


def test_an_upload_needs_its_file(site):
    assert "empty" in site.post("/jobs").json["error"]
    assert "part named file" in site.post_form("/jobs", time_limit=1).json["error"]
    assert "'orders'" in site.post_form("/jobs", orders=EXAMPLES / "orders.csv").json["error"]
    assert site.post("/jobs", b"rubbish", {"Content-Type": "multipart/form-data; boundary=cut"}).status == 400


@pytest.mark.parametrize("path", ["/jobs/0", "/jobs/0/events", "/jobs/0/result.json", "/live/0", "/other"])
def test_what_does_not_exist_is_404(site, path):
    answer = site.get(path)
    assert (answer.status, answer.json["code"]) == (404, 2)
