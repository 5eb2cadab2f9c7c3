"""CVRPLIB's solution files: `Route #k: stops`, then `Cost x`."""

import re
from dataclasses import replace

from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem

_ROUTE = re.compile(r"(?i)route\s*+#?\s*+(\d{1,18})\s*:(.*)")
_REMARK = re.compile(r"(?i)#|(?!route\s*+#?\s*+\d|route\s*#|route$)[^\W\d]")


def has_equal_vehicles(problem: Problem) -> bool:
    """Whether routes may be renumbered. An earlier plan tells even equal vehicles apart."""
    first = replace(problem.vehicles[0], count=1)
    return not problem.previous and all(
        replace(vehicle, count=1) == first for vehicle in problem.vehicles[1:]
    )


def parse(text: str, source: str, problem: Problem) -> dict[int, list[int]]:
    """The stops of each vehicle that has any. The stated cost is not used."""
    routes: dict[int, list[int]] = {}
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        place = f"{source}, line {number}"
        if found := _ROUTE.fullmatch(line):
            if int(found[1]) in routes:
                raise InputError(f"{place}: route {found[1]} is repeated")
            routes[int(found[1])] = [_stop(word, place, problem) for word in found[2].split()]
        elif line and not _REMARK.match(line):
            raise InputError(f"{place}: expected 'Route #k: stops', found {quoted(line)}")
    if not routes and not re.search(r"(?im)^[^\S\n]*cost\b", text):
        raise InputError(f"{source}: not a plan: there is no line such as 'Route #1: 4 2 7'")
    first = 0 if 0 in routes else 1
    by_vehicle = {number - first: stops for number, stops in routes.items() if stops}
    if max(by_vehicle, default=0) >= problem.fleet_size and has_equal_vehicles(problem):
        by_vehicle = dict(enumerate(by_vehicle.values()))
    for number, stops in by_vehicle.items():
        vehicle = problem.vehicle(min(number, problem.fleet_size - 1))
        if len(stops) > 1 and (stops[0], stops[-1]) == (vehicle.start, vehicle.end):
            by_vehicle[number] = stops[1:-1]  # some tools write the depot at both ends
    return {number: stops for number, stops in by_vehicle.items() if stops}


def _stop(word: str, place: str, problem: Problem) -> int:
    if not (word.isdecimal() and len(word) < 12 and int(word) < problem.size):
        raise InputError(f"{place}: {quoted(word)} is not a stop; nodes count from 0 to {problem.size - 1}")
    return int(word)
