"""The linear-time check of rules that no summary holds.

These are several windows, soft windows, breaks, release times, reloads, setups at shared places and
loads beyond the summed dimensions. The schedule is the one that docs/model.md defines.
"""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport SLACK, Leg, Rest, leg
from tourmarket.kernel.extremes cimport larger, smaller

cdef double TIE = 1e-9
cdef double NUDGE = 1e-3
cdef int LATER_STARTS = 8

ctypedef struct Day:
    const Data* data
    const Kind* kind
    const int* nodes
    int size, states
    double* travel  # per position, to the next one
    double* work
    double* ready  # the release of the trip that leaves a depot
    double* load  # per position and dimension, on leaving
    double* begin  # per position and number of breaks done: the earliest start of work
    double* late_cost
    int* came_from  # the breaks done at the position before


cdef bint load_trips(Day* day) noexcept nogil:
    cdef const Data* data = day.data
    cdef int width = data.dimensions, i, j, d, node
    cdef double load, collected
    for d in range(width):
        load = collected = 0
        for i in range(day.size - 1):
            node = day.nodes[i]
            if data.nodes[node].role:
                load += data.pickup[node * width + d] - data.delivery[node * width + d]
                collected += data.returned[node * width + d]
            else:
                load -= collected
                collected = 0
                j = i + 1
                while data.nodes[day.nodes[j]].role:
                    load += data.delivery[day.nodes[j] * width + d]
                    j += 1
            if load > day.kind.capacity[d] + SLACK:
                return False
            day.load[i * width + d] = load
    return True


cdef inline double earliest(const double* windows, int count, double time) noexcept nogil:
    cdef int i
    for i in range(count):
        if time <= windows[2 * i + 1] + SLACK:
            return larger(time, windows[2 * i])
    return INFINITY


cdef inline double latest(const double* windows, int count, double time) noexcept nogil:
    cdef double best = -INFINITY
    cdef int i
    for i in range(count):
        if windows[2 * i] <= time + SLACK:
            best = larger(best, smaller(time, windows[2 * i + 1]))
    return best


cdef inline bint may_rest(const Day* day, const Rest* rest, int position) noexcept nogil:
    cdef int d
    if rest.max_load:
        for d in range(day.data.dimensions):
            if day.load[position * day.data.dimensions + d] > rest.max_load[d] + SLACK:
                return False
    return True


cdef inline void arrive(Day* day, int at, int before, int done, double time, double late) noexcept nogil:
    """Keeps the better of this way and the known one to position `at` with `done` breaks taken."""
    cdef const Data* data = day.data
    cdef int node = day.nodes[at], state = at * day.states + done
    cdef const double* windows = data.windows + 2 * data.window_count * node
    cdef double begin, closes, known
    if data.nodes[node].role:
        closes = windows[2 * data.window_count - 1]
        begin = earliest(windows, data.window_count, time)
        if begin == INFINITY and data.late_cost[node] > 0:
            begin = time
            late += data.late_cost[node] * (time - closes)
    elif at == day.size - 1:
        begin = larger(time, day.kind.end_opens) if time <= day.kind.closes + SLACK else INFINITY
    else:
        begin = larger(time, larger(day.ready[at], data.nodes[node].opens))
        if begin > data.nodes[node].closes + SLACK:
            return
    known = day.begin[state]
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
    cdef const Data* data = day.data
    cdef int done = day.states - 1, at, before, node
    cdef double time = end, to_go, begin, soonest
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
        node, soonest = day.nodes[at], day.begin[at * day.states + done]
        if data.nodes[node].role:
            time = latest(data.windows + 2 * data.window_count * node, data.window_count, time)
        else:
            time = smaller(time, data.nodes[node].closes if at else day.kind.start_closes)
        time = larger(time, soonest)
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


cdef double walk(const Data* data, const Kind* kind, const int* nodes, int size) noexcept nogil:
    """The exact cost of a path from start to end whose summary is feasible; infinite if it is not."""
    cdef Day day
    cdef Leg road
    cdef int at, node, trip = 0, reloads = 0
    cdef double cost = kind.fixed, end, late, duration
    day.data, day.kind, day.nodes, day.size, day.states = data, kind, nodes, size, kind.rest_count + 1
    day.travel = data.walk_scratch
    day.work, day.ready, day.load = day.travel + size, day.travel + 2 * size, day.travel + 3 * size
    day.begin = day.load + size * data.dimensions
    day.late_cost = day.begin + size * day.states
    day.came_from = data.walk_links
    if not load_trips(&day):
        return INFINITY
    for at in range(size - 1):
        node = nodes[at]
        road = leg(data, kind, node, nodes[at + 1])
        day.travel[at], day.work[at], day.ready[at] = road.time, kind.work[node], -INFINITY
        if data.nodes[node].role:
            day.ready[trip] = larger(day.ready[trip], data.release[node])
            if data.nodes[node].place != data.nodes[nodes[at - 1]].place:
                day.work[at] += kind.setup[node]
        elif at:
            trip, reloads = at, reloads + 1
            if not may_reload(kind, node, reloads):
                return INFINITY
        cost += road.cost + kind.task_cost * day.work[at] + data.nodes[node].toll
    end = drive_forward(&day, larger(kind.opens, day.ready[0]))
    if end == INFINITY:
        return INFINITY
    late = day.late_cost[size * day.states - 1]
    if kind.duration_cost > 0 or kind.caps.duration < INFINITY:
        duration = shortest_duration(&day, end, late)
        if duration > kind.caps.duration + SLACK:
            return INFINITY
        cost += kind.duration_cost * duration
    return cost + late + kind.completion_cost * (end - kind.opens)
