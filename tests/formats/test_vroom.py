import json
import math
import warnings

import numpy as np
import pytest

from tests.support.requests import answered, planned, steps, street
from tourmarket.formats.vroom import load, read_request, read_routes
from tourmarket.model.errors import InputError, InputWarning
from tourmarket.model.plan import Plan
from tourmarket.model.travel import EARTH_RADIUS, Profile
from tourmarket.outputs.vroom import response

pytestmark = pytest.mark.filterwarnings("error")

EQUATOR = {"vehicles": [{"id": 5, "start": [0, 0]}], "jobs": [{"id": 7, "location": [1, 0]}]}
DEGREE = EARTH_RADIUS * math.pi / 180
SHIPMENT = {"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 2, "location_index": 3}}
TWINS = [{"id": 5, "start_index": 0}, {"id": 5, "start_index": 3}]


def with_cell(cell):
    return street(matrices={"car": {"durations": [[0, 1, 1], [1, 0, cell], [1, 1, 0]]}})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(encoding):
    request = street(job={"description": "Köln"})
    assert load(json.dumps(request, ensure_ascii=False).encode(encoding)) == request


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b'{"jobs": [\n{"id": 1', "line 2, column 9"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"jobs": [{"id": 3, "setup": 1, "setup": 2}]}', "'setup' stands twice in the object with id 3"),
        (b'{"id": ' + b"9" * 10_000 + b"}", "thousands of digits"),
        (b'{"a": "\xe9"}', "byte 7"),
        (b"[]", "must be an object"),
    ],
    ids=range(6),
)
def test_bad_json_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (street(vehicles=[]), "no vehicles"),
        (street(jobs={}), "jobs must be an array"),
        (street(jobs=[3]), r"jobs\[0\] must be an object"),
        (street(job={"id": None}), r"jobs\[0\]: id is missing"),
        (street(job={"id": 2**64}), r"jobs\[0\]: id must be"),
        (street(job={"id": 8}), "job 8: id is used twice"),
        (street(job={"vehicle": 5}, vehicles=TWINS), "job 7: vehicle names vehicle 5, but 2 vehicles"),
        (street(job={"allowed_vehicles": [5]}, vehicles=TWINS), "job 7: allowed_vehicles .* 2 vehicles"),
        (street({"max_tasks": -1}), "vehicle 5: max_tasks must be a number"),
        (street(shipments=[SHIPMENT] * 2), "pickup 1: id is used twice"),
        (street({"breaks": [{"id": 1}] * 2}), "vehicle 5: break 1: id is used twice"),
        (street(shipments=[{"pickup": SHIPMENT["pickup"]}]), r"shipments\[0\]: delivery is missing"),
        (street(shipments=[SHIPMENT | {"amount": [1]}]), "shipment with pickup 1: amount has a length of 1"),
        (street(job={"service": math.nan}), "job 7: service must be a number"),
        (street(job={"service": 10**400}), "job 7: service .* not a huge number"),
        (street(job={"service": "5"}), "job 7: service must be a number"),
        (street(job={"service": True}), "job 7: service must be a number"),
        (street(job={"service_per_type": {"van": -1}}), "job 7: service_per_type: van must be"),
        (street(job={"priority": 101}), "job 7: priority must be a whole number from 0 to 100"),
        (street(job={"time_windows": [[9, 5]]}), "job 7: time_windows closes at 5, before it opens at 9"),
        (street(job={"time_windows": [5, 9]}), "job 7: time_windows needs a pair"),
        (street(job={"time_windows": [[0, 5], [4, 9]]}), "job 7: time_windows overlap"),
        (street(job={"time_windows": []}), "job 7: time_windows is empty"),
        (street({"capacity": [1]}, {"delivery": [1, 1]}), "job 7: delivery has a length of 2"),
        (street(job={"location_index": 4}), "job 7: location_index is 4, but the matrices have 4 rows"),
        (street(job={"location_index": None}), "job 7: location or location_index is missing"),
        (street(job={"location_index": None, "location": [1, 2]}), "job 7: location_index is missing"),
        (street(job={"after": [9]}), "job 7: after names job 9"),
        (street(job={"after": [7]}), "job 7: after goes round in a circle"),
        (street(job={"vehicle": 6}), "job 7: vehicle names vehicle 6"),
        (street({"start_index": None, "end_index": None}), "vehicle 5: start or end is needed"),
        (street({"speed_factor": 0}), "vehicle 5: speed_factor"),
        (street({"steps": steps(9)}), r"vehicle 5: steps\[0\]: id names job 9"),
        (street({"steps": steps(7, 7)}), "in the steps of vehicle 5 already"),
        (street({"steps": [{"type": "stop"}]}), "type must be one of"),
        (street({"profile": "bike"}), "the profile 'bike' has no matrix"),
        (street({"costs": {"per_km": 1}}, matrices=with_cell(1)["matrices"]), "has no distances"),
        (with_cell(-1), r"matrices.car.durations\[1\]\[2\] must be a number"),
        (with_cell(math.nan), r"durations\[1\]\[2\]"),
        (with_cell(10**400), r"durations\[1\]\[2\]"),
        (street(matrices={"car": {"durations": [[0, 1], [1]]}}), r"durations\[1\] must be an array of 2"),
        (street(matrices={"car": {"distances": [[0]]}}), "durations is missing"),
        (EQUATOR | {"jobs": [{"id": 7, "location": [2, 91]}]}, "job 7: location must be .* in degrees"),
        ({"code": 0, "routes": []}, "a solution, not a request"),
    ],
)
def test_an_error_names_the_object_and_the_key(document, message):
    with (
        warnings.catch_warnings(action="ignore", category=InputWarning),
        pytest.raises(InputError, match=message),
    ):
        read_request(document)


def test_an_unknown_key_is_warned_of_once_with_the_likely_one():
    jobs = [{"id": number, "location_index": 1, "time_window": [0, 9]} for number in range(3)]
    with pytest.warns(InputWarning) as caught:
        read_request(street(jobs=jobs))
    assert [str(warning.message) for warning in caught] == [
        "job 0 and 2 more: the unknown key 'time_window' is ignored; did you mean 'time_windows'?"
    ]


def test_deprecated_keys_mean_what_their_successors_mean():
    old = street({"capacity": [4]}, {"amount": [3]})
    old["matrix"] = old.pop("matrices")["car"]["durations"]
    summary = answered(old, 7)["summary"]
    assert (summary["cost"], summary["delivery"], summary["amount"]) == (200, [3], [3])
    assert "distance" not in summary


def test_a_null_cell_is_no_road_and_a_huge_cell_is_a_number():
    assert [fault.cause for fault in planned(with_cell(None), 7, 8).violations] == ["no_road"]
    assert answered(with_cell(2**31 - 1), 7, 8)["summary"]["cost"] == 2**31 + 1


def test_indices_win_over_equal_coordinates():
    request = street({"start": [1, 1]}, {"location": [1, 1], "setup": 9})
    assert answered(request, 7)["routes"][0]["steps"][-1]["arrival"] == 209


def test_without_a_matrix_travel_follows_great_circles_at_the_stated_speed():
    with pytest.warns(InputWarning, match="great-circle distances at 36 km/h"):
        route = answered(EQUATOR | {"speed_kmh": 36}, 7)["routes"][0]
    assert (route["distance"], route["duration"]) == (round(DEGREE), DEGREE // 10)
    assert "location_index" not in route["steps"][1]


def test_each_profile_may_have_its_own_speed():
    fleet = [{"id": 4, "start": [0, 0]}, {"id": 5, "start": [0, 0], "profile": "bike"}]
    with pytest.warns(InputWarning):
        assert planned(EQUATOR | {"vehicles": fleet, "speed_kmh": {"bike": 18}}, 7).cost == pytest.approx(
            DEGREE / 5
        )


def test_roads_supply_what_the_request_lacks():
    asked = []

    def roads(points, profile, names):
        asked.append((points.tolist(), profile, names))
        return Profile(durations=np.full((2, 2), 70), distances=np.full((2, 2), 3000))

    problem = read_request(EQUATOR, roads=roads)
    assert problem._legs(problem.vehicles[0], 0, 1) == (3000, 70, 70)
    vehicle = {"id": 5, "start": [0, 0], "start_index": 2, "costs": {"per_km": 2}}
    job = {"id": 7, "location": [1, 0], "location_index": 0}
    problem = read_request(with_cell(1) | {"vehicles": [vehicle], "jobs": [job]}, roads=roads)
    assert problem._legs(problem.vehicles[0], 0, 1) == (3000, 1, 1 + 6)
    names = ["the start of vehicle 5", "job 7"]
    assert asked == [([[0, 0], [1, 0]], "car", names), ([[1, 0], [0, 0]], "car", names[::-1])]
    costs = {"car": {"costs": [[9] * 4] * 4}}
    vehicle.pop("costs")
    problem = read_request({"vehicles": [vehicle], "jobs": [job], "matrices": costs}, roads=roads)
    assert problem._legs(problem.vehicles[0], 0, 1) == (3000, 70, 9)


def test_a_distance_limit_without_distances_is_not_dropped_in_silence():
    with pytest.warns(InputWarning, match="vehicle 5: max_distance is ignored"):
        assert planned(street({"max_distance": 1}, matrices=with_cell(1)["matrices"]), 7).feasible


TWO = [*street()["vehicles"], {"id": 6, "start_index": 0}]


@pytest.mark.parametrize(
    ("cause", "document", "route"),
    [
        ("locked", street({"steps": steps({"type": "job", "id": 8, "locked": True}, 7)}), (7, 8)),
        ("tied", street(job={"vehicle": 6}, vehicles=TWO), (7, 8)),
        ("allowed", street(job={"allowed_vehicles": [6]}, vehicles=TWO), (7, 8)),
        ("precedence", street(job={"after": [8]}), (7, 8)),
        ("backhaul", street(job={"backhaul": True}, backhaul_only_routes=True), (7, 8)),
        ("max_duration", street({"max_working_time": 404}, {"service": 5}), (7, 8)),
        ("delay", street({"time_window": [0, 249]}, {"release": 50}), (7,)),
        ("group", street(jobs=[job | {"group": "a"} for job in street()["jobs"]]), (7, 8)),
        (
            "reload",
            street({"reloads": [{"location_index": 3}], "max_reloads": 0}),
            (7, {"type": "reload"}, 8),
        ),
    ],
)
def test_extra_keys_set_rules(cause, document, route):
    assert [fault.cause for fault in planned(document, *route).violations] == [cause]


def test_extra_keys_set_prices():
    job = {"time_windows": [[0, 40]], "per_minute_late": 30, "service": 100}
    request = street({"costs": {"per_working_hour": 7200}}, job, shipments=[SHIPMENT | {"prize": 9}])
    solution = answered(request, 7, 8)
    assert solution["routes"][0]["steps"][1]["late"] == 60
    assert solution["routes"][0]["cost"] == 400 + 30 + 2 * 500
    assert (solution["summary"]["cost"], solution["summary"]["lost_prizes"]) == (1439, 9)


def test_breaks_are_taken_in_the_order_of_their_first_windows():
    windows = {1: [[900, 950]], 2: [[700, 800], [20, 90]], 3: [[20, 30]]}
    breaks = [{"id": key, "service": 10, "time_windows": value} for key, value in windows.items()]
    (route,) = answered(street({"breaks": breaks}), 7)["routes"]
    assert [step["id"] for step in route["steps"] if step["type"] == "break"] == [3, 2, 1]
    assert (route["cost"], route["violations"]) == (200, [])


@pytest.mark.parametrize("idle", [{"durations": [[0.5]]}, {"distances": [[0]]}, 3, None])
def test_a_profile_that_no_vehicle_has_does_not_count(idle):
    request = street({"speed_factor": 1.5, "costs": {"per_hour": 100}})
    request["matrices"]["bike"] = idle
    assert answered(request, 8)["summary"]["cost"] == 7


def test_an_empty_profile_is_car():
    assert answered(street({"profile": ""}), 7)["summary"]["cost"] == 200


def test_the_deprecated_matrix_serves_a_fleets_only_profile():
    request = street({"profile": "driving-car"})
    request["matrix"] = request.pop("matrices")["car"]["durations"]
    assert answered(request, 7)["summary"]["cost"] == 200


def test_matrices_of_one_profile_may_differ_in_size():
    request = street()
    request["matrices"]["car"]["costs"] = [[4] * 3] * 3
    with pytest.warns(InputWarning, match="only their first 3 rows"):
        assert answered(request, 7, 8)["summary"]["cost"] == 12


def test_what_follows_a_windows_end_is_ignored():
    with pytest.warns(InputWarning, match="job 7: in time_windows, what follows"):
        plan = planned(street(job={"time_windows": [[0, 60, "a.m."]]}), 7)
    assert [(fault.cause, fault.amount) for fault in plan.violations] == [("delay", 40)]


def test_a_key_may_stand_twice_with_one_value():
    assert load('{"id": 1, "skills": [2], "skills": [2]}') == {"id": 1, "skills": [2]}


@pytest.mark.parametrize("key", ["max_tasks", "max_travel_time", "max_distance"])
def test_a_limit_that_is_no_number_passes_with_a_warning(key):
    with pytest.warns(InputWarning, match=f"vehicle 5: {key} is text"):
        assert [fault.cause for fault in planned(street({key: "1"}), 7, 8).violations] == [key]
    for value in ("", "none", False, []):
        with pytest.warns(InputWarning, match=f"vehicle 5: {key} sets no limit"):
            assert planned(street({key: value}), 7, 8).feasible


def test_vehicles_may_share_an_id_while_no_plan_is_left_in_doubt():
    with pytest.warns(InputWarning, match="vehicle 5: several vehicles have this id"):
        problem = read_request(street(vehicles=TWINS))
    solution = response(Plan(problem, [[2], [3]]))
    assert [route["vehicle"] for route in solution["routes"]] == [5, 5]
    assert read_routes(solution, problem) == {0: [2], 1: [3]}
    with pytest.raises(InputError, match="names vehicle 5, but 2 vehicles have that id"):
        read_routes({"routes": solution["routes"][1:]}, problem)
