"""Cyclic transfers (Thompson and Psaraftis): two or three tours each pass up to two stops to the next.

A vertex of the auxiliary graph is a parcel: a path that leaves its tour, or a dummy of no stops. An arc
puts one parcel at the best place in another's tour, which that one leaves. Its cost is what the arriving
parcel adds there, less what it saved at home. Every cycle that gains has a start from which all partial
sums of these costs are negative, so no other paths are followed.
"""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport Data, Kind
from tourmarket.kernel.compile.neighbours cimport neighbours_of
from tourmarket.kernel.plan.tour cimport Tour
from tourmarket.kernel.rules.segment cimport Segment, single
from tourmarket.kernel.search.exchange.descent cimport may_leave, record, settle
from tourmarket.kernel.search.exchange.moves cimport (
    MOST_DRAFTS, Draft, add_head, add_path, add_tail, cannot_precede, draft_value, extend, extend_front,
    is_hopeless, overfills, perform, short_path, to_beat,
)

cdef enum:
    LARGEST_PARCEL = 2

ctypedef struct Parcel:
    Tour* tour
    int first, last  # a dummy's last is just before its first
    double rest  # about what the tour costs without it; this cancels out around a cycle
    int place  # the position after which the parcel from the tour before goes in
    double value  # of the tour after that


cdef inline bint is_dummy(const Parcel* parcel) noexcept nogil:
    return parcel.last < parcel.first


cdef Parcel parcel_of(const Data* data, Tour* tour, int first, int last) noexcept nogil:
    cdef Draft draft
    add_head(&draft, tour, first - 1)
    add_tail(&draft, tour, last + 1)
    cdef double rest = draft_value(data, &draft, INFINITY)
    return Parcel(tour, first, last, rest if rest < INFINITY else tour.cost, 0, INFINITY)


cdef inline void compose(
    Draft* draft, const Parcel* coming, const Parcel* going, int place, const Segment* moved,
    const Segment* between,
) noexcept nogil:
    """`between` sums up the stops from the place to the gap that the going parcel leaves."""
    add_head(draft, going.tour, min(place, going.first - 1))
    if place > going.last:
        add_path(draft, going.tour, going.last + 1, place, between)
    if not is_dummy(coming):
        add_path(draft, coming.tour, coming.first, coming.last, moved)
    if place < going.first - 1:
        add_path(draft, going.tour, place + 1, going.first - 1, between)
    add_tail(draft, going.tour, max(place, going.last) + 1)


cdef inline void try_place(
    const Data* data, const Parcel* coming, Parcel* going, int place, const Segment* moved,
    const Segment* between,
) noexcept nogil:
    cdef Draft draft
    compose(&draft, coming, going, place, moved, between)
    cdef double value = draft_value(data, &draft, going.value)
    if value < going.value:
        going.place, going.value = place, value


cdef double follow_arc(const Data* data, const Parcel* coming, Parcel* going, double spent) noexcept nogil:
    """`spent` plus the arc's cost if that is negative, else infinite. Leaves the best place in `going`."""
    cdef Tour* tour = going.tour
    cdef const Kind* kind = data.kinds + tour.kind
    cdef double balance = going.rest + coming.tour.cost - coming.rest - spent
    cdef Segment moved, between
    cdef int place
    going.value = to_beat(balance)
    if is_dummy(coming):
        try_place(data, coming, going, going.first - 1, NULL, NULL)
    else:
        moved = short_path(data, kind, coming.tour, coming.first, coming.last)
        if is_hopeless(&moved) or overfills(data, tour, going.first - 1, going.last + 1, &moved):
            return INFINITY
        try_place(data, coming, going, going.first - 1, &moved, NULL)
        for place in range(going.last + 1, tour.path.size - 1):
            if place == going.last + 1:
                between = single(data, kind, tour.path.node[place])
            else:
                extend(data, kind, &between, tour.path.node[place])
            if cannot_precede(&between, &moved):
                break
            try_place(data, coming, going, place, &moved, &between)
        for place in range(going.first - 2, kind.locked_count - 1, -1):
            if place == going.first - 2:
                between = single(data, kind, tour.path.node[place + 1])
            else:
                extend_front(data, kind, &between, tour.path.node[place + 1])
            if cannot_precede(&moved, &between):
                break
            try_place(data, coming, going, place, &moved, &between)
    return going.value - balance if going.value < to_beat(balance) else INFINITY


cdef bint close_cycle(Descent* descent, Parcel* cycle, int count, double spent) noexcept nogil:
    cdef const Data* data = descent.data
    cdef Draft drafts[MOST_DRAFTS]
    cdef Segment moved[MOST_DRAFTS]
    cdef Segment between[MOST_DRAFTS]
    cdef const Parcel* coming = cycle + count - 1
    cdef const Parcel* going
    cdef const Kind* kind
    cdef double value = 0, gain
    cdef int i
    if follow_arc(data, coming, cycle, spent) == INFINITY:
        return False
    drafts[0].count = 0  # lets the C compiler see that perform gets something
    for i in range(count):
        going, kind = cycle + i, data.kinds + cycle[i].tour.kind
        if not is_dummy(coming):
            moved[i] = short_path(data, kind, coming.tour, coming.first, coming.last)
        if going.place > going.last:
            between[i] = short_path(data, kind, going.tour, going.last + 1, going.place)
        elif going.place < going.first - 1:
            between[i] = short_path(data, kind, going.tour, going.place + 1, going.first - 1)
        compose(drafts + i, coming, going, going.place, moved + i, between + i)
        value, coming = value + going.value, going
    gain = perform(data, drafts, count, value)
    if gain:
        record(descent, gain)
        for i in range(count):
            settle(descent, cycle[i].tour - descent.state.tours)
    return gain > 0


cdef bint pass_on(Descent* descent, Parcel* cycle, int count, double spent) noexcept nogil:
    """Extends a path of `count` parcels by each parcel that begins or ends at a neighbour of the last."""
    cdef const Data* data = descent.data
    cdef const Parcel* coming = cycle + count - 1
    cdef const int* nearest = neighbours_of(data, coming.tour.path.node[coming.first])
    cdef Tour* tour
    cdef int i, slot, at, shape, first, last
    cdef double total
    for i in range(descent.neighbours):
        slot, at = descent.state.tour_of[nearest[i]], descent.state.position[nearest[i]]
        if slot < 0:
            continue
        tour = descent.state.tours + slot
        if tour == cycle.tour or tour == coming.tour:
            continue
        for shape in range(4):  # the stop alone, with the next, with the one before, and the dummy
            first, last = at - (shape == 2), at + (shape == 1) - (shape == 3)
            if first <= data.kinds[tour.kind].locked_count or not may_leave(descent, tour, first, last):
                continue
            cycle[count] = parcel_of(data, tour, first, last)
            total = follow_arc(data, coming, cycle + count, spent)
            if total == INFINITY:
                continue
            if close_cycle(descent, cycle, count + 1, total):
                return True
            if count + 1 < MOST_DRAFTS and first <= last and pass_on(descent, cycle, count + 1, total):
                return True
    return False


cdef bint transfer_from(Descent* descent, int slot, int first) noexcept nogil:
    """Makes the first transfer that gains and whose first parcel begins at this position."""
    cdef Tour* tour = descent.state.tours + slot
    cdef Parcel cycle[MOST_DRAFTS]
    cdef int last
    for last in range(first, first + LARGEST_PARCEL):
        if may_leave(descent, tour, first, last):
            cycle[0] = parcel_of(descent.data, tour, first, last)
            if pass_on(descent, cycle, 1, 0):
                return True
    return False
