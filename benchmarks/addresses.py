"""Where loosely typed addresses land: python -m benchmarks.addresses MAP..."""

import random
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click
import osmium
from matplotlib.path import Path as Ring

from benchmarks.harness import typist
from benchmarks.harness.tables import markdown_table
from benchmarks.harness.typist import Address
from tourmarket.roads.addresses import Match, Query, locate
from tourmarket.roads.addresses.extraction import extract
from tourmarket.roads.addresses.matching import Matcher
from tourmarket.roads.addresses.query import Point, metres
from tourmarket.roads.addresses.towns import gazetteer_of
from tourmarket.roads.maps.map_file import open_map

NEAR = 100.0  # metres
OUTCOMES = ("Near, sure", "Near, warned", "Elsewhere or nowhere, warned", "Elsewhere, silent")
FAR_TOWNS = (("8001", "Zürich"), ("69002", "Lyon"), ("25700", "La Seu d'Urgell"), ("6900", "Bregenz"))

House = tuple[Address, Point]
Case = tuple[Query, Point | None]  # without a point, any sure match is wrong


def houses_in(path: Path) -> list[House]:
    """Read apart from the product. A missing town is the boundary's, a missing postcode the town's usual."""
    found, borders = [], []
    for thing in osmium.FileProcessor(path).with_areas().with_filter(osmium.filter.EmptyTagFilter()):
        tags = dict(thing.tags)
        if thing.is_area() and tags.get("admin_level") in ("7", "8") and "name" in tags:
            borders += [(tags["name"], Ring([(n.lon, n.lat) for n in ring])) for ring in thing.outer_rings()]
        elif "addr:street" in tags and "addr:housenumber" in tags and (thing.is_node() or thing.is_way()):
            nodes = [thing] if thing.is_node() else list(thing.nodes)
            found.append(
                (tags, (sum(n.lon for n in nodes) / len(nodes), sum(n.lat for n in nodes) / len(nodes)))
            )
    borders.sort(key=lambda border: border[1].get_extents().width)  # an enclave before what surrounds it
    postcodes = defaultdict(Counter)
    for tags, point in found:
        tags.setdefault("addr:city", next((name for name, ring in borders if ring.contains_point(point)), ""))
        postcodes[tags["addr:city"]].update(tags.get("addr:postcode", "").split())
    houses = []
    for tags, point in found:
        town = tags["addr:city"]
        usual = max(postcodes[town], key=postcodes[town].get, default="") if town else ""
        parts = tags["addr:street"], tags["addr:housenumber"], tags.get("addr:postcode", usual), town
        houses.append((Address(*map(str.strip, parts), tags.get("addr:country", "")), point))
    return houses


def absent(address: Address, houses: list[House], rng: random.Random) -> Address:
    """The address with a part changed, so that the map does not have it."""
    taken = {(other.number, other.town) for other, _ in houses if other.street[:5] == address.street[:5]}
    for span, town in list(taken):
        if ends := re.fullmatch(r"(\d+)-(\d+)", span):
            taken |= {(str(number), town) for number in range(int(ends[1]), int(ends[2]) + 1)}
    while True:
        other, far = rng.choice(houses)[0], rng.choice(FAR_TOWNS)
        changed = rng.choice(
            [
                replace(address, number=str(rng.randint(1, 150))),
                replace(address, postcode=other.postcode, town=other.town, country=""),
                replace(address, postcode=far[0], town=far[1], country=""),
            ]
        )
        is_same_town = not changed.town or (changed.postcode and changed.postcode == address.postcode)
        if (changed.number, changed.town) not in taken and not (
            is_same_town and changed.town != address.town
        ):
            return changed


def trials(
    path: Path, houses: list[House], count: int, seed: int
) -> Iterator[tuple[str, list[Case], list[Match]]]:
    rng = random.Random(seed)
    drawn = rng.sample(houses, count) if count <= len(houses) else rng.choices(houses, k=count)
    usual = typist.USUAL

    def with_one_of(slips: list[typist.Slip]) -> list[Case]:
        return [
            (typist.typed(address, rng, {rng.choice(slips): 1, **usual}), point) for address, point in drawn
        ]

    for title, cases in {
        "usual slips": [(typist.typed(address, rng, usual), point) for address, point in drawn],
        "a rare slip on top": with_one_of(typist.RARE),
        "a held-out slip on top": with_one_of(typist.HELD_OUT),
        "number or town not in the map": [
            (typist.typed(absent(address, houses, rng), rng, usual | {typist.omission: 0}), None)
            for address, _ in drawn
        ],
    }.items():
        yield title, cases, locate([query for query, _ in cases], map=path)
    streets = sorted({address.street for address, _ in houses})
    gone = set(rng.sample(streets, max(1, len(streets) // 3)))
    extracted = extract(open_map(path))
    extracted.found = [found for found in extracted.found if found.name not in gone]
    matcher = Matcher(gazetteer_of(extracted))
    drawn = rng.choices([house for house in houses if house[0].street in gone], k=count)
    cases = [(typist.typed(address, rng, usual), point) for address, point in drawn]
    yield "street taken out of the map", cases, [matcher.match(query) for query, _ in cases]


def outcome(match: Match, truth: Point | None) -> str:
    if match.point and truth and metres(match.point, truth) <= NEAR:
        return OUTCOMES[1 if match.doubt else 0]
    return OUTCOMES[2 if match.doubt else 3]


def seconds_for_1000(path: Path, houses: list[House]) -> float:
    rng = random.Random(0)
    queries = [typist.typed(address, rng, typist.USUAL) for address, _ in rng.choices(houses, k=1000)]
    began = time.process_time()
    locate(queries, map=path)
    return time.process_time() - began


@click.command(help=__doc__)
@click.argument("maps", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--count", default=200, show_default=True, help="Addresses for each seed and row.")
@click.option("--seeds", nargs=2, default=(201, 205), show_default=True, help="The first and the last.")
@click.option("--show", multiple=True, help="List the unsure and wrong matches of the rows with this word.")
def main(maps: list[Path], count: int, seeds: tuple[int, int], show: list[str]) -> None:
    rows = []
    for path in maps:
        houses, name = houses_in(path), path.name.partition(".")[0].title()
        tallies = defaultdict(Counter)
        for seed in range(seeds[0], seeds[1] + 1):
            for title, cases, matches in trials(path, houses, count, seed):
                for (query, truth), match in zip(cases, matches, strict=True):
                    result = outcome(match, truth)
                    tallies[title][result] += 1
                    if result != OUTCOMES[0] and any(word in f"{title} {result}" for word in show):
                        print(f"{result}: {query.line} -> {match.label}: {match.doubt}")
        rows += [[f"{name}, {title}", *(tally[one] for one in OUTCOMES)] for title, tally in tallies.items()]
        print(f"{name}: {len(houses)} houses; 1,000 take {seconds_for_1000(path, houses):.2f} s of CPU")
    print(markdown_table(["Addresses", *OUTCOMES], rows))


if __name__ == "__main__":
    main()
