import math
import random

import pytest

from tourmarket.formats.vroom.timing import Slot, choose_times
from tourmarket.model.errors import InputError

LAST_SECOND = 19


def random_slots(draw):
    slots = []
    count = draw.randint(3, 5)
    for at in range(count):
        edges = sorted(draw.sample(range(9), 2 * draw.randint(1, 2)))
        is_break = 0 < at < count - 1 and draw.random() < 0.6
        travel = None if is_break else draw.randint(0, 3) * (at < count - 1)
        earliest = draw.choice([0, 0, 0, draw.randint(0, 8)])
        latest = draw.choice([math.inf] * 3 + [draw.randint(2, 12)])
        windows = list(zip(edges[::2], edges[1::2], strict=True))
        slots.append(Slot(f"step {at}", windows, draw.randint(0, 1), travel, earliest, latest))
    return slots


def all_schedules(slots, free=0, arrival=0):
    """`arrival` is the soonest at the next step that is no break."""
    if not slots:
        yield ()
        return
    slot = slots[0]
    first = max(slot.earliest, free, 0 if slot.travel is None else arrival)
    for time in range(first, min(slot.latest, LAST_SECOND) + 1):
        onward = arrival + slot.work if slot.travel is None else time + slot.work + slot.travel
        yield from ((time, *rest) for rest in all_schedules(slots[1:], time + slot.work, onward))


def goals(slots, times):
    outside = sum(
        min(max(opens - time, 0, time - closes) for opens, closes in slot.windows)
        for slot, time in zip(slots, times, strict=True)
    )
    return outside, times[-1] - times[0], sum(times)


def test_the_times_are_those_of_brute_force():
    refused = 0
    for seed in range(120):
        slots = random_slots(random.Random(seed))
        best = min(all_schedules(slots), key=lambda times: goals(slots, times), default=None)
        if best is None:
            refused += 1
            with pytest.raises(InputError, match="cannot be driven"):
                choose_times(slots, "vehicle 1")
        else:
            assert choose_times(slots, "vehicle 1") == list(best), seed
    assert 5 < refused < 60


def test_a_route_beyond_the_limit_is_refused_at_once():
    breaks = [Slot("a break", [(at, at + 0.5)], 0, None) for at in range(2000)]
    end = Slot("an end", [(0, math.inf)], 0, 0)
    with pytest.raises(InputError, match="vehicle 1: its 2002 steps have too many windows"):
        choose_times([end, *breaks, end], "vehicle 1")
