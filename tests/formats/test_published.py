"""The public instances, against the vrplib package and the independent checker."""

import csv
import subprocess
import sys

import numpy as np
import pytest
import vrplib

from tourmarket.formats.reading import read, read_routes
from tourmarket.model.plan import Plan

DIALECTS = {
    "A-n32-k5.vrp": (None, 784),
    "E-n13-k4.vrp": (None, 247),
    "F-n72-k4.vrp": (None, 237),
    "ORTEC-n242-k12.vrp": (None, 123750),
    "tai75a.vrp": ("none", 1618.36),
    "Golden_1.vrp": ("none", 5623.47),
    "C1_2_1.txt": ("dimacs", 2698.6),
}
COLUMNS = {"node_coord": "coordinates", "demand": "demands", "time_window": "windows", "prize": "prizes"}


def published_plan(path, rounding):
    problem = read(path, rounding=rounding)
    return Plan(problem, read_routes(path.with_suffix(".sol"), problem))


def test_every_instance_reads_as_the_vrplib_package_reads_it(shared):
    paths = [path for path in shared.glob("data/*/*.*") if path.suffix not in (".sol", ".json")]
    assert len(paths) > 100
    for path in paths:
        problem = read(path)
        if "lilim" in path.parent.name:
            assert 2 * len(problem.shipments) == len(problem.stops)
            continue
        if path.suffix == ".vrpbtw":  # the package cannot read a list of backhauls
            assert problem.backhauls
            continue
        solomon = path.suffix == ".txt" and path.parent.name != "ortec"
        theirs = vrplib.read_instance(path, "solomon" if solomon else "vrplib", compute_edge_weights=False)
        for key in COLUMNS.keys() & theirs.keys():
            assert np.array_equal(getattr(problem, COLUMNS[key]).ravel(), np.ravel(theirs[key])), (path, key)
        if problem.profiles:
            assert np.array_equal(problem.profiles["default"].distances, theirs["edge_weight"]), path
        assert problem.fleet_size == theirs.get("vehicles", problem.fleet_size), path


def test_published_plans_cost_the_best_known(shared):
    rows = csv.DictReader((shared / "data/best-known.csv").read_text().splitlines())
    rows = [row for row in rows if (shared / "data" / row["file"]).with_suffix(".sol").exists()]
    assert len(rows) > 30
    for row in rows:
        plan = published_plan(shared / "data" / row["file"], row["rounding"])
        assert plan.feasible, row
        assert (plan.cost, len(plan.routes)) == (
            pytest.approx(float(row["cost"]), abs=1e-3),
            int(row["routes"]),
        )


@pytest.mark.parametrize("name", DIALECTS)
def test_published_plans_of_the_dialects(shared, name):
    rounding, cost = DIALECTS[name]
    plan = published_plan(shared / "data/formats" / name, rounding)
    assert plan.feasible
    assert plan.cost == pytest.approx(cost, abs=0.01)


@pytest.mark.parametrize(
    ("name", "rounding"),
    [("mixed-fleet/X101-FSMFD", "none"), ("multi-depot/PR11A", "none"), ("multi-trip/C201R0.25", "dimacs")],
)
def test_written_plans_pass_the_checker(shared, tmp_path, name, rounding):
    instance, written = shared / f"data/{name}.vrp", tmp_path / "plan.sol"
    plan = published_plan(instance, rounding)
    plan.write(written)
    command = [sys.executable, shared / "tools/check_plan.py", instance, written, "--rounding", rounding]
    verdict = subprocess.run(command, capture_output=True, text=True, check=True)
    assert f'"cost": {round(plan.cost, 4)}' in verdict.stdout
