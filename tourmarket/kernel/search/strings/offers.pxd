"""Asking tours what a stop would cost them, and placing it."""

from libc.math cimport INFINITY

from tourmarket.kernel.chance cimport draw_share
from tourmarket.kernel.compile.data cimport PAIR, linked
from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.plan.editing cimport put, put_pair, reckon
from tourmarket.kernel.plan.strip cimport Query, Strip, swap_strips
from tourmarket.kernel.search.strings.confirming cimport confirm_places
from tourmarket.kernel.search.strings.round cimport NEAR_TOURS, Asked, Near, Offer, Search, drafted
from tourmarket.kernel.search.strings.terms cimport fine_for, set_terms, sift

cdef enum:
    FEW_TOURS = 8  # so few are all asked
    USES = 48  # of a list of near tours


cdef inline void look_around(Search* search, int stop) noexcept nogil:
    """For a pair, the tours near either end."""
    cdef Near* near = search.near + stop
    cdef int paired = search.data.nodes[stop].shape == PAIR
    cdef const int* neighbours[2]
    cdef int i, j, slot, count = 0
    cdef unsigned long long seen = 0
    cdef bint few = search.state.slot_count <= FEW_TOURS
    cdef int reach = min(search.settings.neighbours, neighbour_count(search.data))
    neighbours[0] = neighbours_of(search.data, stop)
    if paired:
        neighbours[1] = neighbours_of(search.data, linked(search.data.members, stop)[1])
    for i in range(search.state.slot_count if few else reach):
        slot = i if few else search.state.tour_of[neighbours[i & paired][i >> paired]]
        if slot < 0:
            continue
        if seen >> (slot & 63) & 1:
            if search.state.slot_count <= 64:
                continue
            j = 0
            while j < count and near.slots[j] != slot:
                j += 1
            if j < count:
                continue
        seen |= 1ULL << (slot & 63)
        near.slots[count] = slot
        count += 1
        if count == NEAR_TOURS:
            break
    near.count, near.uses_left = count, USES
    for i in range(count, NEAR_TOURS):
        near.slots[i] = -1


cdef inline double room_needed_by(const Search* search, int stop) noexcept nogil:
    """A little less than its demand, since `rooms` are floats."""
    return search.context.customers[stop].demand * (1 - 2e-7)


cdef inline void offer_stop(Search* search, Asked* asked, int stop, Offer* best, double blink) noexcept nogil:
    """Improves `best` from the asked tours. At the chance `blink`, the best place is overlooked."""
    cdef Query* query = &search.query
    cdef float* gap
    cdef float kept
    set_terms(search, asked, stop)
    if not asked.count:
        return
    if not search.context.bare:
        confirm_places(search, asked, stop, best, blink)
        return
    sift(search, asked, stop, best.price)
    if query.strip >= 0 and blink and draw_share(&search.chance) < blink:
        gap = asked.strips[query.strip].gap + query.after
        kept, gap[0] = gap[0], -INFINITY
        sift(search, asked, stop, best.price)
        gap[0] = kept
    if query.strip >= 0:
        best.strip, best.price, best.stop, best.after = (
            asked.strips[query.strip], query.price, stop, query.after
        )


cdef inline bint take_offer(Search* search, Strip* strip, const Offer* offer) noexcept nogil:
    """Makes the offer's strip, or a copy, what was offered. False if floats find it late after all."""
    if offer.result:
        swap_strips(strip, offer.result)
        return True
    if offer.second < 0:
        put(&search.context, strip, offer.stop, offer.after)
    else:
        put_pair(&search.context, strip, offer.stop, offer.after, offer.second, offer.second_after)
    return reckon(&search.context, strip)


cdef inline Strip* award(Search* search, const Offer* offer) noexcept nogil:
    """Returns the buyer's draft."""
    cdef Strip* draft = drafted(search, offer.strip)
    cdef double before = (
        draft.total.cost - fine_for(search, draft, search.context.customers[offer.stop].demand)
    )
    if take_offer(search, draft, offer):
        search.change += draft.total.cost - before
    else:
        search.loss = INFINITY
    return draft
