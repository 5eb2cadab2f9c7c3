"""The limits on stretches of a timed route: the driving between breaks, and the rides."""

from collections.abc import Iterator, Sequence

from tourmarket.model.drive import Drive
from tourmarket.model.route import Step, Violation

Found = Iterator[tuple[int, Violation]]  # each with the index of its step


def long_drives(drive: Drive, steps: Sequence[Step], slack: float) -> Found:
    """A stretch is named once, at the step where it passes the limit."""
    if drive.vehicle.driving_break is None:
        return
    after, service = drive.vehicle.driving_break
    since, visit, is_named = 0.0, -1, False
    for at, step in enumerate(steps):
        visit += step.kind != "break"
        if not is_named and (driven := step.travel_time - since) > after + slack:
            place = f"the break after {drive.name(visit)}" if step.kind == "break" else drive.name(visit)
            text = f"up to {place} it drives {driven:.10g} without a break of {service:.10g}"
            text += f", which is due after {after:.10g}"
            yield at, drive.fault("driving_break", text, step.node, driven - after)
            is_named = True
        if step.kind == "break" and step.service >= service:
            since, is_named = step.travel_time, False


def long_rides(drive: Drive, steps: Sequence[Step], slack: float) -> Found:
    visits = [(at, step) for at, step in enumerate(steps) if step.kind != "break"]
    for first, last, limit in drive.rides:
        at, step = visits[last]
        ride, most = ride_time(visits[first][1], step), limit - step.service
        if ride > most + slack:
            text = f"the ride to {drive.name(last)}, {ride:.10g}, is over its limit of {most:.10g}"
            yield at, drive.fault("max_ride_time", text, step.node, ride - most)


def ride_time(boarding: Step, leaving: Step) -> float:
    """From the end of one step's service to the start of the other's."""
    begins = boarding.arrival + boarding.waiting + boarding.setup + boarding.service
    return leaving.arrival + leaving.waiting + leaving.setup - begins
