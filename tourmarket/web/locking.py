"""States a planner's locks as rules of a new problem, and takes them off again for the next edit."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from tourmarket.formats.plan_labels import vehicle_label
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle
from tourmarket.outputs.faults import Wording
from tourmarket.outputs.names import node_label
from tourmarket.web.edit import Edit, Locks
from tourmarket.web.hints import hints_with, recall

KEPT_OUT = "kept out by hand"  # a skill that no vehicle has, and so the reason that outputs give
_TOPIC = "locks"
# The rules on which vehicle serves a stop, and together with which other stops.
_OF_COMPANY = (
    "tied",
    "allowed",
    "skills",
    "precedence",
    "directly_after",
    "same_vehicle",
    "incompatible",
    "group",
)
_LOCKING_FIELDS = ("steps", "locked", "tied", "allowed")


def with_locks(problem: Problem, edit: Edit) -> Problem:
    """Every vehicle keeps its number and label. The edited routes become the plan that changes count from."""
    locks, pinned = edit.locks, set(edit.locks.pinned)
    kept = {number: edit.routes[number][:count] for number, count in locks.leading.items()}
    kept |= {number: edit.routes.get(number, []) for number in locks.closed}
    _refuse_conflicts(problem, edit, kept)
    touched = {*kept, *(number for number, stops in edit.routes.items() if pinned.intersection(stops))}
    vehicles: list[Vehicle] = []
    before = {}
    for number, entry in _singled_out(problem, touched):
        vehicle = replace(entry, steps=entry.steps[: entry.locked])
        if number in touched and entry.count:
            before[len(vehicles)] = {name: getattr(vehicle, name) for name in _LOCKING_FIELDS}
            steps = max(kept.get(number, ()), vehicle.steps, key=len)
            vehicle = replace(
                vehicle,
                steps=steps,
                locked=len(steps),
                tied=sorted({*vehicle.tied, *pinned.intersection(edit.routes.get(number, ()))}),
                allowed=sorted({*steps} - {*problem.depots}) if number in locks.closed else vehicle.allowed,
            )
        vehicles.append(vehicle)
    rivals = {stop for group in problem.groups if pinned.intersection(group) for stop in group} - pinned
    return replace(
        problem,
        vehicles=[*vehicles, *_reserve(problem, vehicles)],
        skills=_skills(problem, rivals.union(locks.out)),
        previous=edit.routes,
        output_hints=hints_with(problem, _TOPIC, {"locks": vars(locks), "before": before}),
    )


def without_locks(problem: Problem) -> tuple[Problem, Locks]:
    """The problem under its own rules alone, and the locks that `with_locks` had added."""
    if (stored := recall(problem, _TOPIC)) is None:
        return problem, Locks()
    before = stored["before"]
    vehicles = [replace(vehicle, **before.get(str(at), {})) for at, vehicle in enumerate(problem.vehicles)]
    hints = hints_with(problem, _TOPIC, None)
    freed = replace(problem, vehicles=vehicles, skills=_skills(problem, ()), output_hints=hints)
    leading = {int(number): count for number, count in stored["locks"]["leading"].items()}
    return freed, Locks(**stored["locks"] | {"leading": leading})


def _refuse_conflicts(problem: Problem, edit: Edit, kept: dict[int, list[int]]) -> None:
    """The search mends a broken rule only where it is free to."""
    plan, pinned = Plan(problem, edit.routes), set(edit.locks.pinned)
    placed = {stop for stops in kept.values() for stop in stops}.difference(problem.depots)
    visits = Counter(stop for stops in edit.routes.values() for stop in stops)
    for stop in pinned | placed.difference(problem.splittable):
        if visits[stop] > 1:
            raise InputError(f"{node_label(problem, stop)} is served more than once, so it cannot be locked")
    held = pinned | placed | {later for earlier, later in problem.successions if earlier in placed}
    faults = [
        fault
        for fault in plan.violations
        if fault.cause == "locked"
        or (fault.cause in _OF_COMPANY and fault.node in held)
        or (fault.cause != "balance" and fault.vehicle in edit.locks.closed)
    ]
    # Of a route that is too full or too late, the locked part alone may be sound.
    broken = {route.vehicle: kept.get(route.vehicle, []) for route in plan.routes if route.violations}
    faults += [fault for route in Plan(problem, broken).routes for fault in route.violations]
    if faults:
        cause = Wording(problem).of(faults[0])
        raise InputError(f"what is locked breaks a rule, so mend or unlock it. {cause}")


def _singled_out(problem: Problem, chosen: Collection[int]) -> Iterator[tuple[int, Vehicle]]:
    """Locks need an entry with a count of 1, so entries are cut around the chosen vehicles."""
    for first, entry in problem._numbered():
        end = first + (entry.count or 0)
        cuts = {cut for number in chosen if first <= number < end for cut in (number, number + 1)}
        if entry.count == 1 or not cuts:
            yield first, entry
            continue
        for number, following in pairwise(sorted({first, end, *cuts})):
            if following - number > 1:
                yield number, replace(entry, count=following - number)
            else:
                yield (
                    number,
                    replace(entry, count=1, id=None, name=entry.name and vehicle_label(entry, number)),
                )


def _reserve(problem: Problem, pieces: list[Vehicle]) -> list[Vehicle]:
    """Balance counts idle vehicles unless one entry has a vehicle for every stop, which a cut one has not."""
    unlimited = max(len(problem.stops), 2)
    if problem.balance is None or any((piece.count or 0) >= unlimited for piece in pieces):
        return []
    return [entry for entry in problem.vehicles if (entry.count or 0) >= unlimited][:1]


def _skills(problem: Problem, out: Collection[int]) -> Any:
    needs = problem.skills or [frozenset[str]()] * problem.size
    needs = [own | {KEPT_OUT} if node in out else own - {KEPT_OUT} for node, own in enumerate(needs)]
    return needs if any(needs) else None
