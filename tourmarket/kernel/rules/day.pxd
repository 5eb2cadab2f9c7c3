"""A tour as the walk lays it out: its legs, work and loads, and the hours of each position."""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport SLACK, Data, Kind, Rest
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.rules.company cimport is_follower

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


cdef inline bint load_trips(Day* day, const double* delivery, const double* returned) noexcept nogil:
    """Whether the capacity holds. The tables are `Data`'s own, or those of its visits."""
    cdef const Data* data = day.data
    cdef int width = data.dimensions, i, j, d, node
    cdef double load, collected
    cdef bint fits = True
    for d in range(width):
        load = collected = 0
        for i in range(day.size - 1):
            node = day.nodes[i]
            if data.nodes[node].role:
                load += data.pickup[node * width + d] - data.returned[node * width + d]
                load += returned[node * width + d] - delivery[node * width + d]
                collected += returned[node * width + d]
            else:
                load -= collected
                collected = 0
                j = i + 1
                while data.nodes[day.nodes[j]].role:
                    load += delivery[day.nodes[j] * width + d]
                    j += 1
            fits &= load <= day.kind.capacity[d] + SLACK
            day.load[i * width + d] = load
    return fits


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
    if is_follower(day.data, day.nodes[position + 1]):
        return False
    if rest.max_load:
        for d in range(day.data.dimensions):
            if day.load[position * day.data.dimensions + d] > rest.max_load[d] + SLACK:
                return False
    return True


cdef inline double enter(const Day* day, int at, double time, double* late) noexcept nogil:
    """When work begins for who arrives at `time`; infinite if too late. Adds to the cost of lateness."""
    cdef const Data* data = day.data
    cdef int node = day.nodes[at]
    cdef const double* windows = data.windows + 2 * data.window_count * node
    cdef double begin
    if data.nodes[node].role:
        begin = earliest(windows, data.window_count, time)
        if begin < INFINITY or not data.late_cost[node]:
            return begin
        late[0] += data.late_cost[node] * (time - windows[2 * data.window_count - 1])
        return time
    if at == day.size - 1:
        return larger(time, day.kind.end_opens) if time <= day.kind.closes + SLACK else INFINITY
    begin = larger(time, larger(day.ready[at], data.nodes[node].opens))
    return begin if begin <= data.nodes[node].closes + SLACK else INFINITY


cdef inline double last_begin(const Day* day, int at, double time) noexcept nogil:
    cdef const Data* data = day.data
    cdef int node = day.nodes[at]
    if data.nodes[node].role:
        return latest(data.windows + 2 * data.window_count * node, data.window_count, time)
    return smaller(time, data.nodes[node].closes if at else day.kind.start_closes)
