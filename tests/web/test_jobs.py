import io
import json
import re
import zipfile

import openpyxl
import pytest

from tests.support.cluster import until
from tests.support.site import EXAMPLES, line_request
from tourmarket.outputs.writing import SUFFIXES
from tourmarket.web.jobs import MEDIA_TYPES


def test_a_sheet_and_its_fleet_give_a_plan_in_every_format(site):
    files = {"file": EXAMPLES / "orders.csv", "fleet": EXAMPLES / "fleet.csv"}
    answer = site.post_form("/jobs", **files, time_limit=0.3, depot="")
    assert (answer.status, answer.json["name"], answer.json["stops"]) == (201, "orders", 150)
    assert any("Latitude" in note for note in answer.json["notes"])
    assert answer.json["warnings"] == []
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
    tracks = site.get(f"{result}.gpx")
    assert (tracks.headers["Content-Type"], b"West End Grocer 1" in tracks.body) == (
        "application/gpx+xml",
        True,
    )
    assert len(zipfile.ZipFile(io.BytesIO(site.get(f"{result}.zip").body)).namelist()) >= routes
    assert set(MEDIA_TYPES) == set(SUFFIXES)
    assert site.get(f"{result}.pdf").status == 404


def test_the_fleet_can_be_given_as_options(site):
    sheet = b"name,x,y,demand\na,3,4,1\nb,-3,4,1\n"
    job = site.post("/jobs?depot=0,0&vehicles=2&capacity=1&name=two", sheet).json
    assert job["name"] == "two"
    assert site.get(f"/jobs/{job['id']}/result.json?wait").json["summary"]["cost"] == 20


def solved(site, answer):
    assert answer.status == 201, answer.body
    return site.get(f"/jobs/{answer.json['id']}/result.json?wait").json


def test_the_options_of_a_sheet_reach_its_reader(site):
    sheet = b"name,x,y,Date\na,3,4,2031-05-06\nb,6,8,2031-05-07\nc,here,8,2031-05-06\n"
    assert site.post("/jobs?depot=0,0&day=2031-05-06&skip_bad_rows=false", sheet).status == 400
    answer = site.post("/jobs?depot=0,0&day=2031-05-06&skip_bad_rows=true", sheet)
    assert solved(site, answer)["summary"]["cost"] == 10
    assert any("here" in warning for warning in answer.json["warnings"])


def test_traffic_and_balance_become_rules_of_the_job(site):
    query = "traffic=7:00-9:30=1.4&traffic=16:00-17:00=2&balance=stops&balance_tolerance=0.3"
    job = site.post(f"/jobs?{query}", line_request()).json
    with site.cluster.client() as client:
        problem = client.job(job["id"]).problem()
    assert (problem.balance, problem.balance_tolerance) == ("stops", 0.3)
    assert [factor for _, factor in problem._periods(problem.vehicle(0)) if factor != 1][:2] == [1.4, 2]


def test_a_matrix_comes_as_a_file(site, tmp_path):
    (orders := tmp_path / "orders.csv").write_text("name,demand\nDepot,\na,1\n")
    (matrix := tmp_path / "matrix.csv").write_text("minutes,Depot,a\nDepot,0,7\na,9,0\n")
    assert solved(site, site.post_form("/jobs", file=orders, matrix=matrix))["summary"]["duration"] == 16 * 60


def test_an_earlier_plan_comes_as_a_file_and_what_is_done_by_now_stays(site, tmp_path):
    (sheet := tmp_path / "line.csv").write_text("name,x,y\na,1,0\nb,2,0\nc,3,0\n")
    (earlier := tmp_path / "earlier.sol").write_text("Route #1: 3 1 2\n")
    form = {"file": sheet, "depot": "0,0", "vehicles": 1, "initial": earlier}
    assert solved(site, site.post_form("/jobs", **form))["summary"]["cost"] == 6
    assert solved(site, site.post_form("/jobs", **form, now=4))["summary"]["cost"] == 8


def test_the_columns_of_a_sheet_are_guessed_and_other_files_have_none(site):
    answer = site.post_form("/live/columns", file=EXAMPLES / "orders.csv").json
    latitude = next(column for column in answer["columns"] if column["heading"] == "Latitude")
    assert (latitude["meaning"], latitude["samples"][0][:2]) == ("latitude", "52")
    assert {column["meaning"] for column in answer["columns"]} <= answer["meanings"].keys()
    for other in ("request.json", "uniform-100.vrp"):
        assert site.post_form("/live/columns", file=EXAMPLES / other).json["columns"] == []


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
        ("initial=plan.sol", "initial must be an uploaded file"),
        ("matrix=times.csv", "matrix must be an uploaded file"),
        ("map=town.osm.pbf", "no option 'map'"),
        ("matches=found.csv", "no option 'matches'"),
        ("geocoder=x", "no option 'geocoder'"),
        ("tiles=x", "no option 'tiles'"),
        ("profile=boat", "profile must be one of"),
        ("profile=foot", "--profile needs --map or --osrm"),
        ("skip_bad_rows=perhaps", "skip_bad_rows must be true or false"),
    ],
    ids=range(16),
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
