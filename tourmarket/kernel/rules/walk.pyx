"""The linear-time check of rules that no summary holds.

The table of rules marks them as not `summed`. The schedule is the one that docs/model.md defines.
"""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport SLACK, Leg, Rest, leg, toll_of
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.rules.company cimport is_follower, keeps_goods_apart, keeps_neighbours
from tourmarket.kernel.rules.day cimport Day, earliest, enter, last_begin, latest, load_trips, may_rest
from tourmarket.kernel.rules.departure cimport shorten, start_late
from tourmarket.kernel.rules.journey cimport Journey, Run, prepare_journey, settle_journey

cdef double TIE = 1e-9
cdef double NUDGE = 1e-3
cdef int LATER_STARTS = 8


cdef inline void arrive(Day* day, int at, int before, int done, double time, double late) noexcept nogil:
    """Keeps the better of this way and the known one to position `at` with `done` breaks taken."""
    cdef int state = at * day.states + done
    cdef double begin = enter(day, at, time, &late), known = day.begin[state]
    if begin < known - TIE or (begin < known + TIE and late < day.late_cost[state] - TIE):
        day.begin[state], day.late_cost[state], day.came_from[state] = begin, late, before


cdef double drive_forward(Day* day, double start) noexcept nogil:
    """The earliest end, with the breaks placed to reach it."""
    cdef int at, before, done
    cdef double time, to_go, begin
    cdef const Rest* rest
    cdef bint reached
    if start > day.kind.start_closes + SLACK:
        return INFINITY
    for done in range(day.states):
        day.begin[done] = INFINITY
    day.begin[0], day.late_cost[0] = start, 0
    for at in range(day.size - 1):
        for done in range(day.states):
            day.begin[(at + 1) * day.states + done] = INFINITY
        reached = False
        for before in range(day.states - 1, -1, -1):
            time, to_go = day.begin[at * day.states + before] + day.work[at], day.travel[at]
            done = before
            while time < INFINITY:
                reached = True
                arrive(day, at + 1, before, done, time + to_go, day.late_cost[at * day.states + before])
                rest = day.kind.rests + done
                done += 1
                if done == day.states or not may_rest(day, rest, at):
                    break
                begin = earliest(rest.windows, rest.window_count, time)
                to_go -= smaller(to_go, begin - time)
                time = begin + rest.duration
        if not reached:
            return INFINITY
    return day.begin[day.size * day.states - 1]


cdef double drive_back(Day* day, double end, double* busy) noexcept nogil:
    """The latest start that still ends at `end`, and the time that is not spent waiting."""
    cdef int done = day.states - 1, at, before
    cdef double time = end, to_go, begin
    cdef const Rest* rest
    busy[0] = 0
    for at in range(day.size - 2, -1, -1):
        before = day.came_from[(at + 1) * day.states + done]
        to_go = day.travel[at]
        busy[0] += to_go + day.work[at]
        while done > before:
            done -= 1
            rest = day.kind.rests + done
            begin = latest(rest.windows, rest.window_count, time - rest.duration)
            to_go -= smaller(to_go, time - rest.duration - begin)
            time = begin
            busy[0] += rest.duration
        time -= to_go + day.work[at]
        time = larger(last_begin(day, at, time), day.begin[at * day.states + done])
    return time


cdef double shortest_duration(Day* day, double end, double late) noexcept nogil:
    """A later set of windows may take less time than the earliest one."""
    cdef double busy, start = drive_back(day, end, &busy), shortest = end - start
    cdef int _attempt
    if day.states == 1 and day.data.window_count == 1:
        return shortest
    for _attempt in range(LATER_STARTS):
        if end - start <= busy + SLACK:
            break
        end = drive_forward(day, start + NUDGE)
        if end == INFINITY:
            break
        start = drive_back(day, end, &busy)
        if end - start < shortest - TIE and day.late_cost[day.size * day.states - 1] <= late + TIE:
            shortest = end - start
    return shortest


cdef bint may_reload(const Kind* kind, int depot, int reloads) noexcept nogil:
    cdef int i
    for i in range(kind.reload_depot_count):
        if kind.reload_depots[i] == depot:
            return reloads <= kind.max_reloads
    return False


cdef double cost_of_times(Day* day, double start, double* duration) noexcept nogil:
    """Of lateness and completion. The duration is found only where it counts."""
    cdef double end = drive_forward(day, start), late = day.late_cost[day.size * day.states - 1]
    if end == INFINITY:
        return INFINITY
    if day.kind.timed:
        duration[0] = shortest_duration(day, end, late)
    return late + day.kind.completion_cost * (end - day.kind.opens)


cdef double cost_of_journey(Day* day, double start, double* duration) noexcept nogil:
    """Likewise, and of what traffic adds to the travel."""
    cdef const Kind* kind = day.kind
    cdef Journey* journey = <Journey*>day.data.journey
    cdef Run* run = journey.runs
    cdef double least = 0, cost, travel
    cdef int at
    prepare_journey(journey, day)
    if not settle_journey(journey, start, run):
        return INFINITY
    cost = run.late + kind.completion_cost * (run.time[day.size - 1] - kind.opens)
    cdef bint travel_counts = kind.travel_cost or kind.caps.travel < INFINITY
    if not (kind.timed or (kind.traffic.period_count > 1 and travel_counts)):
        return cost
    for at in range(day.size - 1):
        least += day.travel[at]
    start_late(journey, run)
    travel = run.travel
    if kind.timed:
        duration[0] = shorten(journey, run, least, &travel)
    if kind.traffic.period_count == 1:
        return cost
    return cost + kind.travel_cost * (travel - least) if travel <= kind.caps.travel + SLACK else INFINITY


cdef double timed_walk(
    const Data* data, const Kind* kind, const int* nodes, int size, double* duration
) noexcept nogil:
    cdef Day day
    cdef Leg road
    cdef int at, node, trip = 0, reloads = 0, visits = 0
    cdef double cost = kind.fixed, start
    cdef bint is_journey = kind.traffic.period_count > 1 or kind.most_driving < INFINITY
    day.data, day.kind, day.nodes, day.size, day.states = data, kind, nodes, size, kind.rest_count + 1
    day.travel = data.walk_scratch
    day.work, day.ready, day.load = day.travel + size, day.travel + 2 * size, day.travel + 3 * size
    day.begin = day.load + size * data.dimensions
    day.late_cost = day.begin + size * day.states
    day.came_from = data.walk_links
    if not load_trips(&day, data.delivery, data.returned):
        return INFINITY
    if not (keeps_neighbours(data, nodes, size) and keeps_goods_apart(data, nodes, size)):
        return INFINITY
    if data.visit_delivery:
        load_trips(&day, data.visit_delivery, data.visit_returned)
    for at in range(size - 1):
        node = nodes[at]
        road = leg(data, kind, node, nodes[at + 1])
        day.travel[at], day.work[at], day.ready[at] = road.time, kind.work[node], -INFINITY
        if data.nodes[node].role:
            visits += not is_follower(data, node)
            is_journey |= data.rides != NULL and data.rides[node] < INFINITY
            day.ready[trip] = larger(day.ready[trip], data.release[node])
            if data.nodes[node].place != data.nodes[nodes[at - 1]].place:
                day.work[at] += kind.setup[node]
        elif at:
            trip, reloads = at, reloads + 1
            if not may_reload(kind, node, reloads):
                return INFINITY
        cost += road.cost + kind.task_cost * day.work[at] + toll_of(data, kind, node)
    if visits > kind.most_visits:
        return INFINITY
    start, duration[0], day.work[size - 1] = larger(kind.opens, day.ready[0]), 0, 0
    cost += cost_of_journey(&day, start, duration) if is_journey else cost_of_times(&day, start, duration)
    if duration[0] > kind.caps.duration + SLACK:
        return INFINITY
    return (
        cost + kind.duration_cost * duration[0] + kind.overtime_cost * larger(duration[0] - kind.regular, 0)
    )
