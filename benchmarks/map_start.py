"""The time to read a sheet of addresses on a map, cold and cached: python -m benchmarks.map_start MAP"""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click
import osmium

from benchmarks.harness.tables import markdown_table

_READ = """import sys, tourmarket
problem = tourmarket.read(sys.argv[1], map=sys.argv[2], skip_bad_rows=True)
print(len(problem.stops), next(iter(problem.profiles.values())).size, flush=True)"""
_PARTS = ("addr:street", "addr:housenumber", "addr:postcode", "addr:city")


def addresses_on(path: Path) -> list[tuple[str, ...]]:
    houses = osmium.FileProcessor(path).with_filter(osmium.filter.KeyFilter("addr:housenumber"))
    found = {tuple(house.tags.get(part, "") for part in _PARTS) for house in houses}
    return sorted(address for address in found if address[0])


def write_sheet(path: Path, addresses: list[tuple[str, ...]], stops: int) -> None:
    """An address comes twice only if the map has too few."""
    shuffled = random.Random(1).sample(addresses, len(addresses))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["Name", "Address", "Demand"])
        for row in range(stops + 1):
            street, number, postcode, city = shuffled[row % len(shuffled)]
            address = f"{street} {number}, {postcode} {city}".strip(", ")
            writer.writerow([f"Order {row}", address, 1] if row else ["Depot", address, ""])


def timed_read(sheet: Path, map_file: Path, cache: Path) -> list[str]:
    """From the start of a new interpreter until `read` has returned."""
    command = [sys.executable, "-W", "ignore", "-c", _READ, str(sheet), str(map_file)]
    variables = {**os.environ, "TOURMARKET_CACHE": str(cache)}
    began = time.perf_counter()
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True) as child:
        counts = child.stdout.readline().split()
        seconds = time.perf_counter() - began
    if child.returncode:
        raise click.ClickException("the sheet could not be read")
    return [*counts, f"{seconds:.1f}"]


@click.command(help=__doc__)
@click.argument("map_file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--stops", default=1000, show_default=True)
def main(map_file: Path, stops: int) -> None:
    if not (addresses := addresses_on(map_file)):
        raise click.ClickException(f"{map_file} has no addresses")
    with tempfile.TemporaryDirectory() as folder:
        sheet, cache = Path(folder, "orders.csv"), Path(folder, "cache")
        write_sheet(sheet, addresses, stops)
        rows = [["nothing", *timed_read(sheet, map_file, cache)]]
        rows.append(["the map and these places", *timed_read(sheet, map_file, cache)])
        for table in cache.glob("osrm-v*/*.npy"):
            table.unlink()
        rows.append(["the map", *timed_read(sheet, map_file, cache)])
    print(markdown_table(["Cached", "Stops", "Places", "Seconds"], rows))


if __name__ == "__main__":
    main()
