"""Stops that share a vehicle in any order, and the pieces that share a visit."""

from libc.math cimport INFINITY

from tourmarket.kernel.chance cimport draw_below, draw_share
from tourmarket.kernel.compile.data cimport Data, link_count, linked
from tourmarket.kernel.plan.editing cimport put, reckon, take_out
from tourmarket.kernel.plan.strip cimport Strip, copy_strip, room_in
from tourmarket.kernel.rules.loads cimport holds_amounts, keeps_loads
from tourmarket.kernel.search.strings.offers cimport award, offer_stop, take_offer
from tourmarket.kernel.search.strings.round cimport ANY_PRICE, INNER_BENCH, OUTER_BENCH, Loosened, no_offer
from tourmarket.kernel.search.strings.trials cimport free_bench

cdef int BUNDLE_TOURS = 2  # that are tried, besides the one that sold it
cdef double LEFT_OUT = 0.05  # the chance that a piece which fits is bought on its own


cdef inline Offer offer_of(Search* search, Strip* strip, int stop, double bound, int bench) noexcept nogil:
    cdef Offer best = no_offer(search, bound, bench)
    cdef Asked asked
    asked.strips[0], asked.count = strip, 1
    offer_stop(search, &asked, stop, &best, search.settings.blink)
    return best


cdef void try_bundle(Search* search, const Offer* lead, int item, int first, Offer* best) noexcept nogil:
    """Member `first` as offered, and then the others by their deadlines."""
    cdef const int* members = linked(search.data.members, item)
    cdef int count = link_count(search.data.members, item), stop, i
    cdef Strip* trial = free_bench(best)
    cdef Offer offer = lead[0]
    cdef double price = 0
    copy_strip(&search.context, trial, lead.strip)
    for i in range(count):
        if i:
            stop = members[i - (i <= first)]
            offer = offer_of(search, trial, stop, best.price - price, INNER_BENCH)
        if not (offer.strip and take_offer(search, trial, &offer)):
            return
        price = trial.total.cost - lead.strip.total.cost
    if price < best.price and room_in(trial) >= 0:
        best[0] = Offer(lead.strip, price, item, 0, -1, 0, trial, best.bench)


cdef void offer_bundle(Search* search, Asked* asked, int item, Offer* best) noexcept nogil:
    """The tours that ask least for one of its stops, and the one that has sold it."""
    cdef const int* members = linked(search.data.members, item)
    cdef int count = link_count(search.data.members, item), first = draw_below(&search.chance, count), i, kept
    cdef int slot = search.state.tour_of[item], tries = asked.count if search.loss < 0 else BUNDLE_TOURS
    cdef int draft = search.draft_of[slot] if slot >= 0 else -1
    cdef Strip* seller = search.drafts + draft if draft >= 0 else NULL
    cdef Strip* strip
    cdef Offer lead = no_offer(search, 0, INNER_BENCH)
    cdef double demand = 0
    cdef bint is_asked = False
    for i in range(count):
        demand += search.context.customers[members[i]].demand
    for i in range(asked.count):
        is_asked |= asked.strips[i] == seller
    if is_asked:
        lead = offer_of(search, seller, members[first], best.price, INNER_BENCH)
        if lead.strip:
            try_bundle(search, &lead, item, first, best)
    for _ in range(tries):
        kept = 0
        for i in range(asked.count):
            strip = asked.strips[kept] = asked.strips[i]
            kept += strip != seller and strip != lead.strip and room_in(strip) >= demand
        asked.count, lead = kept, no_offer(search, best.price, INNER_BENCH)
        offer_stop(search, asked, members[first], &lead, search.settings.blink)
        if not lead.strip:
            return
        try_bundle(search, &lead, item, first, best)


cdef bint buy_loosened(Search* search) noexcept nogil:
    cdef Offer best
    cdef Loosened next_one
    cdef int i
    while search.loosened_count:
        i = draw_below(&search.chance, search.loosened_count)
        search.loosened_count -= 1
        next_one, search.loosened[i] = search.loosened[i], search.loosened[search.loosened_count]
        if search.sold_in[search.data.nodes[next_one.stop].item] == search.round:
            continue  # a shipment of its bundle has taken it along
        best = offer_of(
            search, next_one.draft, next_one.stop,
            ANY_PRICE if search.loss < 0 else search.threshold - search.change, OUTER_BENCH,
        )
        if not best.strip:
            return False
        award(search, &best)
        if search.loss == INFINITY:
            return False
    return True


cdef int largest_sibling(const Search* search, int key, int first, int after) noexcept nogil:
    """Its index among the sold, or -1. The pieces of an order are numbered from the largest on."""
    cdef int i, largest = -1
    for i in range(first, search.sold_count):
        if search.data.keys[search.sold[i]] == key and (largest < 0 or search.sold[i] < search.sold[largest]):
            largest = i if search.sold[i] > after else largest
    return largest


cdef int fill_visit(Search* search, Strip* draft, int stop, int first) noexcept nogil:
    cdef const Data* data = search.data
    cdef double before = draft.total.cost
    cdef int at = 1, i, follower, piece = -1, taken = 0
    while draft.node[at] != stop:
        at += 1
    while True:
        i = largest_sibling(search, data.keys[stop], first + taken, piece)
        if i < 0:
            break
        piece = search.sold[i]
        follower = linked(data.members, piece)[1]
        if (
            room_in(draft) < search.context.customers[follower].demand
            or draw_share(&search.chance) < LEFT_OUT
        ):
            continue
        if holds_amounts(&search.context, draft, follower):
            put(&search.context, draft, follower, at)
            if keeps_loads(&search.context, draft):
                search.sold[i], search.sold[first + taken] = search.sold[first + taken], piece
                taken += 1
            else:
                take_out(&search.context, draft, at + 1, 1)
    if not reckon(&search.context, draft):
        search.loss = INFINITY
    search.change += draft.total.cost - before
    return taken
