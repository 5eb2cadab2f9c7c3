"""The second half of a round: the sold items go, one by one, to the cheapest feasible place."""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.string cimport memcpy

from tourmarket.kernel.board cimport Board, open_slot
from tourmarket.kernel.chance cimport draw_below, draw_share, shuffle
from tourmarket.kernel.data cimport (
    GROUP, SINGLE, Data, Kind, larger, larger_float, link_count, linked, may_serve, smaller,
)
from tourmarket.kernel.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.pricing cimport Quote, buy, quote, quote_together
from tourmarket.kernel.strings.market cimport (
    ANY_PRICE, HARD, MOST_ASKED, MOST_DRAFTS, MOST_SOLD, NEAR_BLOCK, NEAR_TOURS, Customer, Near, Query, Rich,
    Timed, draft_from, length, retime, room_in, weight_of,
)
from tourmarket.kernel.tour cimport Strip, Tour, insert_node, is_empty, reserve

cdef enum:
    FEW_TOURS = 8  # so few are all asked
    MOST_BLANKS = 32
    USES = 48  # of a list of near tours

ctypedef struct Asked:  # tours, each as its strip, which is a Tour's first field
    Strip* strips[MOST_ASKED]
    int count

ctypedef struct Offer:
    Tour* tour  # a draft, a tour of the board, or a blank; NULL for none
    Quote quote


cdef void sort_sold(Market* market) noexcept nogil:
    """At random, or by demand, depot distance or windows; what was absent sometimes goes first."""
    cdef int keys[MOST_SOLD + 16]
    cdef float key
    cdef int items[MOST_SOLD]
    cdef int order = draw_below(&market.chance, 16 if market.data.timed else 11), i, j, rank, bits
    cdef int count = market.sold_count
    cdef const Customer* customer
    shuffle(&market.chance, market.sold, count)
    if market.loss < 0 and draw_below(&market.chance, 2):
        order = -1
    elif order < 4:
        return
    for i in range(count):
        items[i] = market.sold[i]
        customer = market.customers + items[i]
        if order < 0:
            key = -weight_of(market, items[i])
        elif order < 8:
            key = -customer.demand - customer.second_demand * (not customer.demand)
        elif order < 11:
            key = -customer.solo if order < 10 else customer.solo
        elif order < 14:
            key = smaller(customer.closes - customer.opens, ANY_PRICE)
        else:
            key = customer.opens if order == 14 else -customer.closes
        memcpy(&bits, &key, sizeof(int))
        keys[i] = (bits ^ (bits >> 31 & INT_MAX)) & -128 | i  # ordered like the floats, and unique
    for i in range(count, count + 16):
        keys[i] = INT_MAX
    for i in range(count):  # counting ranks has no branches to mispredict, and vectorises
        rank = 0
        for j in range((count + 15) & -16):
            rank += keys[j] < keys[i]
        market.sold[rank] = items[i]


cdef void look_around(Market* market, int stop) noexcept nogil:
    cdef Near* near = market.near + stop
    cdef const int* neighbours = neighbours_of(market.data, stop)
    cdef int i, j, slot, count = 0
    cdef unsigned long long seen = 0
    cdef bint few = market.board.slot_count <= FEW_TOURS
    cdef int reach = min(market.settings.neighbours, neighbour_count(market.data))
    for i in range(market.board.slot_count if few else reach):
        slot = i if few else market.board.tour_of[neighbours[i]]
        if slot < 0:
            continue
        if seen >> (slot & 63) & 1:
            if market.board.slot_count <= 64:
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


cdef inline float room_needed(Flavour* flavour, const Market* market, int stop, double bound) noexcept nogil:
    """A tour with no more room than this cannot take the stop below the bound."""
    cdef double demand = market.customers[stop].demand
    if Flavour is Rich or market.fine * demand < bound:
        return -ANY_PRICE
    return demand * (1 - 2e-7) - (bound / market.fine if market.fine < HARD else 0)


cdef inline void set_tolls(Flavour* flavour, const Market* market, Asked* asked, int stop) noexcept nogil:
    """What each asked tour charges on top of the detour; those that may not serve the stop drop out."""
    cdef double demand = market.customers[stop].demand, second_demand = market.customers[stop].second_demand
    cdef const Kind* kind
    cdef Tour* tour
    cdef int i, kept = 0
    if Flavour is not Rich:
        for i in range(asked.count):
            tour = <Tour*>asked.strips[i]
            kind = market.data.kinds + tour.kind
            tour.path.toll = fine_for(market, tour, demand) + kind.fixed * is_empty(tour)
            asked.strips[kept] = &tour.path
            kept += (tour.second_room >= second_demand) & (not market.choosy or may_serve(kind, stop))
        asked.count = kept


cdef inline double fine_for(const Market* market, const Tour* tour, double demand) noexcept nogil:
    return (market.fine + tour.surcharge) * smaller(larger(demand - room_in(market, tour), 0), demand)


cdef inline void gather(
    Flavour* flavour, Market* market, Asked* asked, int stop, double bound
) noexcept nogil:
    """The drafts, the tours near the stop, and spare vehicles if a new tour might be cheap enough."""
    cdef Board* board = market.board
    cdef Near* near = market.near + stop
    cdef Tour* tours = board.tours
    cdef const float* rooms = market.rooms
    cdef float needed = room_needed(flavour, market, stop, bound)
    cdef int i, block, slot, kind, count = 0, kind_count = market.data.kind_count
    for i in range(market.draft_count):
        asked.strips[count] = &market.drafts[i].path
        count += Flavour is Rich or room_in(market, market.drafts + i) > needed
    if market.draft_count < MOST_DRAFTS:
        if not near.uses_left:
            look_around(market, stop)
        near.uses_left -= 1
        for block in range((near.count + NEAR_BLOCK - 1) // NEAR_BLOCK):
            for i in range(NEAR_BLOCK):
                slot = near.slots[block * NEAR_BLOCK + i]
                asked.strips[count] = &tours[slot].path
                count += rooms[slot] > needed
        if market.customers[stop].solo + market.data.vehicle_price < bound and board.used < market.tour_limit:
            kind = draw_below(&market.chance, kind_count) if kind_count > MOST_BLANKS else 0
            for _ in range(min(kind_count, MOST_BLANKS)):
                asked.strips[count] = &board.blanks[kind].path
                count += board.spare[kind] > 0
                kind = kind + 1 if kind + 1 < kind_count else 0
    asked.count = count


cdef void price_by_matrix(
    Flavour* flavour, const Market* market, Asked* asked, int stop, Query* query
) noexcept nogil:
    cdef const Kind* kind = market.data.kinds
    cdef Py_ssize_t place = market.data.nodes[stop].place
    cdef const double* row = kind.distances + place * kind.rows
    cdef const double* column = (
        market.columns + place * kind.rows if market.columns else kind.distances + place
    )
    cdef Py_ssize_t stride = 1 if market.columns else kind.rows
    cdef const Strip* strip
    cdef const int* places
    cdef float there, onward, price, begin, late, best = query.price
    cdef int i, at
    query.strip = -1
    for i in range(asked.count):
        strip = asked.strips[i]
        places = <const int*>strip.x
        at = 0
        if Flavour is Timed:
            while at < strip.size - 1 and strip.latest[at + 1] < query.opens + query.work:
                at += 1
        while at < strip.size - 1 and (Flavour is not Timed or strip.depart[at] <= query.closes):
            if kind.distances:
                there, onward = column[places[at] * stride], row[places[at + 1]]
            else:
                there, onward = length(market, strip.node[at], stop), length(market, stop, strip.node[at + 1])
            price = (there + onward - strip.gap[at]) * strip.rate + strip.toll
            if Flavour is Timed:  # lateness as a price spares a branch that is hard to predict
                begin = larger_float(strip.depart[at] + there * strip.pace, query.opens)
                late = larger_float(
                    begin - query.closes, begin + query.work + onward * strip.pace - strip.latest[at + 1]
                )
                price += larger_float(late, 0) * <float>HARD
            if price < best:
                best, query.strip, query.after = price, i, at
            at += 1
    query.price = best


cdef inline void price_strips(
    Flavour* flavour, Market* market, Asked* asked, int stop, double bound
) noexcept nogil:
    cdef const Customer* customer = market.customers + stop
    cdef Query* query = &market.query
    query.x, query.y, query.price = customer.x, customer.y, bound
    query.opens, query.closes, query.work = customer.opens, customer.closes, customer.work
    if market.planar:
        market.lanes.price(asked.strips, asked.count, query)
    else:
        price_by_matrix(flavour, market, asked, stop, query)


cdef void collect(Flavour* flavour, Market* market, Asked* asked, int stop, Offer* best) noexcept nogil:
    """Improves `best` from the asked tours. Now and then the best place is overlooked."""
    cdef Query* query = &market.query
    cdef Quote offer
    cdef float* gap
    cdef float kept
    cdef int i
    if Flavour is Rich:
        for i in range(asked.count):
            offer = quote(market.data, <Tour*>asked.strips[i], stop, INFINITY, best.quote.price)
            if offer.price < best.quote.price and draw_share(&market.chance) > market.settings.blink:
                best.tour, best.quote = <Tour*>asked.strips[i], offer
    elif asked.count:
        set_tolls(flavour, market, asked, stop)
        price_strips(flavour, market, asked, stop, best.quote.price)
        if query.strip >= 0 and draw_share(&market.chance) < market.settings.blink:
            gap = asked.strips[query.strip].gap + query.after
            kept, gap[0] = gap[0], -INFINITY
            price_strips(flavour, market, asked, stop, best.quote.price)
            gap[0] = kept
        if query.strip >= 0:
            best.tour = <Tour*>asked.strips[query.strip]
            best.quote.price, best.quote.stop, best.quote.after = query.price, stop, query.after


cdef void ask_everyone(Flavour* flavour, Market* market, int stop, Offer* best) noexcept nogil:
    cdef Asked asked
    cdef float needed = room_needed(flavour, market, stop, best.quote.price)
    cdef int slot
    asked.count = 0
    for slot in range(market.board.slot_count):
        asked.strips[asked.count] = &market.board.tours[slot].path
        asked.count += market.rooms[slot] > needed
        if asked.count == MOST_ASKED or slot == market.board.slot_count - 1:
            collect(flavour, market, &asked, stop, best)
            asked.count = 0


cdef inline void find_offer(Flavour* flavour, Market* market, int stop, Offer* best) noexcept nogil:
    cdef Asked asked
    gather(flavour, market, &asked, stop, best.quote.price)
    collect(flavour, market, &asked, stop, best)
    if (
        market.loss < 0 and (best.tour == NULL or is_empty(best.tour))
        and market.board.slot_count > FEW_TOURS and market.draft_count < MOST_DRAFTS
    ):
        ask_everyone(flavour, market, stop, best)


cdef void insert(Flavour* flavour, Market* market, Tour* draft, int stop, int after) noexcept nogil:
    cdef const Customer* customer = market.customers + stop
    cdef const Kind* kind = market.data.kinds + draft.kind
    cdef Strip* strip = &draft.path
    cdef float there = length(market, strip.node[after], stop)
    cdef float onward = length(market, stop, strip.node[after + 1])
    cdef double price = (<double>there + onward - strip.gap[after]) * kind.rate + kind.fixed * is_empty(draft)
    market.change += price + fine_for(market, draft, customer.demand)
    draft.cost += price
    draft.load += customer.demand
    draft.second_room -= customer.second_demand
    reserve(draft, strip.size + 1)
    market.lanes.shift(strip, after + 1, after + 2)
    strip.node[after + 1], strip.gap[after], strip.gap[after + 1] = stop, there, onward
    memcpy(strip.x + after + 1, &customer.x, sizeof(float))
    strip.y[after + 1] = customer.y
    if Flavour is Timed:
        retime(market, strip, after + 1, after + 1, False)


cdef inline Tour* draft_of(Flavour* flavour, Market* market, Tour* tour) noexcept nogil:
    cdef Board* board = market.board
    if market.drafts <= tour < market.drafts + MOST_DRAFTS:
        return tour
    return draft_from(
        flavour, market, open_slot(board, tour.kind) if is_empty(tour) else tour - board.tours, tour
    )


cdef bint buy_with_another(Market* market, int at) noexcept nogil:
    """Without a direct road, a stop may only fit beside another: one of those still to be bought."""
    cdef const Data* data = market.data
    cdef int other = at + 1 + draw_below(&market.chance, market.sold_count - at - 1)
    cdef int first = market.sold[at], second = market.sold[other]
    cdef int choice = draw_below(&market.chance, market.draft_count + data.kind_count) - market.draft_count
    cdef Tour* tour = (
        market.board.blanks + choice if choice >= 0 else market.drafts + market.draft_count + choice
    )
    if choice >= 0 and not (
        market.board.spare[choice] > 0 and market.board.used < market.tour_limit
        and market.draft_count < MOST_DRAFTS
    ):
        return False
    if data.nodes[first].shape != SINGLE or data.nodes[second].shape != SINGLE:
        return False
    if draw_below(&market.chance, 2):
        first, second = second, first
    cdef Quote offer = quote_together(data, tour, first, second)
    if offer.price == INFINITY:
        return False
    tour = draft_of(<Rich*>NULL, market, tour)
    insert_node(tour, offer.second_after, second)
    buy(data, tour, first, &offer, INFINITY)
    market.change += offer.price
    market.sold[at + 1], market.sold[other] = market.sold[other], market.sold[at + 1]
    return True


cdef bint buy_back(Flavour* flavour, Market* market) noexcept nogil:
    """Whether the round is to be accepted. It is given up as soon as it passes the threshold."""
    cdef const Data* data = market.data
    cdef Offer best
    cdef Tour* draft
    cdef int i = 0, member, item
    cdef double greed = 1  # optional items may pay only together, so some rounds take them above their prize
    sort_sold(market)
    if market.board.absent_count and draw_below(&market.chance, 2):
        greed = 1 / draw_share(&market.chance) ** 2
    while i < market.sold_count:
        item = market.sold[i]
        i += 1
        best.tour, best.quote.price = NULL, ANY_PRICE if market.loss < 0 else market.threshold - market.change
        if not data.nodes[item].weight:
            best.quote.price = smaller(best.quote.price, data.nodes[item].prize * greed)
        if Flavour is Rich or data.nodes[item].shape != GROUP:
            find_offer(flavour, market, item, &best)
        else:
            for member in range(link_count(data.members, item)):
                find_offer(flavour, market, linked(data.members, item)[member], &best)
        if (
            Flavour is Rich and best.tour == NULL and market.loss < 0 and market.detours
            and i < market.sold_count and buy_with_another(market, i - 1)
        ):
            i += 1
        elif best.tour == NULL:
            market.unsold[market.unsold_count] = item
            market.unsold_count += 1
            market.change += data.nodes[item].prize
            market.loss += weight_of(market, item)
        elif Flavour is Rich:
            draft = draft_of(flavour, market, best.tour)
            market.change -= draft.cost
            buy(data, draft, item, &best.quote, INFINITY)
            market.change += draft.cost
        else:
            insert(flavour, market, draft_of(flavour, market, best.tour), best.quote.stop, best.quote.after)
        if market.loss > 0 or (market.loss == 0 and not market.change < market.threshold):
            return False
    return True
