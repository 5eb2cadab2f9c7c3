"""Small sheets, written a column at a time."""

from itertools import zip_longest

from tests.support.sheets import read_text

NAMES = ("Depot", "Ash", "Beech", "Cherry", "Elm")


def csv_of(columns):
    rows = zip_longest(*([heading, *cells] for heading, cells in columns.items()), fillvalue="")
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def sheet(columns=None):
    """A depot and as many stops as the longest of `columns` has cells, but at least two."""
    columns = columns or {}
    count = max([2, *map(len, columns.values())]) + 1
    places = {
        "Name": NAMES[:count],
        "Lat": [f"47.1{row}" for row in range(count)],
        "Lon": [f"9.5{row}" for row in range(count)],
    }
    return csv_of(places | {heading: ["", *cells] for heading, cells in columns.items()})


def read_sheet(columns=None, /, fleet=None, **options):
    return read_text(sheet(columns), fleet=fleet and (csv_of(fleet).encode(), "fleet.csv"), **options)


def hours(problem, node):
    return sorted({(opens / 3600, closes / 3600) for opens, closes in problem.windows[node].tolist()})


def warned(problem, *words):
    return any(all(word in warning for word in words) for warning in problem.warnings)
