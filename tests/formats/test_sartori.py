import subprocess
import sys

import pytest

from tourmarket import InputError, Plan, read, solve
from tourmarket.formats.reading import parse

CITY = """NAME: two-parcels
LOCATION: Nowhere
TYPE: PDPTW
SIZE: 5
ROUTE-TIME: 240
TIME-WINDOW: 60
CAPACITY: 30
NODES
0 52.26 10.52 0 0 240 0 0 0
1 52.27 10.53 20 0 60 5 0 3
2 52.28 10.50 15 10 70 5 0 4
3 52.25 10.55 -20 30 90 5 1 0
4 52.24 10.51 -15 40 100 5 2 0
EDGES
0 3 4 5 6
4 0 2 7 8
5 3 0 9 4
6 8 9 0 3
7 9 5 4 0
EOF
"""


@pytest.mark.parametrize("text", [CITY, CITY.lower().replace("\n", "\r\n"), CITY.replace("EOF\n", "")])
def test_shipments_ride_on_the_matrix(text):
    problem = parse(text.encode(), "city.txt")
    assert problem.shipments == ((1, 3, (20,)), (2, 4, (15,)))
    assert problem.coordinates[1].tolist() == [10.53, 52.27]
    assert Plan(problem, [[1, 3, 2, 4]]).cost == 3 + 7 + 9 + 4 + 7
    assert [fault.cause for fault in Plan(problem, [[1, 2, 3, 4]]).violations] == ["load"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7 9 5 4 0\n", "", "line 14: EDGES: 20 numbers, where 5 nodes need 25"),
        ("SIZE: 5", "SIZE: 2000000000", "node 5 is missing"),
        ("6 8 9", "6 -8 9", "line 18: EDGES: a travel time is negative"),
        ("CAPACITY: 30", "CAPACITY: many", "line 7: CAPACITY: 'many' is not a number"),
        ("CAPACITY: 30", "RIDE-TIME: 30", "line 7: 'RIDE-TIME: 30' is not part of"),
        ("CAPACITY: 30\n", "", "no CAPACITY"),
        ("5 1 0", "5 2 0", "does not name this stop"),
        (CITY[CITY.index("EDGES") :], "", "ends before its EDGES"),
    ],
)
def test_a_fault_is_named(old, new, message):
    with pytest.raises(InputError, match=message):
        parse(CITY.replace(old, new).encode(), "city.txt")


def test_a_plan_for_a_published_city_passes_the_checker(shared, tmp_path):
    instance = sorted(shared.glob("more-data/sartori200/*.txt"))[0]
    plan = solve(read(instance), iterations=500, workers=1, objective="fleet")
    plan.write(tmp_path / "plan.sol")
    command = [
        sys.executable,
        shared / "tools/check_plan.py",
        instance,
        tmp_path / "plan.sol",
        "--rounding",
        "none",
    ]
    verdict = subprocess.run(command, capture_output=True, text=True, check=True)
    assert f'"cost": {round(plan.cost, 4)}' in verdict.stdout
