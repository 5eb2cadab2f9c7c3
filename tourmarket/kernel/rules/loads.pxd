"""Loads in strips.

What a tour takes from its depot is a sum, which each offer tests. Where the load also rises on the way, by
pickups, shipments or reloads, the place that the sieve has chosen is then tested along the tour.
"""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport SLACK, Data
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.plan.strip cimport Strip, StripContext, kind_of

cdef extern from "rules/loads.h":
    void find_peaks "tm_find_peaks"(const float*, const int*, int, int, int, float*) noexcept nogil

cdef enum:
    QUAD = 4  # dimensions in StripContext.cargo


cdef inline const double* amounts_of(const StripContext* context, int stop) noexcept nogil:
    return context.amounts + <Py_ssize_t>stop * context.amount_count


cdef inline void add_amounts(const StripContext* context, Strip* strip, int stop, double sign) noexcept nogil:
    cdef int i
    for i in range(context.amount_count):
        strip.total.amounts[i] += sign * amounts_of(context, stop)[i]


cdef inline bint holds_amounts(const StripContext* context, const Strip* strip, int stop) noexcept nogil:
    """With this stop too, which may be a depot."""
    cdef bint fits = True
    cdef int i
    for i in range(context.amount_count):
        fits &= strip.total.amounts[i] + amounts_of(context, stop)[i] <= strip.tariff.limits[i]
    return fits


cdef inline double limit_of(const Strip* strip, int dimension, double demand) noexcept nogil:
    """An overload at the start is the fine's business, so the load may reach it again on the way."""
    cdef double capacity = kind_of(strip.tariff).capacity[dimension] + SLACK
    if dimension or kind_of(strip.tariff).reload_depot_count:
        return capacity
    return larger(capacity, strip.total.load + demand + SLACK)


cdef inline bint fits_in_trip(
    const StripContext* context, const Strip* strip, int stop, int after
) noexcept nogil:
    """Whether a stop of its own fits at one place of a tour without reloads, but for the error of floats."""
    cdef float peaks[QUAD]
    cdef double demand = context.customers[stop].demand
    cdef bint fits = True
    cdef int dimension
    find_peaks(context.cargo, strip.node, strip.size, stop, after, peaks)
    for dimension in range(context.data.dimensions):
        fits &= peaks[dimension] * (1 - 1e-6) <= limit_of(strip, dimension, demand)
    return fits


cdef inline double trace_loads(const StripContext* context, const Strip* strip, int dimension) noexcept nogil:
    """Puts the load on each gap into `context.loads`, and returns the largest."""
    cdef const Data* data = context.data
    cdef double* loads = context.loads
    cdef double carried = 0, ahead = 0, returned = 0, peak = 0
    cdef int at
    cdef Py_ssize_t cell
    cdef bint is_stop
    for at in range(strip.size - 2, -1, -1):
        loads[at] = ahead
        is_stop = data.nodes[strip.node[at]].role != 0
        ahead = (ahead + data.delivery[<Py_ssize_t>strip.node[at] * data.dimensions + dimension]) * is_stop
    for at in range(strip.size - 1):
        cell = <Py_ssize_t>strip.node[at] * data.dimensions + dimension
        returned = (returned + data.returned[cell]) * (data.nodes[strip.node[at]].role != 0)
        carried += data.pickup[cell] - data.returned[cell]
        loads[at] += carried + returned
        peak = larger(peak, loads[at])
    return peak


cdef inline bint keeps_loads(const StripContext* context, const Strip* strip) noexcept nogil:
    cdef int dimension
    for dimension in range(context.data.dimensions if strip.tariff.moving_loads else 0):
        if trace_loads(context, strip, dimension) > limit_of(strip, dimension, 0):
            return False
    return True


cdef inline void bar_overloads(const StripContext* context, Strip* strip, int stop) noexcept nogil:
    """Withdraws the bids for a stop of its own where its delivery or its pickup would not fit in the trip."""
    cdef const Data* data = context.data
    cdef double delivery, pickup, limit
    cdef int dimension, at
    cdef bint full
    for dimension in range(data.dimensions):
        delivery = data.delivery[<Py_ssize_t>stop * data.dimensions + dimension]
        pickup = data.pickup[<Py_ssize_t>stop * data.dimensions + dimension]
        limit, full = limit_of(strip, dimension, delivery), False
        if trace_loads(context, strip, dimension) + larger(delivery, pickup) <= limit:
            continue
        for at in range(strip.size - 1):
            full = (full & (data.nodes[strip.node[at]].role != 0)) | (context.loads[at] + delivery > limit)
            strip.bid[at] = INFINITY if full else strip.bid[at]
        full = False
        for at in range(strip.size - 2 if pickup else -1, -1, -1):
            full = (full & (data.nodes[strip.node[at + 1]].role != 0)) | (context.loads[at] + pickup > limit)
            strip.bid[at] = INFINITY if full else strip.bid[at]
    strip.vetted = True


cdef inline void note_loads(const StripContext* context, Strip* strip) noexcept nogil:
    cdef const Data* data = context.data
    cdef double load = strip.total.load
    cdef Py_ssize_t cell
    cdef int at
    if strip.total.reloads and data.dimensions:
        trace_loads(context, strip, 0)
        for at in range(strip.size - 1):
            strip.load[at] = context.loads[at]
        return
    for at in range(strip.size - 1 if data.dimensions else 0):
        cell = <Py_ssize_t>strip.node[at] * data.dimensions
        load += data.pickup[cell] - data.delivery[cell]
        strip.load[at] = load


cdef inline float load_with_room(const StripContext* context, const Strip* strip, int pickup) noexcept nogil:
    """The most that a gap may carry in the first dimension if the shipment is to be on board too."""
    if not (context.layout.load and context.data.dimensions):
        return INFINITY
    return limit_of(strip, 0, 0) - context.data.pickup[<Py_ssize_t>pickup * context.data.dimensions]


cdef inline void bar_shipment(const StripContext* context, Strip* strip, int pickup) noexcept nogil:
    """Makes the bid of a gap 0 if the shipment's further dimensions fit there, and else infinite."""
    cdef const Data* data = context.data
    cdef double room
    cdef int dimension, at
    for at in range(strip.size - 1):
        strip.bid[at] = 0
    for dimension in range(1, data.dimensions):
        room = limit_of(strip, dimension, 0) - data.pickup[<Py_ssize_t>pickup * data.dimensions + dimension]
        if trace_loads(context, strip, dimension) > room:
            for at in range(strip.size - 1):
                strip.bid[at] = INFINITY if context.loads[at] > room else strip.bid[at]
    strip.vetted = True
