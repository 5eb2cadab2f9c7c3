"""Which stops may share a route, and which must."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from tourmarket.model.route import Violation
from tourmarket.model.tables import Tables


def clashes(tables: Tables, number: int, stops: Sequence[int]) -> Iterator[Violation]:
    problem, name = tables.problem, tables.node_name
    if problem.goods is None:
        return
    carriers = {goods: stop for stop in reversed(stops) for goods in problem.goods[stop]}
    for first, second in problem.incompatible:
        if first in carriers and second in carriers:
            text = (
                f"{tables.vehicle_name(number)}: {first} for {name(carriers[first])} may not go with "
                f"{second} for {name(carriers[second])}"
            )
            yield Violation("incompatible", text, number, carriers[second])


def separations(tables: Tables, routes: Mapping[int, Sequence[int]]) -> Iterator[Violation]:
    problem, name = tables.problem, tables.node_name
    if problem.successions:
        legs = {leg for stops in routes.values() for leg in pairwise(stops)}
        vehicles = {stop: number for number, stops in routes.items() for stop in stops}
        for earlier, later in problem.successions:
            if later in vehicles and (earlier, later) not in legs:
                text = f"{name(later)} does not come directly after {name(earlier)}"
                yield Violation(
                    "directly_after",
                    f"{tables.vehicle_name(vehicles[later])}: {text}",
                    vehicles[later],
                    later,
                )
    if problem.same_vehicle:
        sharers: dict[str, dict[int, int]] = defaultdict(dict)
        for number, stops in routes.items():
            for stop in stops:
                if label := problem.same_vehicle[stop]:
                    sharers[label].setdefault(number, stop)
        for label, ((_, first), *others) in ((label, own.items()) for label, own in sharers.items()):
            for number, stop in others:
                text = f"{name(stop)} must be on the same vehicle as {name(first)} ({label})"
                yield Violation("same_vehicle", f"{tables.vehicle_name(number)}: {text}", number, stop)
