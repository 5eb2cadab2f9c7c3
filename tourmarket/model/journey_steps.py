"""The steps of a journey."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tourmarket.model.journey import Journey, Pause, Ways
from tourmarket.model.route import Step

if TYPE_CHECKING:
    from tourmarket.model.drive import Drive


def _needless(journey: Journey, ways: Ways) -> set[Pause]:
    """Driving breaks that only fill a wait, and that the breaks around them make unnecessary."""
    if not journey.driving_break:
        return set()
    counting = [p for way in ways for p in way.pauses if p.order is None or journey.counts(p.order)]
    free = {way.pauses[-1] for way in ways if way.pauses and way.time > way.arrival}
    needless, since = set(), 0.0
    for pause, following in zip(counting, [*(p.travel for p in counting[1:]), ways[-1].travel], strict=False):
        if pause.by_choice and pause in free and following - since <= journey.driving_break[0]:
            needless.add(pause)
        else:
            since = pause.travel
    return needless


def steps_of(drive: "Drive", journey: Journey, ways: Ways, taken: Sequence[int]) -> Iterator[Step]:
    """`taken` has the vehicle's number for each of the journey's fixed breaks."""
    origin, loads, needless, distance = journey.origin, drive.loads_by_leg, _needless(journey, ways), 0.0
    yield Step("start", drive.path[0], ways[0].time + origin, 0.0, 0.0, 0.0, 0.0, loads[0], 0.0, 0.0)
    for leg, (length, way) in enumerate(zip(drive.legs.distances, ways[1:], strict=True)):
        arrival = way.arrival
        for pause in way.pauses:
            if pause in needless:
                arrival = pause.arrival
                continue
            if pause.order is None:
                index, duration = None, (journey.driving_break or (0.0, 0.0))[1]
            else:
                index, duration = taken[pause.order], journey.breaks[pause.order].duration
            times = pause.arrival + origin, pause.start - pause.arrival, 0.0, duration, 0.0
            so_far = distance + (1 - pause.left) * length, pause.travel
            yield Step("break", None, *times, loads[leg], *so_far, index)
        distance += length
        late = journey.lateness(journey.windows[leg + 1], way.time)
        yield drive.step_at(leg + 1, arrival + origin, way.time - arrival, late, distance, way.travel)
