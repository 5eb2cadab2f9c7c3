import json
from dataclasses import replace

import pytest

from benchmarks.compare import main
from benchmarks.harness.cases import read_cases
from benchmarks.harness.checking import check
from benchmarks.harness.runs import Result, Settings, run
from benchmarks.harness.tables import comparison

# Two stops fill a vehicle. The best plan drives out and back along each axis: 2 * 20 + 2 * 40.
CROSS = """NAME : cross
TYPE : CVRP
DIMENSION : 5
CAPACITY : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 10 0
3 20 0
4 0 30
5 0 40
DEMAND_SECTION
1 0
2 1
3 1
4 1
5 1
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def data(tmp_path):
    folder = tmp_path / "data"
    (folder / "tiny").mkdir(parents=True)
    (folder / "tiny" / "cross.vrp").write_text(CROSS)
    rows = [
        "file,rounding,objective,routes,cost",
        "tiny/cross.vrp,round,cost,2,100",
        "big/b.vrp,none,fleet,,",
    ]
    (folder / "best-known.csv").write_text("\n".join(rows))
    return folder


def test_instances_are_chosen_by_folder_and_name(data):
    assert [case.name for case in read_cases(data, ["big/"])] == ["b"]
    assert [(case.name, case.best_cost) for case in read_cases(data, only=["CR*"])] == [("cross", 100)]
    with pytest.raises(ValueError, match="no instance in huge"):
        read_cases(data, ["huge"])


def test_a_run_is_checked_stored_and_printed_again(data, tmp_path, capsys):
    out = tmp_path / "runs.jsonl"
    assert main([str(data), "tiny", "--solvers=tourmarket", "--time-limit=0.2", f"--out={out}"]) == 0
    table = capsys.readouterr().out
    stored = json.loads(out.read_text())
    assert (stored["status"], stored["cost"], stored["routes"]) == ("ok", 120, 2)
    assert stored["peak_megabytes"] > 10
    assert "20.00%" in table
    main(["--table", str(out)])
    assert capsys.readouterr().out == table


@pytest.mark.parametrize("routes", [{0: [1, 2, 3], 1: [4]}, {0: [1, 2], 1: [3]}])
def test_an_overloaded_or_incomplete_plan_fails_the_check(data, routes):
    assert not check(read_cases(data)[0], routes)["feasible"]


def test_a_peer_is_run_and_checked(data):
    pytest.importorskip("vroom")
    result = run(read_cases(data)[0], Settings(solver="vroom", time_limit=1, workers=2))
    assert (result.status, result.cost) == ("ok", 120)


def test_a_run_that_overruns_is_killed(data, monkeypatch):
    monkeypatch.setattr(Settings, "patience", 0.05)
    assert run(read_cases(data)[0], Settings(time_limit=60)).status == "killed"


def test_tables_average_seeds_and_show_failures():
    setting = {"folder": "f", "objective": "fleet", "time_limit": 1, "workers": 1, "label": "ours"}
    figures = {"routes": 3, "cost": 101, "distance": 101, "best_routes": 3, "best_cost": 100}
    first = Result(**setting, **figures, instance="a", seed=1, status="ok")
    second = replace(first, seed=2, routes=4, cost=103)
    table = comparison([first, second, replace(first, label="peer", status="infeasible")])
    row = next(line for line in table.splitlines() if line.startswith("| a "))
    assert [cell.strip() for cell in row.split("|")[2:5]] == ["3 / 100.0", "3.5 / 2.00%", "infeasible"]


def test_a_config_reaches_the_solver_and_a_failed_run_fails_the_command(data, tmp_path, capsys):
    (config := tmp_path / "odd.toml").write_text("[parameters]\nno_such_knob = 1\n")
    assert main([str(data), "tiny", "--solvers=tourmarket", f"--config={config}"]) == 1
    printed = capsys.readouterr()
    assert "tourmarket odd" in printed.out
    assert "no_such_knob" in printed.err
