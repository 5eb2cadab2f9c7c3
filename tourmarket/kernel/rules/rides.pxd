"""Ride times in strips. Each gap knows how much more time the rides across it can bear."""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.extremes cimport larger_float, smaller_float
from tourmarket.kernel.plan.strip cimport NEVER, Customer, RideSpan, Strip, StripContext, Tariff


cdef inline int find_rides(const StripContext* context, Strip* strip) noexcept nogil:
    """Notes them, and the leeway. Their number; -1 if one is too long even without waiting."""
    cdef const Data* data = context.data
    cdef const Tariff* tariff = strip.tariff
    cdef float* elapsed = context.held
    cdef float time = 0, room, from_depot = NEVER
    cdef int count = 0, depot = 0, at, gap, node, first
    elapsed[0] = strip.elapsed[0] = 0
    for at in range(1, strip.size - 1):
        node = strip.node[at]
        time += strip.drive[at - 1] * tariff.pace + tariff.customers[node].work
        depot = depot if data.nodes[node].role else at
        elapsed[at], context.positions[node], strip.leeway[at] = time, at, NEVER
        strip.elapsed[at] = time - elapsed[depot]
        if tariff.rides[node] < NEVER:
            first = depot if data.boards_at[node] < 0 else context.positions[data.boards_at[node]]
            if data.boards_at[node] < 0 or (0 < first < at and strip.node[first] == data.boards_at[node]):
                context.ride_spans[count] = RideSpan(first, at, tariff.rides[node])
                count += 1
    strip.leeway[0], depot = NEVER, -1
    for at in range(count - 1, -1, -1):
        first, gap = context.ride_spans[at].first, context.ride_spans[at].last
        room = context.ride_spans[at].limit - (elapsed[gap] - elapsed[first])
        if room < 0:
            return -1
        if first == depot and room >= from_depot:  # a longer ride from the same depot has covered it
            continue
        depot, from_depot = first, room
        for gap in range(first, gap):
            strip.leeway[gap] = smaller_float(strip.leeway[gap], room)
    return count


cdef inline bint holds_suffice(const StripContext* context, const Strip* strip, int count) noexcept nogil:
    """Puts off each ride that waits on its way, until all fit. Exact for `steady_rides`, else hopeful."""
    cdef const Customer* customers = strip.tariff.customers
    cdef const RideSpan* ride
    cdef float* times = context.held
    cdef float work, arrival
    cdef int at, first, last
    for at in range(strip.size - 1):
        times[at] = strip.depart[at]
    for _ in range(count + 1):
        first, last = strip.size, 0
        for at in range(count - 1, -1, -1):
            ride = context.ride_spans + at
            if times[ride.last] - times[ride.first] > ride.limit:
                times[ride.first] = times[ride.last] - ride.limit + strip.tariff.ride_margin
                first, last = min(first, ride.first), max(last, ride.last)
        if first == strip.size:
            return True
        if not first and times[0] > strip.total.start:
            return False
        for at in range(max(first, 1), last):
            work = customers[strip.node[at]].work
            arrival = times[at - 1] + strip.drive[at - 1] * strip.tariff.pace
            times[at] = larger_float(times[at], arrival + work)
            if times[at] - work > strip.latest[at]:
                return False
    return False


cdef inline bint keeps_rides(const StripContext* context, Strip* strip) noexcept nogil:
    """Its times are up to date. Where floats cannot tell, it is `unsure`."""
    cdef int count = find_rides(context, strip), i
    cdef const RideSpan* ride
    if count <= 0:
        return count == 0
    if not holds_suffice(context, strip, count):
        return False
    if strip.tariff.steady_rides:
        return True
    strip.total.unsure |= strip.tariff.break_count > 0
    for i in range(count):
        ride = context.ride_spans + i
        strip.total.unsure |= strip.depart[ride.last] - strip.depart[ride.first] > ride.limit
    return True
