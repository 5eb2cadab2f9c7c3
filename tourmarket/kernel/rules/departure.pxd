"""When a journey starts, as in model/departure.py: starts are proposed backwards, and then driven."""

from libc.math cimport INFINITY, ceil, fabs

from tourmarket.kernel.compile.data cimport SLACK, Kind, Rest
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.rules.day cimport Day, last_begin, latest
from tourmarket.kernel.rules.journey cimport (
    BY_CHOICE, Halt, Journey, Run, counts_as_driving_break, road_at, settle_journey,
)
from tourmarket.kernel.rules.traffic cimport Road, departure_for, drive_since

cdef enum:
    RETRIES = 8
    MOST_SKIPPED = 3  # driving breaks that stand in for waiting which a later start removes
    MOST_TURNS = 96
    MOST_TURNS_WITH_BREAKS = 8


cdef inline double duration_of(const Journey* journey, const Run* run) noexcept nogil:
    return run.time[journey.day.size - 1] - run.time[0]


cdef inline void swap_runs(Run* one, Run* other) noexcept nogil:
    one[0], other[0] = other[0], one[0]


cdef inline int chosen_halts(const Run* run, int last) noexcept nogil:
    cdef int i, chosen = 0
    for i in range(run.halted[last]):
        chosen += run.halts[i].order == BY_CHOICE
    return chosen


cdef inline double go_back(
    Journey* journey, const Run* run, int last, double time, int skipped
) noexcept nogil:
    """Notes the latest start of work at each position, for that at the last to be no later than `time`."""
    cdef const Day* day = journey.day
    cdef const Halt* halt
    cdef const Rest* rest
    cdef Road* road
    cdef double share, start, beyond
    cdef int at, i, chosen = chosen_halts(run, last)
    journey.latest[last] = time
    for at in range(last - 1, -1, -1):
        road, share = road_at(journey, at), 1
        for i in range(run.halted[at + 1] - 1, run.halted[at] - 1, -1):
            halt = run.halts + i
            if halt.order >= 0:
                rest = day.kind.rests + halt.order
                start = larger(halt.start, latest(rest.windows, rest.window_count, time - rest.duration))
                drive_since(road, time, &share, start + rest.duration)
                time = start
            else:
                beyond = larger(0, share - (1 - halt.left))
                time, share = departure_for(road, time, beyond), share - beyond
                time -= day.kind.driving_rest * (halt.order != BY_CHOICE or chosen > skipped)
                chosen -= halt.order == BY_CHOICE
        time = departure_for(road, time, share) - day.work[at]
        journey.latest[at] = time = larger(run.time[at], last_begin(day, at, time))
    return time


cdef inline bint try_start(Journey* journey, double start, double late, Run* run) noexcept nogil:
    return settle_journey(journey, start, run) and fabs(run.late - late) <= larger(2 * SLACK, 1e-9 * late)


cdef inline void start_late(Journey* journey, Run* run) noexcept nogil:
    """With the same end, and nobody later."""
    cdef Run* later = &journey.runs[3]
    cdef int last = journey.day.size - 1, skipped
    cdef double start
    for skipped in range(min(chosen_halts(run, last), <int>MOST_SKIPPED), -1, -1):
        start = go_back(journey, run, last, run.time[last], skipped)
        if start > run.time[0] + 1e-7 and try_start(journey, start, run.late, later):
            if later.time[last] <= run.time[last] + 2 * SLACK:
                swap_runs(run, later)
                return


cdef inline double time_on_duty(const Day* day, double travel, bint with_driving_breaks) noexcept nogil:
    cdef const Kind* kind = day.kind
    cdef double busy = travel, needed = ceil(travel / kind.most_driving - 1e-7) - 1
    cdef int i
    for i in range(day.size - 1):
        busy += day.work[i]
    for i in range(kind.rest_count):
        busy += kind.rests[i].duration
        needed -= counts_as_driving_break(kind, i)
    return busy + kind.driving_rest * larger(needed, 0) * with_driving_breaks


cdef inline int note_turns(Journey* journey, const Run* run, int stride, int* positions) noexcept nogil:
    """Counts the starts of work at which a visit meets a new period. Notes each `stride`th, unless 0."""
    cdef const Day* day = journey.day
    cdef int count = 0, at, period, leaving
    cdef double begin
    if run.time[0] + 1e-7 < journey.latest[0] < INFINITY:
        journey.turns[0], positions[0], count = journey.latest[0], 0, 1
    for at in range(day.size):
        for period in range(1, day.kind.traffic.period_count):
            for leaving in range(1 + (at < day.size - 1 and day.work[at] > 0)):
                begin = day.kind.traffic.starts[period] - (day.work[at] if leaving else 0)
                if run.time[at] + 1e-7 < begin < journey.latest[at] - 1e-7:
                    if stride and not count % stride:
                        journey.turns[count // stride], positions[count // stride] = begin, at
                    count += 1
    return count


cdef inline int find_turns(Journey* journey, const Run* run) noexcept nogil:
    """Between two of these starts the duration is linear."""
    cdef int positions[MOST_TURNS + 1]
    cdef int count, stride, i, at
    cdef double start
    if journey.day.kind.traffic.period_count == 1:
        return 0
    go_back(journey, run, journey.day.size - 1, journey.day.kind.closes, 0)
    count = MOST_TURNS_WITH_BREAKS if run.halted[journey.day.size - 1] else MOST_TURNS
    stride = note_turns(journey, run, 0, positions) // count + 1
    count = (note_turns(journey, run, stride, positions) + stride - 1) // stride
    for i in range(count):
        start, at = go_back(journey, run, positions[i], journey.turns[i], 0), i
        while at and journey.turns[at - 1] > start:
            journey.turns[at], at = journey.turns[at - 1], at - 1
        journey.turns[at] = start
    return count


cdef inline double shorten(
    Journey* journey, const Run* first, double least_travel, double* travel
) noexcept nogil:
    """The least duration. A later window may save waiting, and a later hour travel."""
    cdef const Day* day = journey.day
    cdef Run* later = &journey.runs[1]
    cdef const Run* last = first
    cdef double shortest = duration_of(journey, first), busy = time_on_duty(day, least_travel, False)
    if shortest <= day.kind.short_enough:
        return shortest
    cdef int turns = find_turns(journey, first) if shortest > busy + 1e-7 else 0, i
    cdef bint jumpy = day.states > 1 or day.kind.most_driving < INFINITY or day.data.window_count > 1
    for _ in range(RETRIES if jumpy else 0):
        if duration_of(journey, last) <= time_on_duty(day, last.travel, True) + 2 * SLACK:
            break
        if not try_start(journey, last.time[0] + 1e-3, first.late, later):
            break
        start_late(journey, later)
        last = later
        if duration_of(journey, later) < shortest - 1e-7:
            shortest, travel[0] = duration_of(journey, later), later.travel
    for i in range(turns):
        if shortest <= busy + 1e-7:
            break
        if try_start(journey, journey.turns[i], first.late, later):
            if duration_of(journey, later) < shortest - 1e-7:
                shortest, travel[0] = duration_of(journey, later), later.travel
    return shortest
