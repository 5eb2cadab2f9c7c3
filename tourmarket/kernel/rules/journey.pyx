"""The earliest way through a day under traffic, driving breaks and ride times, from a given start."""

import numpy as np

from libc.math cimport INFINITY, ldexp

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport SLACK, Data, Kind, Rest
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.rules.day cimport enter, may_rest
from tourmarket.kernel.rules.traffic cimport any_road, arrival_by, drive_until, slowest_time

cdef double TIE = 1e-7
cdef int MOST_BREAKS_ON_A_LEG = 200
cdef int LONGER_HOLDS = 20  # rounds after those that constant speeds need; each waits twice as long


cdef void* provided(list arrays, Py_ssize_t size) except NULL:
    arrays.append(np.empty(size + 1, np.uint8))
    return address(arrays[len(arrays) - 1])


def journey_scratch(Py_ssize_t longest, int states):
    """The arrays of a Journey, itself first. Memory that no tour reaches is never touched."""
    cdef list arrays = []
    cdef Journey* journey = <Journey*>provided(arrays, sizeof(Journey))
    cdef Py_ssize_t ways = (longest + 1) * MOST_WAYS * states
    cdef int i
    journey.most_halts = min(ways + (1 << 16), 1 << 22)
    journey.ways = <Way*>provided(arrays, ways * sizeof(Way))
    journey.halts = <Halt*>provided(arrays, journey.most_halts * sizeof(Halt))
    journey.rides = <Ride*>provided(arrays, longest * sizeof(Ride))
    journey.holds = <double*>provided(arrays, 3 * longest * sizeof(double))
    journey.ahead, journey.latest = journey.holds + longest, journey.holds + 2 * longest
    journey.turns = <double*>provided(arrays, 128 * sizeof(double))
    journey.positions = <int*>provided(arrays, longest * sizeof(int))
    journey.spoilt = <bint*>provided(arrays, longest * sizeof(bint))
    for i in range(RUNS):
        journey.runs[i].time = <double*>provided(arrays, longest * sizeof(double))
        journey.runs[i].halted = <int*>provided(arrays, longest * sizeof(int))
        journey.runs[i].halts = <Halt*>provided(arrays, journey.most_halts * sizeof(Halt))
    return arrays


cdef void prepare_journey(Journey* journey, Day* day) noexcept nogil:
    cdef const Data* data = day.data
    cdef int at, node, depot = 0, first
    journey.day, journey.road, journey.ride_count = day, any_road(day.kind), 0
    for at in range(1, day.size - 1 if data.rides else 0):
        node = day.nodes[at]
        journey.positions[node] = at
        depot = depot if data.nodes[node].role else at
        if data.rides[node] < INFINITY:
            first = depot if data.boards_at[node] < 0 else journey.positions[data.boards_at[node]]
            if data.boards_at[node] < 0 or (0 < first < at and day.nodes[first] == data.boards_at[node]):
                journey.rides[journey.ride_count] = Ride(first, at, data.rides[node] + day.kind.service[node])
                journey.ride_count += 1
    journey.ahead[day.size - 1] = 0
    for at in range(day.size - 2 if day.kind.most_driving < INFINITY else -1, -1, -1):
        journey.ahead[at] = journey.ahead[at + 1] + slowest_time(road_at(journey, at))


cdef inline bint is_no_worse(const Kind* kind, const Way* one, const Way* other) noexcept nogil:
    cdef double time = one.time
    if one.driven > other.driven + TIE:
        time += kind.driving_rest + 2 * TIE
    if one.done != other.done or time > other.time + TIE:
        return False
    return time < other.time - TIE or one.late <= other.late + TIE


cdef void keep(Journey* journey, Way way, int at) noexcept nogil:
    """From its arrival at a position, if it is in time there and no other way is as good."""
    cdef const Day* day = journey.day
    cdef int i, kept = journey.first_way
    way.time = enter(day, at, larger(way.time, journey.holds[at]), &way.late)
    if way.time == INFINITY:
        return
    for i in range(journey.first_way, journey.way_count):
        if is_no_worse(day.kind, journey.ways + i, &way):
            return
    for i in range(journey.first_way, journey.way_count):
        journey.ways[kept] = journey.ways[i]
        kept += not is_no_worse(day.kind, &way, journey.ways + i)
    journey.ways[kept] = way
    journey.way_count = kept + (kept - journey.first_way < MOST_WAYS * day.states)


cdef inline void halt(Journey* journey, Way* way, double left, int order, double duration) noexcept nogil:
    if journey.halt_count == journey.most_halts:
        way.time = INFINITY
        return
    journey.halts[journey.halt_count] = Halt(way.time, left, order, way.halt)
    way.halt, way.time = journey.halt_count, way.time + duration
    journey.halt_count += 1


cdef void arrive(Journey* journey, Way way, int at) noexcept nogil:
    """A vehicle that has to wait may take its driving break meanwhile."""
    cdef const Kind* kind = journey.day.kind
    cdef double late = 0
    if kind.most_driving == INFINITY or way.driven + journey.ahead[at] <= kind.most_driving:
        way.driven = 0
    keep(journey, way, at)
    if way.driven and enter(journey.day, at, larger(way.time, journey.holds[at]), &late) > way.time + TIE:
        halt(journey, &way, 0, BY_CHOICE, kind.driving_rest)
        way.driven = 0
        keep(journey, way, at)


cdef inline void drive(Journey* journey, Way* way, double* left, double until) noexcept nogil:
    """Up to the leg's end, that time, or the limit on driving."""
    cdef double limit = way.time + journey.day.kind.most_driving - way.driven
    cdef double time = drive_until(&journey.road, way.time, left, smaller(until, limit))
    way.time, way.driven, way.travel = time, way.driven + (time - way.time), way.travel + (time - way.time)


cdef void take_fixed_break(Journey* journey, Way way, double left, int at) noexcept nogil:
    """As soon as it opens; but one that counts as a driving break, as late on this leg as can be."""
    cdef const Rest* rest = journey.day.kind.rests + way.done
    cdef bint counts = counts_as_driving_break(journey.day.kind, way.done)
    cdef int i
    for i in range(rest.window_count):
        if way.time <= rest.windows[2 * i + 1] + SLACK:
            drive(journey, &way, &left, rest.windows[2 * i + counts])
            way.time = larger(way.time, rest.windows[2 * i])
            halt(journey, &way, left, way.done, rest.duration)
            way.driven, way.done = 0 if counts else way.driven, way.done + 1
            cross(journey, way, left, at)
            return


cdef void cross(Journey* journey, Way way, double left, int at) noexcept nogil:
    cdef const Day* day = journey.day
    cdef Way further
    cdef double still_left
    for _ in range(MOST_BREAKS_ON_A_LEG):
        if not way.time <= day.kind.closes + SLACK or way.time == INFINITY:
            return
        further, still_left = way, left
        drive(journey, &further, &still_left, INFINITY)
        if not still_left:
            arrive(journey, further, at + 1)
        if way.done < day.kind.rest_count and not journey.spoilt[at]:
            if may_rest(day, day.kind.rests + way.done, at):
                take_fixed_break(journey, way, left, at)
        if not still_left:
            return
        way, left = further, still_left
        halt(journey, &way, left, FORCED, day.kind.driving_rest)
        way.driven = 0


cdef void note_run(const Journey* journey, int last, Run* run) noexcept nogil:
    cdef int at, way = last, count = 0, i
    run.late, run.travel = journey.ways[last].late, journey.ways[last].travel
    while way:
        i, way = journey.ways[way].halt, journey.ways[way].previous
        while i >= 0:
            i, count = journey.halts[i].before, count + 1
    for at in range(journey.day.size - 1, -1, -1):
        run.time[at], run.halted[at], i = journey.ways[last].time, count, journey.ways[last].halt
        while i >= 0:
            count -= 1
            run.halts[count], i = journey.halts[i], journey.halts[i].before
        last = journey.ways[last].previous


cdef bint run_with_breaks(Journey* journey, Run* run) noexcept nogil:
    cdef const Day* day = journey.day
    cdef Way way
    cdef int at, done, i, first = 0
    journey.ways[0], journey.way_count, journey.halt_count = Way(journey.holds[0], 0, 0, 0, 0, 0, -1), 1, 0
    for at in range(day.size - 1):
        journey.first_way = journey.way_count
        road_at(journey, at)
        for done in range(day.states - 1, -1, -1):
            for i in range(first, journey.first_way):
                if journey.ways[i].done == done:
                    way = journey.ways[i]
                    way.time, way.previous, way.halt = way.time + day.work[at], i, -1
                    cross(journey, way, 1, at)
        first = journey.first_way
        if first == journey.way_count:
            return False
    for i in range(first, journey.way_count):
        if journey.ways[i].done == day.kind.rest_count:
            note_run(journey, i, run)
            return True
    return False


cdef bint run_forward(Journey* journey, Run* run) noexcept nogil:
    cdef const Day* day = journey.day
    cdef double time = journey.holds[0], arrival
    cdef int at
    if time > day.kind.start_closes + SLACK:
        return False
    if day.kind.rest_count or (day.kind.most_driving < INFINITY and journey.ahead[0] > day.kind.most_driving):
        return run_with_breaks(journey, run)
    run.time[0], run.halted[0], run.late, run.travel = time, 0, 0, 0
    for at in range(1, day.size):
        time += day.work[at - 1]
        arrival = arrival_by(road_at(journey, at - 1), time, 1)
        run.travel += arrival - time
        time = enter(day, at, larger(arrival, journey.holds[at]), &run.late)
        if time == INFINITY:
            return False
        run.time[at], run.halted[at] = time, 0
    return True


cdef inline double excess_of_ride(const Day* day, const Ride* ride, const Run* run) noexcept nogil:
    return (
        run.time[ride.last] + day.work[ride.last] - run.time[ride.first] - day.work[ride.first] - ride.limit
    )


cdef void clear_holds(Journey* journey, double start) noexcept nogil:
    cdef int at
    for at in range(journey.day.size):
        journey.holds[at] = -INFINITY if at else start


cdef bint run_held(Journey* journey, double start, Run* run) noexcept nogil:
    """A ride that takes too long begins later, until all fit."""
    cdef const Day* day = journey.day
    cdef const Ride* ride
    cdef double over, begin
    cdef bint settled
    cdef int attempt, i
    clear_holds(journey, start)
    for attempt in range(-journey.ride_count, LONGER_HOLDS):
        if not run_forward(journey, run):
            return False
        settled = True
        for i in range(journey.ride_count):
            ride = journey.rides + i
            over = excess_of_ride(day, ride, run)
            if over > SLACK:
                begin = run.time[ride.last] + day.work[ride.last] - ride.limit - day.work[ride.first]
                begin += over * (ldexp(1, max(attempt, 0)) - 1)
                journey.holds[ride.first], settled = larger(journey.holds[ride.first], begin), False
        if settled:
            return True
    return False


cdef bint settle_journey(Journey* journey, double start, Run* run) noexcept nogil:
    """Breaks that spoil a ride get a second chance outside it."""
    cdef const Day* day = journey.day
    cdef bint any_spoilt = False
    cdef int i, at
    for at in range(day.size if day.states > 1 else 0):
        journey.spoilt[at] = False
    if run_held(journey, start, run):
        return True
    clear_holds(journey, start)
    if not (journey.ride_count and day.kind.rest_count and run_forward(journey, run)):
        return False
    for i in range(journey.ride_count):
        if excess_of_ride(day, journey.rides + i, run) > SLACK:
            for at in range(journey.rides[i].first, journey.rides[i].last):
                any_spoilt = journey.spoilt[at] = True
    return any_spoilt and run_held(journey, start, run)
