"""A full tour buys a stop all the same, and pays for the room by passing another stop on to a neighbour.

Where tours are nearly full, most rounds would otherwise fail on their last stop. The stop that leaves may lie
anywhere in the tour, far from the strings that the round has sold.
"""

from tourmarket.kernel.chance cimport draw_below
from tourmarket.kernel.compile.data cimport GROUP, SINGLE, Node
from tourmarket.kernel.plan.editing cimport put, reckon, take_out
from tourmarket.kernel.plan.strip cimport (
    Customer, Span, Strip, StripContext, copy_strip, room_in, span, swap_strips,
)
from tourmarket.kernel.rules.loads cimport amounts_of, holds_amounts, keeps_loads
from tourmarket.kernel.search.strings.offers cimport award, look_around, offer_stop, room_needed_by
from tourmarket.kernel.search.strings.round cimport (
    INNER_BENCH, MOST_DRAFTS, NO_ROOM, SPARE_BENCH, Asked, Near, Offer, Search, no_offer,
)
from tourmarket.kernel.search.strings.terms cimport admits, open_gaps_to, sift, toll_for


cdef enum:
    MOST_SEEN = 63  # stops of the buyer that are considered
    TAKERS = 4  # near tours that each is offered to
    ENDS = 2  # so many at either end are offered to all drafts, whose ways to the depot may pass them

# In short legs
cdef double HOPE = 0.4  # what the buyer may pay above the bound, since the leaver's move may gain
cdef double LEAST_MARGIN = 0.1  # a leaver is not offered for less


cdef inline void ask_full_drafts(Search* search, Asked* asked, int stop) noexcept nogil:
    """Those that would be over a limit with the stop, and are not without it."""
    cdef double demand = search.context.customers[stop].demand
    cdef Strip* draft
    cdef bint full
    cdef int i, count = 0
    for i in range(search.draft_count):
        draft = asked.strips[count] = search.drafts + i
        draft.toll, full = 0, room_in(draft) < demand
        if search.context.tolled:
            draft.toll = toll_for(search, draft, stop)
            full |= not holds_amounts(&search.context, draft, stop)
            full &= admits(search, draft, stop)
        count += full & (0 <= room_in(draft)) & (draft.size > 2)
    asked.count = count
    for i in range(0 if search.context.bare else count):
        open_gaps_to(search, asked.strips[i], stop)


cdef inline void ask_takers(Search* search, Asked* asked, int stop) noexcept nogil:
    cdef const Near* near = search.near + stop
    cdef float needed = room_needed_by(search, stop)
    cdef int slots[TAKERS + 1]
    cdef int i, draft, count = 0
    if not near.uses_left:
        look_around(search, stop)
    for i in range(TAKERS):
        slots[count] = near.slots[i]
        count += search.rooms[near.slots[i]] > needed
    for i in range(count):
        draft = search.draft_of[slots[i]]
        asked.strips[i] = search.strips + slots[i] if draft < 0 else search.drafts + draft
    asked.count = count


cdef inline void ask_drafts_too(const Search* search, Asked* asked, int stop) noexcept nogil:
    cdef int i
    for i in range(search.draft_count):
        asked.strips[asked.count] = <Strip*>search.drafts + i
        asked.count += search.rooms[search.slots[i]] > room_needed_by(search, stop)


cdef inline bint makes_room(const Search* search, const Strip* buyer, int stop, int leaver) noexcept nogil:
    """In the sums beside the first load. Only a stop of its own or of a group can leave."""
    cdef const double* comes = amounts_of(&search.context, stop)
    cdef const double* goes = amounts_of(&search.context, leaver)
    cdef int item = search.data.nodes[leaver].item, i
    if search.context.entangled and (item < 0 or search.data.nodes[item].shape not in (SINGLE, GROUP)):
        return False
    if search.data.piece_counts and search.data.piece_counts[leaver]:
        return False
    for i in range(search.context.amount_count):
        if buyer.total.amounts[i] + comes[i] - goes[i] > buyer.tariff.limits[i]:
            return False
    return True


cdef inline double saved_by_leaving(const Search* search, const Strip* strip, int at) noexcept nogil:
    cdef Span bridge = span(&search.context, strip.tariff, strip.node[at - 1], strip.node[at + 1])
    cdef double saved = strip.tariff.rate * (strip.gap[at - 1] + strip.gap[at] - bridge.length)
    if strip.tariff.drive_rate:
        saved += strip.tariff.drive_rate * (strip.drive[at - 1] + strip.drive[at] - bridge.drive)
    if strip.tariff.durations:
        saved += (strip.tariff.duration_cost + strip.tariff.completion_cost) * (
            strip.tail[at - 1] - strip.tail[at + 1] - strip.tariff.customers[strip.node[at - 1]].work
            - bridge.drive * strip.tariff.pace
        )
    if search.boost > 1:
        saved *= search.boost
    return saved + toll_for(search, strip, strip.node[at]) if search.context.tolled else saved


cdef int find_leaver(
    Search* search, const Strip* buyer, int stop, int after, double bound, Offer* passing
) noexcept nogil:
    """The position of a stop that frees the room and moves for less than the bound, or 0.

    `passing` holds its new place. The two stops around the gap `after` stay, so that both prices hold.
    """
    cdef Asked asked
    cdef int places[MOST_SEEN + 1]
    cdef int stops = buyer.size - 2, count = 0, tries = search.settings.swaps, i, leaver
    cdef int at = draw_below(&search.chance, stops)
    cdef const Customer* customers = search.context.customers
    cdef const Node* nodes = search.data.nodes
    cdef double over = customers[stop].demand - room_in(buyer)
    cdef bint choosy = search.context.entangled or search.context.amount_count
    for _ in range(min(stops, MOST_SEEN)):
        at = at + 1 if at < stops else 1
        places[count] = at
        count += (customers[buyer.node[at]].demand >= over) & (<unsigned>(at - after) > 1)
    for i in range(count):
        at, leaver = places[i], buyer.node[places[i]]
        if choosy and not makes_room(search, buyer, stop, leaver):
            continue
        if buyer.total.reloads and not (nodes[buyer.node[at - 1]].role or nodes[buyer.node[at + 1]].role):
            continue  # its trip would be empty
        ask_takers(search, &asked, leaver)
        if at <= ENDS or at > stops - ENDS:
            ask_drafts_too(search, &asked, leaver)
        if not asked.count:
            continue
        passing.price = bound + saved_by_leaving(search, buyer, at)
        if not passing.price > LEAST_MARGIN * search.scale:
            continue
        offer_stop(search, &asked, leaver, passing, 0)
        if passing.strip:
            return at
        tries -= 1
        if not tries:
            break
    return 0


cdef bint buy_by_swap(Search* search, int stop, double bound) noexcept nogil:
    """Whether a draft has bought the stop in this way, for less than the bound in all."""
    cdef const StripContext* context = &search.context
    cdef Offer passing = no_offer(search, 0, INNER_BENCH)
    cdef Asked asked
    cdef Strip* buyer
    cdef Strip* trial
    cdef double before
    cdef int i, number, after, at
    ask_full_drafts(search, &asked, stop)
    if not asked.count or search.draft_count == MOST_DRAFTS:
        return False
    sift(search, &asked, stop, bound + HOPE * search.scale)
    if search.query.strip < 0:
        return False
    buyer, after = asked.strips[search.query.strip], search.query.after
    number, before = buyer - search.drafts, buyer.total.cost
    for i in range(search.draft_count):  # the other drafts may take the leaver too
        search.rooms[search.slots[i]] = NO_ROOM if i == number else room_in(search.drafts + i)
    at = find_leaver(search, buyer, stop, after, bound - search.query.price, &passing)
    for i in range(search.draft_count):
        search.rooms[search.slots[i]] = NO_ROOM
    if not at:
        return False
    trial = search.bench + <int>SPARE_BENCH
    copy_strip(context, trial, buyer)
    put(context, trial, stop, after)
    take_out(context, trial, at + (at > after), 1)
    if not (keeps_loads(context, trial) and reckon(context, trial)):
        return False
    if (
        (buyer.tariff.tried or context.strain.measure)
        and not trial.total.cost - before + passing.price < bound
    ):
        return False
    swap_strips(buyer, trial)
    search.change += buyer.total.cost - before
    award(search, &passing)
    return True
