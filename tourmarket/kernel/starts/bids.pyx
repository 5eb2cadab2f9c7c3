"""The cheapest place for an item among tours that keep their summaries."""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.plan.pricing cimport buy, quote
from tourmarket.kernel.plan.state cimport index_tour, open_slot

cdef int EVERY_TOUR = 200  # beyond this many tours, only those of an item's neighbours are asked


cdef inline void ask(const PlanState* state, int slot, int item, Bid* best) noexcept nogil:
    cdef Quote offer
    if state.tours[slot].path.size:
        offer = quote(state.data, state.tours + slot, item, INFINITY, best.offer.price)
        if offer.price < best.offer.price:
            best[0] = Bid(offer, slot, -1)


cdef Bid cheapest_bid(const PlanState* state, int item, double bound, Callers* callers) noexcept nogil:
    """For an item that no tour holds. Its price is `bound` if nobody asks less."""
    cdef Quote offer = Quote(bound, -1, 0, 0, -1, 0)
    cdef Bid best = Bid(offer, -1, -1)
    cdef int i, slot
    if state.used <= EVERY_TOUR:
        for slot in range(state.slot_count):
            ask(state, slot, item, &best)
    else:
        callers.call += 1
        for i in range(neighbour_count(state.data)):
            slot = state.tour_of[neighbours_of(state.data, item)[i]]
            if is_first_call(callers, slot):
                ask(state, slot, item, &best)
    for i in range(state.data.kind_count):
        if state.spare[i]:
            offer = quote(state.data, state.blanks + i, item, INFINITY, best.offer.price)
            if offer.price < best.offer.price:
                best = Bid(offer, -1, i)
    return best


cdef int award(PlanState* state, int item, const Bid* bid) noexcept nogil:
    """Gives the item to the bidder. Returns its slot, or -1 if there is none."""
    cdef int slot = bid.slot if bid.kind < 0 else open_slot(state, bid.kind)
    if slot >= 0:
        buy(state.data, state.tours + slot, item, &bid.offer, INFINITY)
        index_tour(state, slot)
    return slot
