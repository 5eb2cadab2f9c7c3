"""Path summaries with a constant-time `concat`, after Kindervater and Savelsbergh.

Lateness is carried as time warp (Nagata et al. 2010; Vidal et al. 2013), so a summary also says how far a
path is from feasible. A summary holds for one kind of vehicle. Precedence depends on positions, so it is
the caller's to keep.
"""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport (
    BACKHAUL, LINEHAUL, SLACK, Data, Kind, Leg, Node, leg, may_serve, penalised, toll_of,
)
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.rules.caps cimport excess_over

cdef enum:
    SUMMED_LOADS = 2  # further dimensions are checked by walk
    BROKEN = 4  # beside the roles in `flags`: a rule is broken that no penalty can buy

ctypedef struct Load:
    double delivery, pickup, peak

ctypedef struct Segment:
    int first, last, stops, flags
    double cost, distance, travel
    double duration, warp  # the least time that the path takes, and the lateness that it cannot avoid
    double early, late  # the span of starts that achieve both
    Load load[SUMMED_LOADS]  # zero in unused dimensions


cdef inline Segment depot_segment(int node, double opens, double closes) noexcept nogil:
    cdef Segment path
    cdef int i
    path.first = path.last = node
    path.stops = path.flags = 0
    path.cost = path.distance = path.travel = path.duration = 0
    path.warp = larger(opens - closes, 0)
    path.early, path.late = opens, larger(opens, closes)
    for i in range(SUMMED_LOADS):
        path.load[i].delivery = path.load[i].pickup = path.load[i].peak = 0
    return path


cdef inline Segment start_segment(const Kind* kind) noexcept nogil:
    return depot_segment(kind.start, kind.opens, kind.start_closes)


cdef inline Segment end_segment(const Kind* kind) noexcept nogil:
    return depot_segment(kind.end, kind.end_opens, kind.closes)


cdef inline Segment single(const Data* data, const Kind* kind, int node) noexcept nogil:
    """A stop or a reload."""
    cdef const Node* facts = data.nodes + node
    cdef Segment path = depot_segment(node, facts.opens, facts.closes)
    cdef int i
    path.stops = facts.role != 0
    path.flags = facts.role if may_serve(kind, node) and (facts.role or kind.reload_depot_count) else BROKEN
    path.duration = kind.work[node]
    path.cost = kind.task_cost * path.duration + toll_of(data, kind, node)
    for i in range(SUMMED_LOADS):
        if i < data.dimensions:
            path.load[i].delivery = data.delivery[node * data.dimensions + i]
            path.load[i].pickup = data.pickup[node * data.dimensions + i]
            path.load[i].peak = larger(path.load[i].delivery, path.load[i].pickup)
    return path


cdef inline Segment join(const Segment* a, Leg road, const Segment* b) noexcept nogil:
    """`concat` for a caller that knows the leg between the two."""
    cdef Segment path
    cdef double offset = a.duration - a.warp + road.time
    cdef double wait = larger(b.early - offset - a.late, 0)
    cdef double warp = larger(a.early + offset - b.late, 0)
    cdef int i
    path.first, path.last = a.first, b.last
    path.stops = a.stops + b.stops
    path.flags = a.flags | b.flags | (BROKEN if a.flags & BACKHAUL and b.flags & LINEHAUL else 0)
    path.cost = a.cost + road.cost + b.cost
    path.distance = a.distance + road.distance + b.distance
    path.travel = a.travel + road.time + b.travel
    path.duration = a.duration + road.time + wait + b.duration
    path.warp = a.warp + warp + b.warp
    path.early = larger(b.early - offset, a.early) - wait
    path.late = smaller(b.late - offset, a.late) + warp
    for i in range(SUMMED_LOADS):
        path.load[i].delivery = a.load[i].delivery + b.load[i].delivery
        path.load[i].pickup = a.load[i].pickup + b.load[i].pickup
        path.load[i].peak = larger(a.load[i].peak + b.load[i].delivery, b.load[i].peak + a.load[i].pickup)
    return path


cdef inline Segment concat(
    const Data* data, const Kind* kind, const Segment* a, const Segment* b
) noexcept nogil:
    return join(a, leg(data, kind, a.last, b.first), b)


cdef inline double overload(const Kind* kind, const Segment* path) noexcept nogil:
    cdef double over = 0
    cdef int i
    for i in range(SUMMED_LOADS):
        over += larger(path.load[i].peak - kind.capacity[i], 0)
    return over


cdef inline void end_trip(const Kind* kind, Segment* path) noexcept nogil:
    """At a reload: from here on the summary's load is that of the next trip alone."""
    cdef int i
    if overload(kind, path) > SLACK:
        path.flags |= BROKEN
    for i in range(SUMMED_LOADS):
        path.load[i].delivery = path.load[i].pickup = path.load[i].peak = 0


cdef inline Segment append(const Data* data, const Kind* kind, const Segment* path, int node) noexcept nogil:
    cdef Segment next_stop = single(data, kind, node)
    cdef Segment longer = concat(data, kind, path, &next_stop)
    if not next_stop.stops:
        end_trip(kind, &longer)
    return longer


cdef inline double departure(const Segment* path) noexcept nogil:
    """The earliest time at which the path's last node is left."""
    return path.early + path.duration - path.warp


cdef inline double excess_of(const Kind* kind, const Segment* path) noexcept nogil:
    """Overload, lateness and what passes the vehicle's limits, added up. 0 for a feasible path."""
    cdef double excess = (
        overload(kind, path) + path.warp + excess_over(&kind.caps, path.distance, path.travel, path.duration)
    )
    return excess if excess > SLACK else 0


cdef inline double cost_of(const Data* data, const Kind* kind, const Segment* whole) noexcept nogil:
    """The cost of a path from start to end, whatever its excess."""
    if not whole.stops:
        return 0
    if whole.flags & BROKEN or whole.stops > kind.caps.stops or not whole.cost < INFINITY:
        return INFINITY
    if whole.flags == BACKHAUL and not data.backhaul_only_routes:
        return INFINITY
    return (
        kind.fixed
        + whole.cost
        + kind.duration_cost * whole.duration
        + kind.overtime_cost * larger(whole.duration - kind.regular, 0)
        + kind.completion_cost * (departure(whole) - kind.opens)
    )


cdef inline double judge(
    const Data* data, const Kind* kind, const Segment* whole, double penalty
) noexcept nogil:
    """Cost plus `penalty` per unit of excess. Exact unless `kind.walked`; then a lower bound."""
    if not whole.stops:
        return 0
    return penalised(cost_of(data, kind, whole), excess_of(kind, whole), penalty)
