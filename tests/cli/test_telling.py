import zipfile

from tests.support.cluster import run

ORDERS = """Name,Latitude,Longitude,Demand
Depot,47.10,9.50,
Bakery,47.11,9.51,2
Mill,47.12,9.50,3
Quarry,47.11,9.52,60
"""
FLEET = "--vehicles", 2, "--capacity", 10
QUICK = "--iterations", 20, "--workers", 1


def test_a_planner_gets_a_table_notes_warnings_and_files_that_are_read_back(tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    outputs = "-o", "plan.csv", "-o", "drivers.zip"
    solved = run("solve", "orders.csv", *FLEET, *QUICK, *outputs, cwd=tmp_path, TOURMARKET_UNITS="miles")
    lines = solved.stderr.splitlines()
    assert solved.returncode == 0 and any(line.startswith("note: ") for line in lines)
    assert any(line.startswith("Vehicle ") and " mi " in line and "Bakery" in line for line in lines)
    assert lines[-2] == "warning: 1 of 3 stops are not served" and "Quarry" in lines[-1]
    assert len(zipfile.ZipFile(tmp_path / "drivers.zip").namelist()) == 2
    checked = run("check", "orders.csv", "plan.csv", *FLEET, "--units", "miles", cwd=tmp_path)
    assert " mi" in checked.stdout.splitlines()[-2]
    assert "2 of 3 stops" in checked.stdout and "not valid: 1 broken rule" in checked.stdout


def test_tiles_are_checked_before_the_input_is_read():
    refused = run("solve", "absent.csv", "--tiles", "http://127.0.0.1/tile.png")
    assert refused.returncode == 2 and "--tiles must be like" in refused.stderr
