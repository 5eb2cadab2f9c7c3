"""The values of all (1, 1) exchanges, kept from one iteration of the tabu search to the next.

A cell says how a host's value changes when it takes in a guest. Host i, below `count`, is the tour of item i
as that item leaves; host `count + slot` is that tour as it stands. An exchange is the sum of two cells, so
only the rows of the two changed tours go stale. A cell first holds a lower bound from the detour alone, and
is priced under all constraints only once it could be part of the best move.
The absent items share the slot `outside`, which charges what it costs to leave them out.
"""

from libc.math cimport INFINITY
from libc.string cimport memset

from tourmarket.kernel.compile.data cimport GROUP, SLACK, Data, Kind, leg
from tourmarket.kernel.extremes cimport smaller
from tourmarket.kernel.plan.pricing cimport quote, saving, sell
from tourmarket.kernel.plan.state cimport PlanState
from tourmarket.kernel.plan.tour cimport Tour, copy_tour
from tourmarket.kernel.rules.segment cimport Segment

cdef enum:
    KEPT_TOURS = 128

ctypedef struct Mover:  # an item that the search may move
    int item, slot
    bint single
    double release  # how its slot's value changes when it leaves
    double absence
    double load  # in the first dimension
    # As a host, with its stop gone; `at` is 0 where the detour gives no bound.
    int at
    double bypass  # the leg that would be left, which a guest may replace
    double floor, load_room, time_room

ctypedef struct MoveTable:
    PlanState* state
    Mover* movers
    int count, outside
    double* values
    unsigned char* exact
    Tour* reduced  # tours without one item, by its number modulo KEPT_TOURS
    int* reduced_for
    int* members  # scratch
    double* scratch


cdef inline Py_ssize_t cell_of(const MoveTable* table, int host, int guest) noexcept nogil:
    return <Py_ssize_t>host * table.count + guest


cdef inline const Tour* host_tour(MoveTable* table, int host) noexcept nogil:
    cdef int place = host % KEPT_TOURS
    if host >= table.count:
        return table.state.tours + host - table.count
    if table.reduced_for[place] != host:
        table.reduced_for[place] = host
        copy_tour(table.reduced + place, table.state.tours + table.movers[host].slot)
        sell(table.state.data, table.reduced + place, table.movers[host].item)
    return table.reduced + place


cdef inline double exact_value(MoveTable* table, int host, int guest) noexcept nogil:
    cdef Py_ssize_t cell = cell_of(table, host, guest)
    cdef const Tour* tour
    if not table.exact[cell] and table.values[cell] < INFINITY:
        tour = host_tour(table, host)
        table.values[cell] = quote(table.state.data, tour, table.movers[guest].item, INFINITY, INFINITY).price
        if host < table.count:
            table.values[cell] += table.movers[host].release
        table.exact[cell] = True
    return table.values[cell]


cdef inline void fill_row(MoveTable* table, int host, double value) noexcept nogil:
    cdef int guest
    for guest in range(table.count):
        table.values[cell_of(table, host, guest)] = value
    memset(table.exact + cell_of(table, host, 0), 0, table.count)


cdef inline void price_absent(MoveTable* table, int host) noexcept nogil:
    """Renews the row of an item that no tour serves."""
    cdef Mover* movers = table.movers
    cdef int guest
    movers[host].release = -movers[host].absence
    memset(table.exact + cell_of(table, host, 0), 1, table.count)
    for guest in range(table.count):
        table.values[cell_of(table, host, guest)] = movers[guest].absence - movers[host].absence


cdef inline Mover whole_host(const Data* data, const Tour* tour) noexcept nogil:
    cdef const Kind* kind = data.kinds + tour.kind
    cdef const Segment* whole = tour.prefix + tour.path.size - 1
    cdef Mover host
    cdef int at
    host.floor = kind.fixed + whole.cost - tour.cost
    host.load_room = kind.capacity[0] + SLACK - whole.load[0].delivery
    host.time_room = kind.caps.duration + 2 * SLACK - whole.travel
    for at in range(1, tour.path.size - 1):
        host.time_room -= kind.work[tour.path.node[at]]
    return host


cdef inline double time_per_cost(const Kind* kind) noexcept nogil:
    """0 where cost says nothing about time."""
    return kind.pace / kind.rate if kind.proportional and kind.rate > 0 else 0


cdef inline void prepare_host(MoveTable* table, int host, const Mover* whole, bint bounded) noexcept nogil:
    cdef Mover* mover = table.movers + host
    cdef const Data* data = table.state.data
    cdef const Tour* tour = table.state.tours + mover.slot
    cdef const Kind* kind = data.kinds + tour.kind
    cdef int at = table.state.position[mover.item], stop = tour.path.node[at]
    cdef double shortcut
    if table.reduced_for[host % KEPT_TOURS] == host:
        table.reduced_for[host % KEPT_TOURS] = -1
    mover.release, mover.at = -saving(data, tour, mover.item, INFINITY), 0
    fill_row(table, host, -INFINITY if mover.release < INFINITY else INFINITY)
    if bounded and mover.release < INFINITY and (mover.single or data.nodes[mover.item].shape == GROUP):
        mover.bypass = leg(data, kind, tour.path.node[at - 1], tour.path.node[at + 1]).cost
        if mover.bypass < INFINITY:
            shortcut = tour.road[at - 1].cost + tour.road[at].cost - mover.bypass
            mover.at = at
            mover.floor = whole.floor - shortcut - kind.task_cost * kind.work[stop] - data.nodes[stop].toll
            mover.load_room = whole.load_room + tour.prefix[at].load[0].delivery
            mover.load_room -= tour.prefix[at - 1].load[0].delivery
            mover.time_room = whole.time_room + kind.work[stop] + shortcut * time_per_cost(kind)


cdef inline double bound_for(
    const Mover* host, double load, double detour, double pace, double work
) noexcept nogil:
    if load > host.load_room or (pace > 0 and detour * pace + work > host.time_room):
        return INFINITY
    return host.floor + detour


cdef inline void bound_guest(
    MoveTable* table, int slot, int guest, const Mover* whole, int member_count
) noexcept nogil:
    """One pass over the tour bounds the guest's price for the tour and for each of its members as host."""
    cdef const Data* data = table.state.data
    cdef const Tour* tour = table.state.tours + slot
    cdef const Kind* kind = data.kinds + tour.kind
    cdef const Mover* host
    cdef int size = tour.path.size, stop = table.movers[guest].item, at, i
    cdef double* there = table.scratch
    cdef double* onward = there if data.symmetric else there + size
    cdef double* before = there + 2 * size  # the least detour on the legs up to this position
    cdef double* after = there + 3 * size  # and on those from it on
    cdef double load = table.movers[guest].load, work = kind.work[stop], pace = time_per_cost(kind), detour
    for at in range(size):
        there[at] = leg(data, kind, tour.path.node[at], stop).cost
        if not data.symmetric:
            onward[at] = leg(data, kind, stop, tour.path.node[at]).cost
    before[0] = after[size - 1] = INFINITY
    for at in range(size - 1):
        after[at] = there[at] + onward[at + 1] - tour.road[at].cost
        before[at + 1] = smaller(after[at], before[at])
    for at in range(size - 2, -1, -1):
        after[at] = smaller(after[at], after[at + 1])
    table.values[cell_of(table, table.count + slot, guest)] = bound_for(whole, load, after[0], pace, work)
    for i in range(member_count):
        host = table.movers + table.members[i]
        at = host.at
        detour = smaller(there[at - 1] + onward[at + 1] - host.bypass, smaller(before[at - 1], after[at + 1]))
        table.values[cell_of(table, table.members[i], guest)] = bound_for(host, load, detour, pace, work)


cdef inline void price_tour(MoveTable* table, int slot) noexcept nogil:
    """Renews the rows of a tour and of its items."""
    cdef const Data* data = table.state.data
    cdef const Tour* tour = table.state.tours + slot
    cdef const Kind* kind = data.kinds + tour.kind
    cdef Mover whole = whole_host(data, tour)
    cdef bint bounded = whole.floor < INFINITY and not kind.reload_depot_count
    cdef int member_count = 0, i
    fill_row(table, table.count + slot, -INFINITY)
    for i in range(table.count):
        if table.movers[i].slot == slot:
            prepare_host(table, i, &whole, bounded)
            if table.movers[i].at:
                table.members[member_count] = i
                member_count += 1
    for i in range(table.count if bounded else 0):
        if table.movers[i].single and table.movers[i].slot != slot:
            bound_guest(table, slot, i, &whole, member_count)
