"""Which served item should make way for an absent one, as in Nagata and Kobayashi's ejection search."""

from libc.math cimport INFINITY

from tourmarket.kernel.chance cimport draw_below, draw_share
from tourmarket.kernel.plan.editing cimport reckon, take_out
from tourmarket.kernel.plan.strip cimport Strip, copy_strip, has_no_stops
from tourmarket.kernel.search.strings.buying cimport collect
from tourmarket.kernel.search.strings.offers cimport look_around
from tourmarket.kernel.search.strings.round cimport (
    OUTER_BENCH, SPARE_BENCH, Asked, Near, Offer, forfeit_of, no_offer,
)

cdef enum:
    TOURS = 6  # that are tried
    MOST_TRIED = 24  # stops of each

cdef double FAR_TOURS = 0.4  # their share of those that are tried


cdef double price_without(
    Search* search, const Strip* strip, int leaver, int item, double bound
) noexcept nogil:
    """What taking the item in place of the leaver adds to the cost; infinite from the bound on."""
    cdef Strip* trial = search.bench + <int>SPARE_BENCH
    cdef Asked asked
    cdef int at
    copy_strip(&search.context, trial, strip)
    for at in range(strip.size - 2, 0, -1):
        if search.data.nodes[strip.node[at]].item == leaver:
            take_out(&search.context, trial, at, 1)
    if has_no_stops(trial) or not reckon(&search.context, trial):
        return INFINITY
    cdef double saved = strip.total.cost - trial.total.cost
    cdef Offer best = no_offer(search, bound + saved, OUTER_BENCH)
    asked.strips[0], asked.count = trial, 1
    collect(search, &asked, item, &best)
    return best.price - saved if best.strip else INFINITY


cdef int cheapest_to_eject(Search* search, int item) noexcept nogil:
    """By the cost of the exchange and the leaver's rent. -1 if no tour can do it with one."""
    cdef const Near* near = search.near + item
    cdef const Strip* strip
    cdef double least = forfeit_of(search, item) + search.threshold, rent, price
    cdef int chosen = -1, first, stops, at, leaver
    look_around(search, item)
    for _ in range(min(search.state.slot_count, TOURS)):
        if near.count and draw_share(&search.chance) > FAR_TOURS:
            strip = search.strips + near.slots[draw_below(&search.chance, near.count)]
        else:
            strip = search.strips + draw_below(&search.chance, search.state.slot_count)
        stops = 0 if has_no_stops(strip) else strip.size - 2
        first = draw_below(&search.chance, stops)
        for at in range(first, first + min(stops, MOST_TRIED)):
            leaver = strip.node[1 + at % stops]
            if search.data.nodes[leaver].item == leaver:
                rent = forfeit_of(search, leaver)
                price = rent + price_without(search, strip, leaver, item, least - rent)
                if price < least:
                    chosen, least = leaver, price
    return chosen
