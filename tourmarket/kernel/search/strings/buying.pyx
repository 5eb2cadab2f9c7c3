"""The second half of a round: the sold items go, one by one, to the cheapest feasible place."""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.string cimport memcpy

from tourmarket.kernel.chance cimport draw_below, draw_share, shuffle
from tourmarket.kernel.compile.data cimport CHAIN, GROUP, PAIR, SINGLE, Data, link_count, linked
from tourmarket.kernel.extremes cimport smaller
from tourmarket.kernel.plan.strip cimport Customer, Strip, has_no_stops, room_in
from tourmarket.kernel.search.strings.bundles cimport buy_loosened, fill_visit, offer_bundle
from tourmarket.kernel.search.strings.confirming cimport offer_chain
from tourmarket.kernel.search.strings.offers cimport FEW_TOURS, award, look_around, offer_stop, room_needed_by
from tourmarket.kernel.search.strings.pairs cimport offer_pair
from tourmarket.kernel.search.strings.round cimport (
    ANY_PRICE, HARD, MOST_ASKED, MOST_DRAFTS, MOST_SOLD, NEAR_BLOCK, OUTER_BENCH, Asked, Near, Offer, Search,
    forfeit_of, no_offer, weight_of,
)
from tourmarket.kernel.search.strings.swapping cimport buy_by_swap

cdef enum:
    MOST_BLANKS = 32

cdef double DEAR = 1.2  # short legs
cdef double UNSPLIT = 0.8  # the share of the offers that try to keep an order whole


cdef inline float bulk_of(const Search* search, int item) noexcept nogil:
    """Its demand, or else what it puts on board."""
    cdef double demand = search.context.customers[item].demand
    if demand or not search.data.dimensions:
        return demand
    return search.data.pickup[<Py_ssize_t>item * search.data.dimensions]


cdef void sort_sold(Search* search) noexcept nogil:
    """At random, or by demand, depot distance or windows; what was absent sometimes goes first."""
    cdef int keys[MOST_SOLD + 16]
    cdef float key
    cdef int items[MOST_SOLD]
    cdef int order = draw_below(&search.chance, 16 if search.tight else 11), i, j, rank, bits
    cdef int count = search.sold_count
    cdef const Customer* customer
    shuffle(&search.chance, search.sold, count)
    if (search.loss < 0 or search.rent) and draw_below(&search.chance, 2):
        order = -1
    elif order < 4:
        return
    for i in range(count):
        items[i] = search.sold[i]
        customer = search.context.customers + items[i]
        if order < 0:
            key = -weight_of(search, items[i]) - (forfeit_of(search, items[i]) if search.rent else 0)
        elif order < 8:
            key = -bulk_of(search, items[i])
        elif order < 11:
            key = -customer.solo if order < 10 else customer.solo
        elif order < 14:
            key = smaller(customer.due - customer.hours.opens, ANY_PRICE)
        else:
            key = customer.hours.opens if order == 14 else -customer.due
        memcpy(&bits, &key, sizeof(int))
        keys[i] = (bits ^ (bits >> 31 & INT_MAX)) & -128 | i  # ordered like the floats, and unique
    for i in range(count, count + 16):
        keys[i] = INT_MAX
    for i in range(count):  # counting ranks has no branches to mispredict, and vectorises
        rank = 0
        for j in range((count + 15) & -16):
            rank += keys[j] < keys[i]
        search.sold[rank] = items[i]


cdef inline float room_needed(const Search* search, int stop, double bound) noexcept nogil:
    """A tour with no more room than this cannot take the stop below the bound."""
    cdef double demand = search.context.customers[stop].demand
    if search.fine * demand < bound:
        return -ANY_PRICE
    return (
        room_needed_by(search, stop) + search.more_demand - (bound / search.fine if search.fine < HARD else 0)
    )


cdef inline void gather(Search* search, Asked* asked, int stop, double bound) noexcept nogil:
    """The drafts and the tours near the stop."""
    cdef Near* near = search.near + stop
    cdef Strip* strips = search.strips
    cdef const float* rooms = search.rooms
    cdef float needed = room_needed(search, stop, bound)
    cdef int i, block, slot, count = 0
    for i in range(search.draft_count):
        asked.strips[count] = search.drafts + i
        count += room_in(search.drafts + i) > needed
    if search.draft_count < MOST_DRAFTS:
        if not near.uses_left:
            look_around(search, stop)
        near.uses_left -= 1
        for block in range((near.count + NEAR_BLOCK - 1) // NEAR_BLOCK):
            for i in range(NEAR_BLOCK):
                slot = near.slots[block * NEAR_BLOCK + i]
                asked.strips[count] = strips + slot
                count += rooms[slot] > needed
    asked.count = count


cdef void collect(Search* search, Asked* asked, int stop, Offer* best) noexcept nogil:
    cdef int shape = search.data.nodes[stop].shape if search.context.entangled else SINGLE
    if shape == PAIR:
        offer_pair(search, asked, stop, linked(search.data.members, stop)[1], best, search.settings.blink)
    elif shape == CHAIN and search.data.loose and search.data.loose[stop] > 1:
        offer_bundle(search, asked, stop, best)
    elif shape == CHAIN:
        offer_chain(search, asked, stop, best)
    else:
        offer_stop(search, asked, stop, best, search.settings.blink)


cdef void ask_everyone(Search* search, int stop, Offer* best) noexcept nogil:
    """Or `most_asked` tours, from any one on."""
    cdef Asked asked
    cdef float needed = room_needed(search, stop, best.price)
    cdef int slots = search.state.slot_count, count = min(slots, search.most_asked), i
    cdef int slot = draw_below(&search.chance, slots) if count < slots else 0
    asked.count = 0
    for i in range(count):
        asked.strips[asked.count] = search.strips + slot
        asked.count += search.rooms[slot] > needed
        slot = slot + 1 if slot + 1 < slots else 0
        if asked.count == MOST_ASKED or i == count - 1:
            collect(search, &asked, stop, best)
            asked.count = 0


cdef void ask_spare_vehicles(Search* search, int stop, Offer* best, int most) noexcept nogil:
    """Of so many kinds, from any one on."""
    cdef Asked asked
    cdef int kinds = search.data.kind_count, count = min(kinds, most), i
    cdef int kind = draw_below(&search.chance, kinds) if count < kinds else 0
    asked.count = 0
    for i in range(count):
        asked.strips[asked.count] = search.blanks + kind
        asked.count += search.state.spare[kind] > 0
        kind = kind + 1 if kind + 1 < kinds else 0
        if asked.count == MOST_ASKED or (asked.count and i == count - 1):
            collect(search, &asked, stop, best)
            asked.count = 0


cdef inline void find_offer(Search* search, int stop, Offer* best) noexcept nogil:
    """A stop that must be placed is offered further, rather than left out or given a vehicle of its own."""
    cdef Asked asked
    cdef bint may_hire = search.state.used < search.tour_limit
    gather(search, &asked, stop, best.price)
    collect(search, &asked, stop, best)
    if search.draft_count == MOST_DRAFTS:
        return
    if may_hire and search.context.customers[stop].solo + search.data.vehicle_price < best.price:
        ask_spare_vehicles(search, stop, best, MOST_BLANKS)
    if search.loss < 0:
        if (best.strip == NULL or has_no_stops(best.strip)) and search.state.slot_count > FEW_TOURS:
            ask_everyone(search, stop, best)
        if best.strip == NULL and search.data.kind_count > MOST_BLANKS and may_hire:
            ask_spare_vehicles(search, stop, best, search.data.kind_count)


cdef void call_for_offers(Search* search, int item, Offer* best) noexcept nogil:
    cdef int i
    for i in range(link_count(search.data.members, item) if search.data.nodes[item].shape == GROUP else 1):
        find_offer(search, linked(search.data.members, item)[i], best)


cdef void offer_piece(Search* search, int piece, int first, Offer* best) noexcept nogil:
    """Mostly to tours that can take the order's other pieces too: those sold from `first` on."""
    cdef const Data* data = search.data
    cdef double more = 0
    cdef int i, count = 1
    for i in range(first, search.sold_count):
        if data.keys[search.sold[i]] == data.keys[piece]:
            more, count = more + search.context.customers[search.sold[i]].demand, count + 1
    if count < data.piece_counts[piece]:
        find_offer(search, linked(data.members, piece)[1], best)
    if more and draw_share(&search.chance) < UNSPLIT:
        search.more_demand = more * (1 - 1e-6)
        find_offer(search, piece, best)
        search.more_demand = 0
        if best.strip:
            return
    find_offer(search, piece, best)


cdef bint buy_with_another(Search* search, int at) noexcept nogil:
    """Without a direct road, a stop may only fit beside another: one of those still to be bought."""
    cdef const Data* data = search.data
    cdef int other = at + 1 + draw_below(&search.chance, search.sold_count - at - 1)
    cdef int first = search.sold[at], second = search.sold[other]
    cdef int choice = draw_below(&search.chance, search.draft_count + data.kind_count) - search.draft_count
    cdef Offer best = no_offer(search, ANY_PRICE, OUTER_BENCH)
    cdef Asked asked
    if choice >= 0 and not (
        search.state.spare[choice] > 0 and search.state.used < search.tour_limit
        and search.draft_count < MOST_DRAFTS
    ):
        return False
    if data.nodes[first].shape != SINGLE or data.nodes[second].shape != SINGLE:
        return False
    if draw_below(&search.chance, 2):
        first, second = second, first
    asked.strips[0] = search.blanks + choice if choice >= 0 else search.drafts + search.draft_count + choice
    asked.count = 1
    offer_pair(search, &asked, first, second, &best, 0)
    if best.strip:
        award(search, &best)
        search.sold[at + 1], search.sold[other] = search.sold[other], search.sold[at + 1]
    return best.strip != NULL


cdef inline bint wants_swap(const Search* search, int item, const Offer* best) noexcept nogil:
    """Where the item has found no place, or a dear one in a round that is judged by its cost."""
    if not search.settings.swaps or search.data.nodes[item].shape != SINGLE:
        return False
    return best.strip == NULL or (search.loss == 0 and best.price > DEAR * search.scale)


cdef bint buy_back(Search* search) noexcept nogil:
    """Whether the round is to be accepted. It is given up as soon as it passes the threshold."""
    cdef const Data* data = search.data
    cdef Offer best
    cdef Strip* draft
    cdef int i = 0, item
    cdef double greed = 1  # optional items may pay only together, so some rounds take them above their prize
    if search.loosened_count and not buy_loosened(search):
        return False
    sort_sold(search)
    if search.state.absent_count and draw_below(&search.chance, 2):
        greed = 1 / draw_share(&search.chance) ** 2
    while i < search.sold_count:
        item = search.sold[i]
        i += 1
        best = no_offer(
            search, ANY_PRICE if search.loss < 0 else search.threshold - search.change, OUTER_BENCH
        )
        if not data.nodes[item].weight:
            best.price = smaller(best.price, data.nodes[item].prize * greed)
        elif search.rent:
            best.price = smaller(best.price, forfeit_of(search, item))
        if data.nodes[item].shape != GROUP:
            find_offer(search, item, &best)
        elif data.piece_counts != NULL and data.piece_counts[item]:
            offer_piece(search, item, i, &best)
        else:
            call_for_offers(search, item, &best)
        if wants_swap(search, item, &best) and buy_by_swap(search, item, best.price):
            pass
        elif best.strip:
            draft = award(search, &best)
            if data.piece_counts != NULL and data.piece_counts[item] > 0 and search.loss < INFINITY:
                i += fill_visit(search, draft, best.stop, i)
        elif search.loss < 0 and search.detours and i < search.sold_count and buy_with_another(search, i - 1):
            i += 1
        else:
            search.unsold[search.unsold_count] = item
            search.unsold_count += 1
            search.change += forfeit_of(search, item)
            search.loss += weight_of(search, item)
        if search.loss > 0 or (search.loss == 0 and not search.change < search.threshold):
            return False
    return True
