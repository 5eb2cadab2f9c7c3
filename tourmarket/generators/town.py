"""A made-up town's deliveries, as a sheet of orders."""

import math

import numpy as np

from tourmarket.generators import streets

CENTRE = (10.5236, 52.2646)  # longitude and latitude of Braunschweig, flat and with roads on all sides
_KM_PER_DEGREE = 111.2
# Name, kilometres east and north of the centre, radius, share of the orders.
_DISTRICTS = (
    ("Old Town", 0.0, 0.0, 0.8, 18),
    ("Station", 1.6, -1.6, 0.6, 9),
    ("University", 0.9, 2.3, 0.7, 9),
    ("West End", -3.0, -0.5, 0.8, 11),
    ("East Park", 3.9, 0.8, 0.7, 9),
    ("Southfield", -0.7, -4.2, 0.7, 8),
    ("Harbour", -3.2, 3.7, 0.6, 6),
    ("Northgate", 2.2, 5.6, 0.5, 5),
    ("Millbrook", 7.0, -3.2, 0.45, 5),
    ("Oakhill", -7.2, -3.0, 0.45, 5),
    ("Lakeside", 7.4, 3.9, 0.4, 4),
)
_ALONG_ROADS = 0.18  # the share that lies between a district and the centre
_DEPOT = (-1.7, 1.5)
# Trade, largest demand, minutes of service, window.
_TRADES = (
    ("Bakery", 6, 5, "7:00", "9:30"),
    ("Cafe", 5, 5, "7:30", "11:00"),
    ("Grocer", 14, 10, "7:00", "12:00"),
    ("Hotel", 12, 10, "9:00", "13:00"),
    ("Kiosk", 3, 4, "7:00", "16:00"),
    ("Canteen", 10, 8, "8:00", "11:30"),
    ("Restaurant", 9, 8, "10:00", "14:30"),
    ("Office", 4, 5, "8:30", "16:00"),
)
_NOTES = (
    "Ring twice",
    "Use the back door",
    "Call ten minutes ahead",
    "Collect the empty crates",
    "Park in the yard",
    "Second floor; no lift",
    *[""] * 8,
)


def degrees(east: float, north: float) -> tuple[float, float]:
    """The longitude and latitude of the place so many kilometres from the centre."""
    longitude = CENTRE[0] + east / (_KM_PER_DEGREE * math.cos(math.radians(CENTRE[1])))
    return longitude, CENTRE[1] + north / _KM_PER_DEGREE


def _place(east: float, north: float) -> str:
    return "{1:.5f},{0:.5f}".format(*degrees(east, north))


def orders(stops: int, random: np.random.Generator) -> str:
    """CSV text whose first row is the depot."""
    layout = np.array([district[1:] for district in _DISTRICTS])
    district = random.choice(len(layout), stops, p=layout[:, 3] / layout[:, 3].sum())
    roadside = random.random((stops, 1)) < _ALONG_ROADS
    centres = layout[district, :2] * np.where(roadside, random.uniform(0.4, 1, (stops, 1)), 1)
    points = random.normal(centres, np.where(roadside, 0.15, layout[district, 2:3]))
    trades, sizes = random.integers(len(_TRADES), size=stops), random.random(stops)
    lines = [
        "Name,Latitude,Longitude,Demand,Earliest,Latest,Service (min)",
        f"Depot,{_place(*_DEPOT)},,6:30,17:00,",
    ]
    for number, point in enumerate(points.tolist()):
        trade, most, minutes, opens, closes = _TRADES[trades[number]]
        name = f"{_DISTRICTS[district[number]][0]} {trade} {number + 1}"
        lines.append(f"{name},{_place(*point)},{1 + int(sizes[number] * most)},{opens},{closes},{minutes}")
    return "\n".join([*lines, ""])


def addressed_orders(stops: int, random: np.random.Generator) -> str:
    """As `orders`, but with addresses on the town's map in place of coordinates."""
    houses = [house for street in streets.streets() for house in streets.houses(street)]
    depot = min(houses, key=lambda house: math.dist(house.spot, streets.DEPOT))
    houses.remove(depot)
    lines = [
        "Name,Address,Phone,Notes,Demand,Earliest,Latest,Service (min)",
        f"Depot,{_address(depot)},,,,6:30,17:00,",
    ]
    for number, chosen in enumerate(random.choice(len(houses), stops, replace=stops > len(houses)), 1):
        house = houses[chosen]
        trade, most, minutes, opens, closes = _TRADES[random.integers(len(_TRADES))]
        phone = f"01632 960{number % 1000:03}"  # a British range that is kept free for fiction
        lines.append(
            f"{house.street.split()[0]} {trade} {number},{_address(house)},{phone},"
            f"{_NOTES[random.integers(len(_NOTES))]},{random.integers(most) + 1},{opens},{closes},{minutes}"
        )
    return "\n".join([*lines, ""])


def _address(house: streets.House) -> str:
    return f'"{house.number} {house.street}, {house.city}"'
