"""Small files, and a way to compare what is read from them."""

from dataclasses import fields
from pathlib import Path

import numpy as np

from tourmarket.formats.reading import parse

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

VRPLIB = """NAME : tiny
TYPE : VRPTW
DIMENSION : 4
VEHICLES : 2
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 30 40
3 60 80
4 -30 40
DEMAND_SECTION
1 0
2 4
3 5
4 6
TIME_WINDOW_SECTION
1 0 1000
2 10 200
3 20 300
4 30 400
DEPOT_SECTION
1
-1
EOF
"""

SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0       0      0      0    1000     0
    1     30      40      4     10     200     5
    2     60      80      5     20     300     5
"""

LI_LIM = """2\t10\t1
0\t0\t0\t0\t0\t1000\t0\t0\t0
1\t30\t40\t-4\t0\t500\t5\t2\t0
2\t60\t80\t4\t0\t300\t5\t0\t1
"""

ORDERS = """Name,Latitude,Longitude,Demand,Earliest,Latest,Service (min)
Depot,52.25,10.5,,7:00,18:00,
Café Süd,52.2625,10.52,2.5,8:30,12:00,10
Kiosk,52.24,10.4875,4,13:00,16:15,5
"""


def read_text(text, name="tiny.txt", **options):
    return parse(text if isinstance(text, bytes) else text.encode(), name, **options)


def changed(text, old, new):
    assert old in text
    return text.replace(old, new)


def content(problem):
    """Without what only tells how the file was worded."""
    wording = ("notes", "warnings", "load_names")
    values = {one.name: getattr(problem, one.name) for one in fields(problem) if one.name not in wording}
    return {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in values.items()}
