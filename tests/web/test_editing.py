import csv
import io

import pytest

from tests.support.site import line_request
from tourmarket import InputError, Plan, Problem, Vehicle
from tourmarket.client.inline import solve_inline
from tourmarket.formats.plan_labels import VehicleLabels
from tourmarket.outputs.faults import Wording
from tourmarket.web.edit import Edit, Locks
from tourmarket.web.locking import with_locks, without_locks

# Two stops on either side of the depot. With room for three, the best plan costs 80.
SHEET = b"name,x,y,demand\nEast,10,0,1\nFar east,20,0,1\nWest,-10,0,1\nFar west,-20,0,1\n"
EAST, FAR_EAST, WEST, FAR_WEST = 1, 2, 3, 4


def finished(site, answer):
    """The path of a new job's editor."""
    assert answer.status == 201, answer.body
    assert site.get(f"/jobs/{answer.json['id']}/result.sol?wait").status == 200
    return f"/live/{answer.json['id']}"


def routes_of(site, job):
    return {lane["vehicle"]: lane["stops"] for lane in site.get(f"{job}/edit").json["lanes"] if lane["stops"]}


@pytest.fixture(scope="module")
def job(site):
    return finished(site, site.post("/jobs?depot=0,0&vehicles=5&capacity=3&name=sides&iterations=50", SHEET))


def replanned(site, job, routes, **locks):
    return finished(site, site.post(f"{job}/replan?iterations=50", {"routes": routes, "locks": locks}))


def test_an_edit_is_judged_and_one_idle_vehicle_is_on_offer(site, job):
    assert site.get(f"{job}/edit").json["view"]["cost"] == 80
    crossed = site.post(f"{job}/edit", {"routes": {0: [EAST, WEST], 3: [FAR_EAST]}}).json
    assert (crossed["view"]["cost"], crossed["faults"]) == (80, [])
    assert [left[0] for left in crossed["view"]["unassigned"]] == [FAR_WEST]
    lanes = [(lane["label"], lane["stops"]) for lane in crossed["lanes"]]
    assert lanes == [("Vehicle 1", [EAST, WEST]), ("Vehicle 4", [FAR_EAST]), ("Vehicle 2", [])]
    (fault,) = site.post(f"{job}/edit", {"routes": {2: [1, 2, 3, 4]}}).json["faults"]
    assert (fault["vehicle"], "capacity" in fault["message"]) == (2, True)


def test_broken_rules_are_told_by_label_and_in_units():
    problem = Problem(
        durations=[[0, 600, 600], [600, 0, 600], [600, 600, 0]],
        vehicles=Vehicle(name="Van", count=2, max_duration=1500),
        names=["Yard", "stop 2, 60", "Bakery"],
        windows=[None, (0, 900), None],
        precedences=[(1, 2)],
        clock_times=True,
    )
    assert set(map(Wording(problem).of, Plan(problem, {1: [2, 1]}).violations)) == {
        "Van 2: stop 2, 60 is late by 5 min",
        "Van 2: the duration, 30 min, is over the limit of 25 min",
        "Van 2: Bakery comes before stop 2, 60",
    }


def test_the_edited_plan_is_downloaded_and_the_jobs_own_stays(site, job):
    answer = site.post(f"{job}/edit.csv", {"routes": {1: [FAR_WEST, EAST]}})
    assert "sides-edited.csv" in answer.headers["Content-Disposition"]
    rows = csv.DictReader(io.StringIO(answer.body.decode("utf-8-sig")))
    assert [row["Name"] for row in rows if row["Vehicle"] == "Vehicle 2"][1:-1] == ["Far west", "East"]
    assert site.get(f"{job}/edit").json["view"]["cost"] == 80


def test_what_is_not_locked_is_planned_again(site, job):
    again = replanned(site, job, {0: [EAST, WEST, FAR_EAST, FAR_WEST]})
    assert sorted(map(sorted, routes_of(site, again).values())) == [[EAST, FAR_EAST], [WEST, FAR_WEST]]


def test_each_kind_of_lock_holds(site, job):
    edited = {3: [FAR_WEST, EAST], 1: [WEST]}
    assert routes_of(site, replanned(site, job, edited, leading={3: 2}))[3] == [FAR_WEST, EAST, FAR_EAST]
    closed = routes_of(site, replanned(site, job, edited, closed=[3]))
    assert (closed[3], sum(map(len, closed.values()))) == ([FAR_WEST, EAST], 4)
    pinned = routes_of(site, replanned(site, job, edited, pinned=[FAR_WEST, EAST, WEST]))
    assert (sorted(pinned[3]), pinned[1]) == ([EAST, FAR_EAST, FAR_WEST], [WEST])
    (left,) = site.get(replanned(site, job, edited, out=[FAR_EAST])).json["unassigned"]
    assert (left[0], "kept out by hand" in left[2]) == (FAR_EAST, True)


def test_the_new_job_shows_its_locks_and_they_can_be_taken_off(site, job):
    locks = {"leading": {"1": 1}, "closed": [3], "pinned": [WEST], "out": [FAR_EAST]}
    again = replanned(site, job, {3: [FAR_WEST, EAST], 1: [WEST]}, **locks)
    assert site.get(f"{again}/edit").json["locks"] == locks
    assert site.post(f"{again}/edit", {"routes": {3: [WEST, FAR_WEST], 1: [FAR_EAST]}}).json["faults"] == []
    freed = site.get(replanned(site, again, routes_of(site, again))).json
    assert (freed["name"], freed["cost"], freed["unassigned"]) == ("sides, planned again", 80, [])


def test_a_requests_own_locked_steps_and_ids_are_kept(site):
    request = line_request()
    request["vehicles"][0]["steps"] = [{"type": "job", "id": 2, "locked": True}]
    job = finished(site, site.post("/jobs", request))
    (lane,) = site.get(f"{job}/edit").json["lanes"]
    assert lane["fixed"] == 1
    again = replanned(site, job, {0: lane["stops"][:1]}).replace("live", "jobs")
    (route,) = site.get(f"{again}/result.json").json["routes"]
    assert (route["vehicle"], [step["id"] for step in route["steps"][1:-1]]) == (7, [2, 1])
    assert "must begin with" in site.post(f"{job}/replan", {"routes": {0: lane["stops"][::-1]}}).json["error"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"routes", "as JSON"),
        ({"route": {}}, "no keys but locks, routes"),
        ({"routes": [[1]]}, "vehicle numbers"),
        ({"routes": {5: [1]}}, "from 0 to 4"),
        ({"routes": {0: [1.5]}}, "whole numbers"),
        ({"routes": {0: [1]}, "locks": {"leading": {0: 2}}}, "from 0 to 1"),
        ({"routes": {0: [1]}, "locks": {"pinned": [2]}}, "in a route"),
        ({"routes": {0: [1]}, "locks": {"out": [1]}}, "unassigned"),
        ({"routes": {0: [1], 1: [1]}, "locks": {"pinned": [1]}}, "East is served more than once"),
        ({"routes": {2: [1, 2, 3, 4]}, "locks": {"leading": {2: 4}}}, "unlock it. Vehicle 3: load 4"),
    ],
    ids=range(10),
)
def test_a_bad_edit_is_refused_with_its_cause(site, job, body, cause):
    answer = site.post(f"{job}/replan", body)
    assert (answer.status, cause in answer.json["error"]) == (400, True), answer.body


def test_only_a_finished_job_is_edited_and_only_with_known_options(site, job):
    running = site.start_job("time_limit=600")
    assert site.get(f"{running.replace('jobs', 'live')}/edit").status == 409
    site.post(f"{running}/cancel")
    assert site.get("/live/0/edit").status == site.post(f"{job}/edit.pdf", {"routes": {}}).status == 404
    assert "not 'depot'" in site.post(f"{job}/replan?depot=1,1", {"routes": {}}).json["error"]


@pytest.mark.parametrize(
    ("routes", "locks"),
    [({0: [2, 1]}, Locks(leading={0: 1})), ({0: [1], 1: [2]}, Locks(leading={0: 1}, pinned=[2]))],
)
def test_locks_may_not_tear_a_shipment_apart(routes, locks):
    problem = Problem(coordinates=[(0, 0), (1, 0), (2, 0)], vehicles=Vehicle(count=2), shipments=[(1, 2, 1)])
    with pytest.raises(InputError, match="mend or unlock"):
        with_locks(problem, Edit(routes, locks))


def test_a_pinned_stop_is_not_replaced_by_a_nearer_one_of_its_group():
    problem = Problem(coordinates=[(0, 0), (1, 0), (9, 0)], vehicles=Vehicle(), groups=[(1, 2)])
    assert solve_inline(with_locks(problem, Edit({0: [2]}, Locks(pinned=[2])))).routes[0].stops == (2,)


def test_locks_keep_the_labels_rules_and_balance_of_vehicles_with_a_count():
    vans = Vehicle(count=None, name="Van", capacity=2, max_distance=90, skills=["cold"], fixed_cost=5)
    problem = Problem(
        coordinates=[(0, 0), (10, 0), (20, 0), (-10, 0), (-20, 0)],
        vehicles=[vans, Vehicle(name="Bike", tied=[4])],
        skills=[None, ["cold"], None, None, None],
        demands=1,
        balance="stops",
    )
    routes = {1: [1, 2], 4: [4]}
    locked = with_locks(problem, Edit(routes, Locks(leading={1: 1}, pinned=[2], out=[3])))
    before, after = Plan(problem, routes), Plan(locked, routes)
    assert (after.cost, after.workload, after.violations) == (before.cost, before.workload, ())
    for number in range(problem.fleet_size):
        assert VehicleLabels(locked)[number] == VehicleLabels(problem)[number]
        assert locked.vehicle(number).max_distance == problem.vehicle(number).max_distance
    freed, _ = without_locks(locked)
    assert (freed.skills, freed.vehicle(4).tied, freed.vehicle(1).tied) == (problem.skills, (4,), ())
