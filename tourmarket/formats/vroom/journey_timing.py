"""Plan mode's times under traffic, driving breaks and ride limits, where legs do not simply add up.

The evaluator's journeys find them. Where the rules cannot all hold beside the fixed times, some are let go,
and plan mode then finds the steps that break them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from tourmarket.formats.vroom.timing import Slot
from tourmarket.model.departure import Departure
from tourmarket.model.drive import Drive
from tourmarket.model.errors import InputError
from tourmarket.model.journey import Journey, Way, Ways
from tourmarket.model.journey_steps import steps_of
from tourmarket.model.route import Step
from tourmarket.model.schedule import Windows
from tourmarket.model.traffic import Road
from tourmarket.model.vehicle import Break

Places = Sequence[tuple[int, int | None]]  # by slot: its visit, and its index if it is a fixed break

_KEPT, _LATE, _ANY = range(3)  # how much of its windows a slot keeps


class _AsListed(Journey):
    """Takes no driving break besides those that stand among its fixed ones."""

    def _keep(self, kept: list[Way], way: Way) -> None:
        if all(pause.order is not None for pause in way.pauses):
            super()._keep(kept, way)


def journey_steps(drive: Drive, slots: Sequence[Slot], places: Places, grace: float) -> list[Step]:
    """Driving breaks are put in as needed, unless the slots have some. Fixed times may pass by `grace`."""
    taken: list[Any] = [index for slot, (_, index) in zip(slots, places, strict=True) if slot.travel is None]
    for journey in _journeys(drive, slots, places, grace):
        if (first := journey.settled(journey.opens)) is None:
            continue
        for ride in drive.rides if not journey.rides else ():
            stricter = replace(journey, rides=[*journey.rides, ride])
            if ways := stricter.settled(journey.opens):
                journey, first = stricter, ways
        return list(steps_of(drive, journey, _best(drive, journey, first), taken))
    name = drive.tables.vehicle_name(drive.number)
    raise InputError(f"{name}: the route cannot be driven: {_first_missed(drive, slots, places, grace)}")


def _best(drive: Drive, journey: Journey, first: Ways) -> Ways:
    latest = Departure(journey).latest(first)
    return Departure(journey).shortest(latest) if drive.duration_counts else latest


def _journeys(drive: Drive, slots: Sequence[Slot], places: Places, grace: float) -> Iterator[Journey]:
    """From the strictest on."""
    for leniency in (_KEPT, _LATE, _ANY):
        journey = _journey(drive, slots, places, grace, leniency)
        if leniency == _KEPT and drive.rides:
            yield replace(journey, rides=drive.rides)
        if leniency == _KEPT and drive.legs.period_starts and isinstance(journey, _AsListed):
            # At the hour that the evaluator chooses, the listed breaks may be enough.
            opens, closes = journey.windows[0][0]
            if opens < (start := drive.timing.steps()[0].arrival) <= closes:
                yield replace(journey, rides=drive.rides, windows=[[(start, closes)], *journey.windows[1:]])
        yield journey
        if journey.driving_break:
            yield replace(journey, driving_break=None)


def _journey(drive: Drive, slots: Sequence[Slot], places: Places, grace: float, leniency: int) -> Journey:
    plain, legs = drive.timing.plain, drive.legs
    visits = [slot for slot in slots if slot.travel is not None]
    rests = [(slot, leg) for slot, (leg, _) in zip(slots, places, strict=True) if slot.travel is None]
    changes = [start - plain.origin for start in legs.period_starts]
    # Priced lateness stays priced, so that no start is put off at its cost.
    priced = [leniency == _KEPT and slot.soft and slot.latest == math.inf for slot in visits]
    line = replace(
        plain,
        windows=[
            _narrowed(slot._replace(soft=slot.soft and not is_priced), grace, leniency)
            for slot, is_priced in zip(visits, priced, strict=True)
        ],
        soft=priced,
        breaks=[Break(duration=slot.work, windows=_narrowed(slot, grace, leniency)) for slot, _ in rests],
        barred=frozenset(
            (order, leg) for order, (_, own) in enumerate(rests) for leg in range(len(visits)) if leg != own
        ),
    )
    roads = [Road(changes, row) for row in legs.by_period or [[time] for time in legs.times]]
    kind = _AsListed if len(rests) > sum(index is not None for _, index in places) else Journey
    return kind(**vars(line), roads=roads, driving_break=drive.vehicle.driving_break)


def _narrowed(slot: Slot, grace: float, leniency: int) -> Windows:
    """The slot's windows within its fixed times, or else the nearest that those allow."""
    earliest, latest = slot.earliest, max(slot.earliest, slot.latest + grace)
    windows = [(0.0, math.inf)] if leniency == _ANY else [(opens, closes) for opens, closes in slot.windows]
    if leniency == _LATE or slot.soft:
        windows[-1] = windows[-1][0], math.inf
    kept = [(max(opens, earliest), min(closes, latest)) for opens, closes in windows]
    if kept := [(opens, closes) for opens, closes in kept if opens <= closes]:
        return kept
    nearest = earliest if windows[0][0] < earliest else max(earliest, slot.latest)
    return [(nearest, min(nearest + grace, latest))]


def _first_missed(drive: Drive, slots: Sequence[Slot], places: Places, grace: float) -> str:
    loose = [slot._replace(latest=math.inf) for slot in slots]
    # Breaks that count for nothing are taken as soon as they may be.
    journey = replace(_journey(drive, loose, places, grace, _ANY), driving_break=None)
    steps = steps_of(drive, journey, journey.settled(journey.opens) or (), [0] * len(journey.breaks))
    for slot, step in zip(slots, steps, strict=True):
        if (begin := step.arrival + step.waiting) > slot.latest + grace:
            return (
                f"{slot.name} is fixed at {slot.latest:.15g} or before, but cannot begin before {begin:.15g}"
            )
    return "its fixed times cannot be kept"
