"""A generated grid of streets, and OSRM's programs to route on it."""

import os
import sys

import numpy as np
import pytest

from tourmarket import InputError
from tourmarket.roads.maps.programs import find_programs

SIDE, STEP = 4, 0.002  # crossings along the grid's side, and degrees between them
BLOCK_METRES = 222  # near the equator, in both directions


def crossing(east, north):
    return round(10 + STEP * east, 6), round(1 + STEP * north, 6)


def sheet(**places):
    return "Name,Longitude,Latitude\n" + "".join(f"{name},{x},{y}\n" for name, (x, y) in places.items())


ORDERS = sheet(Depot=crossing(0, 1), Bakery=crossing(3, 2), Faraway=(11, 1), Florist=crossing(1, 3))


def node(number, east, north):
    return '<node id="{}" lon="{}" lat="{}"/>'.format(number, *crossing(east, north))


def way(number, nodes, **tags):
    references = "".join(f'<nd ref="{node}"/>' for node in nodes)
    labels = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
    return f'<way id="{number}">{references}{labels}</way>'


def osm(*parts):
    return '<osm version="0.6">' + "\n".join(parts) + "</osm>"


def street_map(nodes=(), ways=(), **signs):
    """The southernmost street is one-way, eastward, and has the signs."""
    numbers = np.arange(1, SIDE**2 + 1).reshape(SIDE, SIDE)
    crossings = [node(number, east, north) for (north, east), number in np.ndenumerate(numbers)]
    streets = [
        way(number, line, highway="residential", **({"oneway": "yes", **signs} if number == 1 else {}))
        for number, line in enumerate([*numbers, *numbers.T], 1)
    ]
    return osm(*crossings, *nodes, *streets, *ways)


def use_osrm(monkeypatch):
    """The programs that `make test` installs. CI sets the variable, so that it cannot skip them."""
    monkeypatch.setenv("PATH", f"{sys.prefix}/osrm/osrm/bin", prepend=os.pathsep)
    try:
        return find_programs()
    except InputError as error:
        if os.environ.get("TOURMARKET_TEST_MAPS"):
            raise
        pytest.skip(str(error))
