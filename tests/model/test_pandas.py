import datetime
import json
import math
import mmap
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tourmarket import Break, InputError, Plan, Problem, Vehicle
from tourmarket.outputs.writing import render
from tourmarket.proto.documents import DOCUMENTS, load

POINTS = [(0, 0), (3, 4), (6, 8)]
SHUFFLED = [7, 0, 3]  # an index that does not count the rows


def small(**fields):
    return Problem(**{"coordinates": POINTS, "vehicles": Vehicle(), **fields})


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_blank_skills_and_names_are_none(dtype):
    column = pd.Series([None, "cold", np.nan], SHUFFLED, dtype)
    problem = small(skills=column, names=column)
    assert problem.skills == (frozenset(), {"cold"}, frozenset())
    assert problem.names == (None, "cold", None)


def test_numbered_skills_match_although_a_blank_made_them_floats():
    problem = small(skills=pd.Series([None, 1, 2]), vehicles=Vehicle(skills=[1, 2, pd.NA, ""]))
    assert Plan(problem, [[1, 2]]).feasible and problem.vehicles[0].skills == {"1", "2"}
    table = pd.DataFrame({"first": [None, "a", "a"], "second": [None, None, "b"]})
    assert small(skills=table).skills == (frozenset(), {"a"}, {"a", "b"})


@pytest.mark.parametrize("dtype", [float, "Int64", object])
def test_blank_ids_give_sound_json(dtype):
    vehicle = Vehicle(id=np.nan, name=pd.NA, type=np.nan, start=np.float64(0))
    problem = small(ids=pd.Series([None, 17, None], dtype=dtype), vehicles=vehicle)
    assert [(key, type(key)) for key in problem.ids[:2]] == [(None, type(None)), (17, int)]
    assert vehicle == Vehicle(start=0) and type(vehicle.start) is int
    assert json.loads(render(Plan(problem, [[1, 2]]), ".json"), parse_constant=pytest.fail)["routes"]


@pytest.mark.parametrize(
    "service",
    [
        *(pd.Series(pd.to_timedelta([0, 5, 5], "min")).dt.as_unit(unit) for unit in ("s", "us", "ns")),
        np.array([0, 5, 5], "m8[m]"),
        [0, np.timedelta64(5, "m"), 300],
        datetime.timedelta(minutes=5),
        pd.Timedelta("5min"),
    ],
)
def test_timedeltas_are_seconds(service):
    assert small(service=service).service.tolist() == [0, 300, 300]


def test_every_field_of_time_takes_times_and_no_other_does():
    hour = pd.Timedelta("1h")
    rest = Break(duration=hour, windows=pd.DataFrame({"from": [4 * hour], "to": [5 * hour]}))
    vehicle = Vehicle(window=(datetime.time(8), 10 * hour), max_duration=hour, breaks=[rest])
    assert (vehicle.window, vehicle.max_duration) == ((28800, 36000), 3600)
    assert (rest.duration, rest.windows) == (3600, ((14400, 18000),))
    assert small(durations=np.ones((3, 3), "m8[m]")).profiles["default"].durations[0, 1] == 60
    with pytest.raises(InputError, match="demands must be numbers, not times"):
        small(demands=pd.Series([0 * hour, hour, hour]))


@pytest.mark.parametrize(("zone", "opens"), [(None, 86400), ("UTC", 86400), ("+01:00", 82800)])
def test_datetimes_are_unix_times(zone, opens):
    moments = pd.Series(pd.to_datetime([None, "1970-01-02", "1970-01-02"])).dt.tz_localize(zone)
    problem = small(windows=pd.DataFrame({"from": moments, "to": moments + pd.Timedelta("1min")}))
    assert problem.windows[:2, 0].tolist() == [[0, math.inf], [opens, opens + 60]]


@pytest.mark.parametrize(
    "windows",
    [
        pd.Series([np.nan, [(30, 40), (10, 20)], (5, math.inf)], SHUFFLED),
        pd.DataFrame([[None] * 4, [30, 40, 10, 20], [5, None, None, None]], SHUFFLED),
        pd.DataFrame([[None] * 4, [10, 20, 30, 40], [None, None, 5, None]], dtype="Int64"),
        [pd.NA, pd.DataFrame({"from": [10, 30], "to": [20, 40]}), pd.Series([5, math.inf], ["from", "to"])],
    ],
)
def test_windows_from_series_and_frames(windows):
    expected = small(windows=[None, [(10, 20), (30, 40)], (5, math.inf)]).windows
    assert np.array_equal(small(windows=windows).windows, expected)


@pytest.mark.parametrize(
    "shipments",
    [
        pd.Series([(2, 1, (3, 4))], [9]),
        pd.DataFrame({"from": [2], "to": [1], "kg": [3.0], "litres": [4]}),
        pd.DataFrame({"from": [2], "to": [1], "amount": [(3, 4)]}),
        pd.DataFrame({"kg": [3], "Delivery": [1], "Pickup": [2], "litres": [4]}),
    ],
)
def test_shipments_from_series_and_frames(shipments):
    assert small(shipments=shipments).shipments == ((2, 1, (3, 4)),)


def test_other_relations_and_the_fleet_from_pandas():
    assert small(precedences=pd.DataFrame({"first": [2], "then": [1]})).precedences == ((2, 1),)
    assert small(groups=pd.Series([[1, 2]], ["a"])).groups == ((1, 2),)
    assert small(vehicles=pd.Series([Vehicle(count=2)], [5])).fleet_size == 2


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"demands": pd.Series([0, None, 1], dtype="Int64")}, r"demands\[1\] is not a finite"),
        ({"service": pd.to_timedelta([0, None, 1], "s")}, r"service\[1\] is not a finite"),
        ({"windows": pd.DataFrame(np.ones((3, 3)))}, "windows must have a pair"),
        ({"windows": pd.Series([1, 2, 3])}, "windows must have a pair"),
        ({"shipments": pd.DataFrame({"from": [1], "to": [2]})}, "has the columns"),
        ({"ids": pd.DataFrame(np.ones((3, 3)))}, "ids must be one column"),
    ],
)
def test_faults_are_named(fields, message):
    with pytest.raises(InputError, match=message):
        small(**fields)


def test_a_problem_does_not_change_with_what_a_read_only_view_shows():
    frame, matrix, memory = pd.DataFrame({"demand": [0.0, 1, 2]}), np.ones((3, 3)), bytearray(48)
    view = matrix.view()
    view.flags.writeable = False
    points = np.frombuffer(memoryview(memory).toreadonly()).reshape(3, 2)
    problem = small(demands=frame[["demand"]].to_numpy(), distances=view, coordinates=points)
    frame.loc[1, "demand"] = matrix[0, 1] = memory[7] = 99
    assert (problem.demands[1, 0], problem.profiles["default"].distances[0, 1]) == (1, 1)
    assert not problem.coordinates.any()


@pytest.mark.parametrize("access", [mmap.ACCESS_READ, mmap.ACCESS_WRITE])
def test_a_decoded_problem_and_its_copies_share_the_mapped_file(tmp_path, access):
    path = tmp_path / "problem"
    path.write_bytes(DOCUMENTS.encode(small(distances=np.ones((3, 3)))))
    with path.open("r+b") as file:
        mapped = mmap.mmap(file.fileno(), 0, access=access)
    problem = replace(load(Problem, mapped), name="copy")
    memory = np.frombuffer(mapped, np.uint8)
    assert np.shares_memory(problem.profiles["default"].distances, memory)
    assert np.shares_memory(problem.windows, memory)
