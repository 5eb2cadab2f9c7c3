"""What an earlier release wrote opens whole."""

import tomllib

import pytest

import tourmarket
from tests.releases.describe import plain
from tests.support.cluster import run
from tourmarket.client.config import read_config
from tourmarket.formats.reading import read_routes

UNFINISHED = ("queued", "running")


def assert_holds(now, then, where):
    """Everything that was there is there; fields may have been added."""
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), where
        for key in then:
            assert_holds(now[key], then[key], f"{where}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where}[{index}]")
    else:
        assert now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then), where


def test_every_job_has_its_problem(release, client):
    jobs = release.record("jobs")
    assert {status.id for status in client.jobs()} == set(map(release.job_id, jobs))
    for label, then in jobs.items():
        assert_holds(plain(client.job(release.job_id(label)).problem()), then["problem"], label)


def test_ended_jobs_keep_their_status_and_plan(release, client):
    jobs = release.record("jobs")
    ended = {label: then for label, then in jobs.items() if then["status"]["state"] not in UNFINISHED}
    assert {then["status"]["state"] for then in ended.values()} == {"done", "cancelled"}
    for label, then in ended.items():
        job = client.job(release.job_id(label))
        now = {"status": job.status(), "plan": job.routes() and job.result()}
        assert_holds(plain(now), {key: then[key] for key in now}, label)


@pytest.mark.parametrize("label", ["interrupted", "queued", "queued with every rule", "queued with options"])
def test_unfinished_jobs_run_to_their_end_as_they_were_submitted(release, client, label):
    jobs = release.record("jobs")
    then, job = jobs[label]["status"], client.job(release.job_id(label))
    assert then["state"] in UNFINISHED
    plan, now = job.result(), plain(job.status())
    submitted = "name", "stops", "method", "objective", "submitted"
    assert now["state"] == "done" and [now[key] for key in submitted] == [then[key] for key in submitted]
    assert plan.feasible and [entry.stop for entry in plan.unassigned] == ([11] if "rule" in label else [])
    if label == "interrupted":
        history = jobs[label]["plan"]["history"]
        assert plain(plan.history)[: len(history)] == history and now["time_limit"] == then["time_limit"]
    if label == "queued with options":
        assert plan.history[0][1] == release.record("plans")["plan-uniform.sol"]["cost"]


def test_a_revoked_key_stays_revoked(release, upgraded, client):
    assert client.workers()
    with pytest.raises(tourmarket.UnreachableError, match="key"):
        upgraded.cluster.client(keys=release.folder / "keys" / "revoked", timeout=3).jobs()


def test_plans_are_read_with_their_routes_and_cost(release):
    for name, then in release.record("plans").items():
        problem = tourmarket.read(release.folder / then["problem"])
        plan = tourmarket.Plan(problem, read_routes(release.folder / name, problem))
        assert plain({route.vehicle: route.stops for route in plan.routes}) == then["routes"], name
        assert plan.feasible and plan.cost == pytest.approx(then["cost"]), name
    checked = run("check", "request.json", "plan-request.json", cwd=release.folder)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_configs_are_read_whole_and_solve(release):
    problem = tourmarket.read(release.folder / "uniform.vrp")
    paths = sorted((release.folder / "configs").glob("*.toml"))
    assert len(paths) > len(release.record("parameters"))
    for path in paths:
        written = {key.replace("-", "_"): value for key, value in tomllib.loads(path.read_text()).items()}
        del written["version"]
        assert_holds(read_config(path), written, path.name)
        plan = tourmarket.solve(problem, config=path, iterations=2, workers=1)
        assert plan.feasible and not plan.unassigned, path.name
