"""A leg under traffic: each period has its speed in turn. A place on it is the share left to drive."""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport Data, Kind, Traffic
from tourmarket.kernel.extremes cimport larger, smaller

ctypedef struct Road:
    const Traffic* traffic
    double least  # its time at its quickest
    Py_ssize_t cell  # -1 where the periods differ only by their factors
    int period  # where the last question was; the next one is near


cdef inline Road any_road(const Kind* kind) noexcept nogil:
    return Road(&kind.traffic, 0, -1, 0)


cdef inline void turn_into(
    Road* road, const Data* data, const Kind* kind, int a, int b, double least
) noexcept nogil:
    road.least, road.cell = least, -1
    if road.traffic.matrices and a != data.nowhere and b != data.nowhere:
        road.cell = data.nodes[a].place * kind.rows + data.nodes[b].place


cdef inline double time_in(const Road* road, int period) noexcept nogil:
    cdef double usual = road.least if road.cell < 0 else road.traffic.matrices[period][road.cell]
    return usual * road.traffic.factors[period]


cdef inline double slowest_time(const Road* road) noexcept nogil:
    cdef double slowest = 0
    cdef int period
    for period in range(road.traffic.period_count):
        slowest = larger(slowest, time_in(road, period))
    return slowest


cdef inline double drive_until(Road* road, double time, double* left, double until) noexcept nogil:
    """The time at the leg's end, or at `until`."""
    cdef const double* starts = road.traffic.starts
    cdef double whole, arrival, halt
    if not time < INFINITY:
        return time
    while time < starts[road.period]:
        road.period -= 1
    while time >= starts[road.period + 1]:
        road.period += 1
    while left[0]:
        whole = time_in(road, road.period)
        arrival = time + left[0] * whole
        if arrival <= smaller(starts[road.period + 1], until + 1e-7):
            left[0] = 0
            return arrival
        if until <= time or not whole < INFINITY:
            return time if whole < INFINITY else INFINITY
        halt = smaller(starts[road.period + 1], until)
        time, left[0] = halt, larger(0, left[0] - (halt - time) / whole)
        road.period += halt == starts[road.period + 1]
    return time


cdef inline double drive_since(Road* road, double time, double* share, double since) noexcept nogil:
    """Against the clock: when to set out to have driven this share by `time`, but not before `since`."""
    cdef const double* starts = road.traffic.starts
    cdef double whole, began
    if not time > -INFINITY:
        return time
    while time > starts[road.period + 1]:
        road.period += 1
    while share[0] and time > since:
        while time <= starts[road.period]:
            road.period -= 1
        whole, began = time_in(road, road.period), larger(since, starts[road.period])
        if not whole < INFINITY:
            return -INFINITY
        if time - share[0] * whole >= began:
            time, share[0] = time - share[0] * whole, 0
        else:
            time, share[0] = began, larger(0, share[0] - (time - began) / whole)
    return time


cdef inline double arrival_by(Road* road, double time, double left) noexcept nogil:
    return drive_until(road, time, &left, INFINITY)


cdef inline double departure_for(Road* road, double time, double share) noexcept nogil:
    return drive_since(road, time, &share, -INFINITY)
