"""Small sound inputs that between them use most of what the readers know."""

import datetime
import io

import numpy as np
import openpyxl

from tourmarket import Break, Problem, Profile, Vehicle

VRPLIB = (
    """NAME : all
TYPE : VRPTW
DIMENSION : 4
VEHICLES : 2
CAPACITY : 10
SERVICE_TIME : 2
SCALE : 10
VEHICLES_MAX_RELOADS : 1
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION\n1 0 0\n2 30 40\n3 60 80\n4 -30 40
DEMAND_SECTION\n1 0\n2 4\n3 5\n4 6
TIME_WINDOW_SECTION\n1 0 1000\n2 10 200\n3 20 300\n4 30 400
PRIZE_SECTION\n1 0\n2 9\n3 9\n4 0
MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3
VEHICLES_DEPOT_SECTION\n1 1\n2 1
VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2
VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 4
VEHICLES_FIXED_COST_SECTION\n1 5\n2 7
DEPOT_SECTION\n1\n-1
EOF
""",
    """TYPE : VRPB\nDIMENSION : 3\nCAPACITY : 5\nDISTANCE : 99
EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nEDGE_WEIGHT_SECTION\n4\n5 6
DEMAND_SECTION\n1 0\n2 1\n3 2\nBACKHAUL_SECTION\n3 -1
""",
    """TYPE : PDPTW\nDIMENSION : 3\nCAPACITY : 5\nEDGE_WEIGHT_TYPE : GEO
NODE_COORD_SECTION\n1 52.1 10.3\n2 52.2 10.4\n3 52.3 10.2
PICKUP_AND_DELIVERY_SECTION\n1 0 0 900 0 0 0\n2 3 0 500 1 0 3\n3 -3 0 700 1 2 0
""",
)
SOLOMON = (
    """tiny\nVEHICLE\nNUMBER CAPACITY\n2 10\nCUSTOMER\nCUST NO. XCOORD. YCOORD. DEMAND READY DUE SERVICE
0 0 0 0 0 1000 0\n1 30 40 4 10 200 5\n2 60 80 5 20 300 5
""",
    "2 10 1\n0 0 0 0 0 1000 0 0 0\n1 30 40 -4 0 500 5 2 0\n2 60 80 4 0 300 5 0 1\n",
)
SARTORI = """NAME: parcel\nSIZE: 3\nROUTE-TIME: 240\nCAPACITY: 30
NODES\n0 52.26 10.52 0 0 240 0 0 0\n1 52.27 10.53 20 0 60 5 0 2\n2 52.25 10.55 -20 30 90 5 1 0
EDGES\n0 3 4\n4 0 2\n5 3 0\nEOF
"""
ORDERS = (
    """Id,Name,Latitude,Longitude,Demand,Pickup,Time window,Service (min),Priority,Skills
1,Depot,52.25,10.5,,,7:00-18:00,,,
2,"Café, Süd",52°15'N,10.52,2.5,1,8:30-12:00; 14:00-15:00,10,high,cold
3,Kiosk,52.24,10.4875,4,0,1pm-4pm,1 h 5 min,2,
""",
    "Name;X;Y;Demand;Earliest;Latest;Service\nDepot;0;0;;0;90;\nA;3,5;4;1;5;50;2\nB;6;8;2;;;1\nTotal;9,5;;3;;;\n",
)
FLEET = """\
Name,Count,Capacity,Depot,Shift start,Shift end,Cost per km,Max stops,Max distance,Break,Break window
Van,2,8,Depot,6:30,15:00,0.45,9,120,30,11:30-13:00
Truck,1,13,Depot,6:30,16:30,0.7,,,,
"""
SOL = "Route #1: 1 2\nRoute #2:\nRoute #3: 0 3 0\n# a remark\nCost 12.5\n"
CONFIG = """version = 1\ntime-limit = 2.5\nmethod = "tabu"\ncolumns = ["demand=Crates"]\nquiet = true
[parameters]\ntenure = [5, 10]  # a remark\nshare = 0.5
"""
REQUEST = {
    "vehicles": [
        {
            "id": 1,
            "start_index": 0,
            "end_index": 0,
            "capacity": [4],
            "skills": [1],
            "time_window": [0, 900],
            "costs": {"fixed": 5, "per_hour": 3600, "per_km": 1},
            "speed_factor": 1.5,
            "max_tasks": 5,
            "type": "van",
            "breaks": [{"id": 1, "service": 5, "time_windows": [[10, 90]], "max_load": [3]}],
            "steps": [{"type": "start"}, {"type": "job", "id": 1, "service_after": 3}, {"type": "end"}],
        }
    ],
    "jobs": [
        {"id": 1, "location_index": 1, "delivery": [1], "time_windows": [[0, 50], [60, 99]], "priority": 2},
        {"id": 2, "location_index": 2, "pickup": [1], "skills": [1], "service_per_type": {"van": 3}},
    ],
    "shipments": [
        {"amount": [1], "pickup": {"id": 3, "location_index": 1}, "delivery": {"id": 4, "location_index": 2}}
    ],
    "matrices": {
        "car": {
            "durations": [[0, 3, 4], [3, 0, 5], [4, 5, 0]],
            "distances": [[0, 6, 8], [6, 0, 9], [8, 9, 0]],
        }
    },
}
REQUEST_ON_A_MAP = {
    "vehicles": [{"id": 1, "start": [10.5, 52.25], "description": "Van"}],
    "jobs": [{"id": 1, "location": [10.52, 52.26], "service": 60, "setup": 5}],
}
ANSWER = {
    "routes": [
        {
            "vehicle": 1,
            "steps": [
                {"type": "start"},
                *({"type": kind, "id": key} for kind, key in (("job", 1), ("pickup", 3), ("delivery", 4))),
                {"type": "break", "id": 1},
                {"type": "end"},
            ],
        }
    ]
}


def workbook() -> bytes:
    book = openpyxl.Workbook()
    orders, fleet = book.active, book.create_sheet("Fleet")
    for row in (
        ["Monday"],
        ["Name", "Latitude", "Longitude", "Demand", "Earliest", "Latest", "Service (min)", "Remark"],
        ["Depot", 52.25, 10.5, None, datetime.time(7), datetime.timedelta(hours=26), None, True],
        ["Café", 52.26, "10.52", 2.5, "8:30", datetime.datetime(2026, 3, 2, 12), 10, "=1+1"],
    ):
        orders.append(row)
    orders.merge_cells("A1:G1")
    orders.merge_cells("H3:I3")
    for line in FLEET.splitlines():
        fleet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def problem() -> Problem:
    matrix = np.arange(36.0).reshape(6, 6)
    rest = Break(duration=5, windows=[(10, 20)], id="lunch")
    return Problem(
        profiles={"van": Profile(distances=matrix, durations=matrix.T)},
        vehicles=[
            Vehicle(profile="van", capacity=(4, 5), breaks=[rest], skills={"cold"}, end=None, steps=[5]),
            Vehicle(profile="van", capacity=(1, 1), count=3, allowed=[1, 2], type="bike"),
        ],
        shipments=[(1, 2, (1, 1))],
        precedences=[(2, 5)],
        groups=[(3, 4)],
        windows=[None, [(0, 5), (7, 9)], None, None, None, None],
        service_per_type={"bike": 3},
        skills=[(), ("cold",), (), (), (), ()],
        names=list("abcdef"),
        ids=[0, "x", 2**70, 3, 4, 5],
    )
