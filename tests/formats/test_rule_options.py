import datetime
import json
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from tests.formats.test_cordeau_and_dabia import RIDES, SPEEDS
from tests.support.requests import street
from tourmarket import InputError, InputWarning, Plan
from tourmarket.client.config import read_config
from tourmarket.formats import remarks
from tourmarket.formats.clock import moment_of
from tourmarket.formats.reading import parse, read_routes
from tourmarket.model.errors import notice

HOUR = 3600
SHEET = "Name,Latitude,Longitude\nDepot,47.1,9.5\nBirch,47.2,9.5\nAlder,47.2,9.6\n"
MIDNIGHT = datetime.datetime(2027, 3, 1, tzinfo=datetime.UTC).timestamp()


def parsed(content, **options):
    return parse((content if isinstance(content, str) else json.dumps(content)).encode(), "file", **options)


def shift(opens, closes, origin=0):
    return street({"time_window": [origin + opens * HOUR, origin + closes * HOUR]})


@pytest.mark.parametrize("content", [RIDES, SHEET, street()])
def test_rules_apply_to_every_format(content):
    problem = parsed(content, balance="stops", balance_tolerance=0, change_cost=5, traffic=["100-90000=2"])
    assert (problem.balance, problem.balance_tolerance, problem.change_cost) == ("stops", 0, 5)
    assert problem.periods == ((100, 2), (90000, 1))


@pytest.mark.parametrize(
    ("content", "options", "hours"),
    [
        (shift(6, 18), {"traffic": ["9:30-11:00=2", "7:00-9:30=1.4"]}, [(7, 1.4), (9.5, 2), (11, 1)]),
        (shift(1, 23), {"traffic": ["10 pm-2 am=0.8"]}, [(-2, 0.8), (2, 1), (22, 0.8), (26, 1)]),
        (shift(6, 40, MIDNIGHT), {"traffic": "7:00-8:00=2"}, [(7, 2), (8, 1), (31, 2), (32, 1)]),
        (shift(4, 18, MIDNIGHT), {"traffic": "7:00-8:00=2", "timezone": "Europe/Vaduz"}, [(6, 2), (7, 1)]),
    ],
)
def test_traffic_holds_on_the_days_of_the_work(content, options, hours):
    periods = parsed(content, **options).periods
    origin = MIDNIGHT * (periods[0][0] > 1e9)
    assert [((start - origin) / HOUR, factor) for start, factor in periods] == hours


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (SHEET, {"traffic": ["rush"]}, "takes FROM-TO=FACTOR"),
        (SHEET, {"traffic": ["7-9=1.4"]}, "write times of day with minutes"),
        (SHEET, {"traffic": ["7:00-9:00=0"]}, "above 0"),
        (SHEET, {"traffic": ["7:00-9:00=2", "8:00-10:00=3"]}, "overlap"),
        (RIDES, {"traffic": ["7:00-9:00=2"]}, "no times of day"),
        (SPEEDS, {"traffic": ["7-9=2"]}, "its own periods"),
        (RIDES, {"balance_tolerance": 0.2}, "--balance-tolerance does not apply"),
        (RIDES, {"map": "a.pbf"}, "--map does not apply"),
        (street(), {"skip_bad_rows": True}, "--skip-bad-rows does not apply"),
        ('```json\n{"vehicles": []}\n```', {}, "fence of backticks"),
        ('// today\n{"vehicles": []}', {}, "begins with a comment"),
        ('{\n# today\n"vehicles": []}', {}, "line 2, column 1: .* cannot have comments"),
    ],
)
def test_a_fault_is_named(content, options, message):
    with pytest.raises(InputError, match=message):
        parsed(content, **options)


@pytest.mark.parametrize(
    ("content", "now", "moment"),
    [
        (shift(6, 18), "10:30", 10.5 * HOUR),
        (shift(6, 18), datetime.time(5), 5 * HOUR),
        (shift(22, 30), "1:00", 25 * HOUR),
        (shift(6, 18, MIDNIGHT), "2 pm", MIDNIGHT + 14 * HOUR),
        (shift(6, 18, MIDNIGHT), "2027-03-01T10:00+01:00", MIDNIGHT + 9 * HOUR),
        (RIDES, "75.5", 75.5),
    ],
)
def test_now_is_placed_among_the_problem_s_times(content, now, moment):
    assert moment_of(parsed(content), now) == moment


def test_notes_and_warnings_are_kept_and_still_issued():
    request = {
        "vehicles": [{"id": 1, "start": [9, 47]}],
        "jobs": [{"id": 1, "location": [9, 48], "servce": 1}],
    }
    with pytest.warns(InputWarning) as issued:
        problem = parsed(request)
    assert [str(entry.message) for entry in issued] == [*problem.warnings, *problem.notes]
    assert "did you mean 'service'" in problem.warnings[0]
    assert "great-circle" in problem.notes[0]
    assert parsed(request).warnings == problem.warnings  # also where the filters hide them


def test_threads_keep_their_remarks_apart():
    meeting, filters = threading.Barrier(2, timeout=30), list(warnings.filters)

    def record(text):
        with remarks.recording() as recorded:
            meeting.wait()
            notice(text)
            meeting.wait()
        return list(recorded)

    with pytest.warns(InputWarning), ThreadPoolExecutor(2) as pool:
        assert list(pool.map(record, "ab")) == [["a"], ["b"]]
    assert warnings.filters == filters


def test_a_filter_holds_while_another_thread_reads():
    with warnings.catch_warnings(), ThreadPoolExecutor(1) as pool:
        warnings.simplefilter("error", InputWarning)
        with remarks.recording(), pytest.raises(InputWarning, match="colour"):
            pool.submit(parsed, street(colour="red")).result()


def test_other_hints_make_no_request_of_a_problem():
    with pytest.raises(InputError, match="no times of day"):
        moment_of(replace(parsed(RIDES), output_hints=["locks {}"]), "10:30")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json", ".sol"])
def test_a_plan_is_read_back(suffix, tmp_path):
    problem = parsed(SHEET)
    Plan(problem, [[2, 1]]).write(tmp_path / f"plan{suffix}")
    assert read_routes(tmp_path / f"plan{suffix}", problem) == {0: [2, 1]}


def test_a_sol_file_keeps_the_vehicles_of_an_earlier_plan(tmp_path):
    problem = replace(parsed(RIDES), previous={1: [1, 3]})
    Plan(problem, {1: [1, 3]}).write(tmp_path / "plan.sol")
    assert read_routes(tmp_path / "plan.sol", problem) == {1: [1, 3]}


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-8-sig"])
def test_a_configuration_may_come_from_windows(encoding, tmp_path):
    (tmp_path / "a.toml").write_bytes("seed = 3\r\n".encode(encoding))
    assert read_config(tmp_path / "a.toml") == {"seed": 3}
