"""The state of string trading, and the drafts that a round works on.

A round never changes the plan's strips. It copies those that it touches to drafts, and these replace them
only if the round is accepted.
"""

from tourmarket.kernel.chance cimport Chance, draw_below
from tourmarket.kernel.compile.data cimport Data, Node
from tourmarket.kernel.plan.state cimport PlanState, open_slot
from tourmarket.kernel.plan.strip cimport (
    PairScan, Query, Strip, StripContext, copy_strip, has_no_stops, room_in,
)

cdef enum:
    MOST_DRAFTS = 96
    MOST_SOLD = 96
    RENT_DOUBLES = 1000  # after so many rounds of absence
    NEAR_TOURS = 16
    NEAR_BLOCK = 8  # lists of near tours are padded to whole blocks, whose loop the CPU predicts
    MOST_ASKED = 256  # tours in one call of the vector loop
    # Strips for trials. An offer takes two: one keeps its best trial while the other holds the next.
    OUTER_BENCH = 0
    INNER_BENCH = 2  # for an offer that is made within another: of a chain's member, or of a swap's leaver
    SPARE_BENCH = 4
    BENCH = 5

ctypedef struct Settings:  # see Parameters in master/schemes/auto/parameters.py
    double sold, split, split_growth, blink, relink, refit, clear, overloaded
    int longest, neighbours, swaps

ctypedef struct Near:  # the tours of an item's neighbours, looked up again every few uses
    short count, uses_left
    int slots[NEAR_TOURS]

ctypedef struct Asked:
    Strip* strips[MOST_ASKED]
    int count

ctypedef struct Offer:  # the best place so far
    Strip* strip  # a draft, a strip of the plan, or a blank; NULL for none
    double price  # while there is none, the bound
    int stop, after
    int second, second_after  # a further node that goes in with the stop, or -1
    Strip* result  # the strip as it would be, if a trial has built that; else NULL
    Strip* bench

ctypedef struct Loosened:  # a stop that is sold without the rest of its bundle, and so stays in its tour
    int stop
    Strip* draft

ctypedef struct Search:
    StripContext context
    PlanState* state  # its tours hold the strips' nodes and exact costs, but no summaries
    const Data* data
    Strip* strips  # per slot
    Strip* blanks  # per kind, an empty strip to ask for prices
    Query query
    PairScan scan
    bint reversible
    bint tight  # windows, more than places, decide the order of the stops
    bint detours  # travel comes from matrices, in which a detour may be the only way
    bint reloads
    Settings settings
    Chance chance
    double scale  # the cost of a short leg
    double boost  # where a strain outweighs all cost, what it makes of a leg's price; else 1
    double fine  # per unit of overload; HARD forbids it
    double* absences  # while squeezing: per item, how many rounds it has been absent; else NULL
    double rent  # what leaving a required stop out costs at first; 0 where no cost can buy that
    int tour_limit
    int most_asked  # tours, for a stop that fits in no near one
    int focus, focus_size  # seeds come from so many items, from this one on; see `draw_item`
    int dwell
    Near* near
    float* rooms  # per slot, the free capacity; NO_ROOM for a free slot, a drafted one and slot -1
    int* draft_of  # per slot, or -1
    # The round
    Strip drafts[MOST_DRAFTS]
    Strip bench[BENCH]
    int slots[MOST_DRAFTS]
    int draft_count
    int sold[MOST_SOLD]
    int sold_count
    int unsold[MOST_SOLD]  # what nobody bought
    int unsold_count
    long long* sold_in  # per item, the last round that sold it
    Loosened loosened[MOST_SOLD]
    int loosened_count
    long long* loosened_in  # like `sold_in`, per node
    double more_demand  # of the order's other pieces, for which a tour is to have room too
    long long round
    double change  # in cost, fines and lost prizes, if the round ended here with nothing left to buy
    double loss  # likewise, in the weight of absent items
    double threshold

cdef extern from *:
    """
    #define TM_HARD 1e30
    #define TM_ANY_PRICE 1e20
    #define TM_NO_ROOM (-__builtin_inff())
    """
    const double HARD "TM_HARD"
    const double ANY_PRICE "TM_ANY_PRICE"
    const float NO_ROOM "TM_NO_ROOM"


cdef inline Offer no_offer(Search* search, double bound, int bench) noexcept nogil:
    return Offer(NULL, bound, -1, 0, -1, 0, NULL, &search.bench[bench])


cdef inline double weight_of(const Search* search, int item) noexcept nogil:
    if search.rent:
        return 0
    return search.data.nodes[item].weight * (search.absences[item] if search.absences else 1)


cdef inline double forfeit_of(const Search* search, int item) noexcept nogil:
    """What leaving it out adds to the cost."""
    cdef const Node* node = search.data.nodes + item
    if not search.rent:
        return node.prize
    return node.prize + search.rent * node.weight * (1 + search.absences[item] / RENT_DOUBLES)


cdef inline int draw_item(Search* search) noexcept nogil:
    """Near items have near numbers. Rounds that stay in one area for a while find their legs in the cache."""
    cdef int at = search.focus + draw_below(&search.chance, search.focus_size)
    return search.state.items[at - search.state.item_count * (at >= search.state.item_count)]


cdef inline Strip* draft_from(Search* search, int slot, const Strip* source) noexcept nogil:
    cdef Strip* draft = search.drafts + search.draft_count
    search.slots[search.draft_count] = slot
    search.draft_of[slot], search.rooms[slot] = search.draft_count, NO_ROOM
    search.draft_count += 1
    copy_strip(&search.context, draft, source)
    return draft


cdef inline bint is_draft(const Search* search, const Strip* strip) noexcept nogil:
    return search.drafts <= strip < search.drafts + MOST_DRAFTS


cdef inline Strip* drafted(Search* search, Strip* strip) noexcept nogil:
    """The draft of an asked strip, which may be a draft already."""
    if is_draft(search, strip):
        return strip
    return draft_from(
        search, open_slot(search.state, strip.kind) if has_no_stops(strip) else strip - search.strips, strip
    )


cdef inline void post(Search* search, int slot) noexcept nogil:
    """Opens a slot to buyers again."""
    cdef const Strip* strip = search.strips + slot
    search.draft_of[slot], search.rooms[slot] = -1, NO_ROOM if has_no_stops(strip) else room_in(strip)
