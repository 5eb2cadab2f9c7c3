import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.vroom_oracle import random_request
from tests.support.cluster import Cluster, until
from tests.support.osrm_server import Osrm, metres
from tests.support.site import EXAMPLES, Site, line_request
from tourmarket.web.express import KEPT_JOBS


def newest_job(site):
    return max(site.get("/jobs").json["jobs"], key=lambda job: job["submitted"])


def test_a_request_is_solved_with_the_options_of_vroom_express(site):
    answer = site.post("/", line_request(l=0.125, t=4, x=5, g=False), {"Content-Type": "application/json"})
    assert (answer.status, answer.headers["Content-Type"]) == (200, "application/json")
    assert set(answer.json) == {"code", "summary", "unassigned", "routes"}
    assert (answer.json["summary"]["cost"], answer.json["routes"][0]["vehicle"]) == (40, 7)
    assert newest_job(site)["time_limit"] == 0.125


def test_plan_mode_judges_the_given_steps(site):
    request = line_request(c=True)
    request["jobs"][0]["time_windows"] = [[0, 15]]
    request["vehicles"][0]["steps"] = [{"type": "job", "id": 2, "service_at": 20}, {"type": "job", "id": 1}]
    answer = site.post("/", request).json
    assert [step.get("id") for step in answer["routes"][0]["steps"]] == [None, 2, 1, None]
    assert answer["summary"]["violations"] == [{"cause": "delay", "duration": 15}]
    assert "warnings" not in answer
    request["vehicles"][0]["steps"][0]["service_at"] = 50
    assert [step["arrival"] for step in site.post("/", request).json["routes"][0]["steps"]] == [
        30,
        50,
        60,
        70,
    ]
    request["vehicles"][0]["steps"][1]["service_before"] = 59
    refusal = site.post("/", request)
    assert (refusal.status, refusal.json["code"]) == (400, 2)
    assert "vehicle 7: the route cannot be driven" in refusal.json["error"]


@pytest.mark.parametrize("path", ["/optimization", "/vroom/v0"])
def test_openrouteservices_paths_solve_too(site, path):
    summary = site.post(path, line_request(l=0.05)).json["summary"]
    assert (summary["cost"], list(summary["computing_times"])) == (40, ["loading", "solving", "routing"])
    assert summary["computing_times"]["solving"] > 0


def test_openrouteservices_client_is_served(site):
    ors = pytest.importorskip("openrouteservice")
    from openrouteservice.optimization import Job, Shipment, ShipmentStep, Vehicle

    client = ors.Client(base_url=site.url)
    client._session.trust_env = False  # no proxy stands between it and loopback
    depot, near, far = [8.0, 50.0], [8.01, 50.0], [8.02, 50.0]
    shipment = Shipment(ShipmentStep(2, near), ShipmentStep(3, far), amount=[1], skills=[], priority=0)
    answer = client.optimization(
        jobs=[Job(1, near, amount=[2], service=60)],
        shipments=[shipment],
        vehicles=[Vehicle(4, start=depot, capacity=[2])],
        geometry=True,
    )
    (route,) = answer["routes"]
    assert [step.get("id") for step in route["steps"]] == [None, 1, 2, 3, None]
    assert ors.convert.decode_polyline(route["geometry"])["coordinates"] == [depot, near, near, far, far]

    fleet = [Vehicle(4, start_index=0, end_index=0)]
    answer = client.optimization(jobs=[Job(1, location_index=1)], vehicles=fleet, matrix=[[0, 7], [8, 0]])
    assert answer["summary"]["cost"] == 15
    with pytest.raises(ors.exceptions.ApiError, match="job 1: location"):
        client.optimization(jobs=[Job(1)], vehicles=fleet)


def test_each_of_many_requests_gets_its_own_warnings_and_old_jobs_are_forgotten(site):
    def warnings_for(number):
        return site.post("/", line_request(l=0.01) | {f"key{number}": 1}).json["warnings"]

    with ThreadPoolExecutor(6) as pool:
        for number, (warning,) in enumerate(pool.map(warnings_for, range(KEPT_JOBS + 3))):
            assert f"key{number}" in warning
    assert sum(job["name"] == "VROOM request" for job in site.get("/jobs").json["jobs"]) == KEPT_JOBS


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"{", "not valid JSON"),
        (b"[" * 100_000, "nested too deeply"),
        ({"vehicles": []}, "jobs or shipments"),
        (line_request(l="soon"), "options.l"),
        (line_request(x=9), "options.x"),
        (line_request() | {"options": [1]}, "options must be an object"),
        (line_request() | {"jobs": [{"id": 1, "location_index": 9}]}, "job 1"),
    ],
    ids=range(7),
)
def test_bad_input_is_400_with_code_2(site, body, cause):
    answer = site.post("/", body)
    assert (answer.status, answer.json["code"]) == (400, 2)
    assert cause in answer.json["error"]


def test_hanging_up_cancels_the_search(site):
    request = json.loads((EXAMPLES / "request.json").read_text()) | {"options": {"l": 601}}
    with site.connect() as connection:
        connection.request("POST", "/", json.dumps(request))
        until(lambda: any(job["time_limit"] == 601 for job in site.get("/jobs").json["jobs"]))
    until(lambda: newest_job(site)["state"] == "cancelled")


def test_roads_come_from_the_masters_osrm_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    roads, other = Osrm(), Osrm()
    depot, stop = [7.0, 51.0], [7.01, 51.02]
    request = {
        "vehicles": [{"id": 1, "start": depot}],
        "jobs": [{"id": 1, "location": stop}],
        "options": {"g": True, "osrm": other.url},
    }
    try:
        with Cluster(tmp_path) as cluster:
            site = Site(cluster, "--osrm", roads.url, workers=1)
            route = site.post("/", request).json["routes"][0]
            assert route["distance"] == pytest.approx(metres(depot, stop), abs=1)
            assert route["geometry"]
            assert [path.split("/")[1] for path in roads.requests] == ["table", "route"]
            assert site.post(f"/jobs?osrm={other.url}", request).status == 400
            assert other.requests == []
            site.start_job("time_limit=0.1")  # a file that has no use for roads

            roads.scripted += [(500, {})] * 20
            request["jobs"][0]["location"] = [7.03, 51.0]
            answer = site.post("/", request)
            assert (answer.status, answer.json["code"]) == (500, 3)
    finally:
        roads.stop()
        other.stop()


def test_a_tiny_request_gets_the_same_plan_in_a_crowd_as_alone(site):
    def routes(request):
        answer = site.post("/", request).json
        return answer["routes"], answer["unassigned"]

    requests = [random_request(seed, most_tasks=12) for seed in range(8)]
    alone = [routes(request) for request in requests]
    with ThreadPoolExecutor(1) as pool:
        long = pool.submit(site.post, "/", line_request(l=60))
        until(lambda: newest_job(site)["time_limit"] == 60)
        crowd = newest_job(site)["id"]
        assert [routes(request) for request in requests] == alone
        assert newest_job(site)["id"] == crowd
        site.post(f"/jobs/{crowd}/cancel", {})
        assert long.result().status == 200


def test_estimated_travel_is_among_the_warnings(site):
    request = {"vehicles": [{"id": 1, "start": [7.0, 51.0]}], "jobs": [{"id": 1, "location": [7.1, 51.0]}]}
    (warning,) = site.post("/", request | {"options": {"l": 0.01}}).json["warnings"]
    assert "great-circle" in warning
