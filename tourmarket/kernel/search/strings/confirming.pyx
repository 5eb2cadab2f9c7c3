"""Sift, then confirm: places are taken in the order of their bounds, until the next bound cannot win."""

from libc.math cimport INFINITY

from tourmarket.kernel.chance cimport draw_share
from tourmarket.kernel.compile.data cimport Data, Kind, link_count, linked
from tourmarket.kernel.extremes cimport larger_float
from tourmarket.kernel.plan.strip cimport (
    Customer, Query, Strip, StripContext, Tariff, copy_strip, kind_of, span, span_into, swap_strips,
)
from tourmarket.kernel.rules.company cimport fits_between
from tourmarket.kernel.rules.loads cimport bar_overloads, fits_in_trip
from tourmarket.kernel.rules.traffic cimport Road, any_road, arrival_by, turn_into
from tourmarket.kernel.search.strings.pairs cimport offer_with_reload
from tourmarket.kernel.search.strings.round cimport ANY_PRICE, INNER_BENCH, no_offer
from tourmarket.kernel.search.strings.terms cimport set_terms, sift
from tourmarket.kernel.search.strings.trials cimport Place, free_bench, tie, try_place


cdef inline bint has_room(Search* search, Strip* strip, int stop, int after) noexcept nogil:
    """If not, none of the tour's bids is left that would fail in the same way."""
    if strip.vetted:
        return True
    if search.context.cargo and not strip.total.reloads and fits_in_trip(&search.context, strip, stop, after):
        return True
    bar_overloads(&search.context, strip, stop)
    return strip.bid[after] < INFINITY


cdef inline bint is_late_in_traffic(
    const StripContext* context, const Strip* strip, int stop, int after
) noexcept nogil:
    """The sieve has taken both legs at their quickest."""
    cdef const Tariff* tariff = strip.tariff
    cdef const Customer* customer = tariff.customers + stop
    cdef const Kind* kind = kind_of(tariff)
    cdef Road road = any_road(kind)
    cdef int before = strip.node[after], following = strip.node[after + 1]
    cdef float time, least = span_into(context, tariff, before, stop).drive * tariff.pace
    turn_into(&road, context.data, kind, before, stop, least)
    time = arrival_by(&road, strip.depart[after] + context.origin, 1) - context.origin
    if time > customer.hours.closes:
        return True
    time = larger_float(time, customer.hours.opens) + customer.work
    least = span(context, tariff, stop, following).drive * tariff.pace
    turn_into(&road, context.data, kind, stop, following, least)
    return arrival_by(&road, time + context.origin, 1) - context.origin > strip.latest[after + 1]


cdef inline bint is_exact(const Query* query, const Strip* strip) noexcept nogil:
    return not strip.tariff.tried or (strip.tariff.exact_if_tight and not query.any_loose)


cdef inline void confirm(
    Search* search, Asked* asked, int stop, Offer* best, double blink, bint in_chain
) noexcept nogil:
    cdef Query* query = &search.query
    cdef Place place
    sift(search, asked, stop, best.price)
    while query.strip >= 0:
        place = Place(asked.strips[query.strip], query.price, stop, query.after, -1, 0)
        if blink and draw_share(&search.chance) < blink:
            pass
        elif not fits_between(search.data, place.strip.node + place.after, stop):
            pass
        elif (
            place.strip.tariff.in_traffic
            and is_late_in_traffic(&search.context, place.strip, stop, place.after)
        ):
            pass
        elif in_chain or has_room(search, place.strip, stop, place.after):
            if not in_chain and is_exact(query, place.strip):
                best[0] = Offer(place.strip, place.bound, stop, place.after, -1, 0, NULL, best.bench)
                break
            try_place(search, &place, best, in_chain)
            if best.price <= place.bound + tie(search):
                break
        place.strip.bid[place.after] = INFINITY
        query.price = best.price - tie(search) * (best.strip != NULL)
        search.context.lanes.lowest_bid(asked.strips, asked.count, query)
    if search.reloads:
        offer_with_reload(search, asked, stop, best)


cdef void confirm_places(Search* search, Asked* asked, int stop, Offer* best, double blink) noexcept nogil:
    confirm(search, asked, stop, best, blink, False)


cdef int behind_predecessors(const Data* data, const Strip* strip, int stop) noexcept nogil:
    cdef int first = strip.first, i, at
    for i in range(link_count(data.predecessors, stop)):
        for at in range(first + 1, strip.size - 1):
            if strip.node[at] == linked(data.predecessors, stop)[i]:
                first = at
    return first


cdef bint place_chain(Search* search, Strip* strip, int item, bint earliest) noexcept nogil:
    """One member after the other, each behind its predecessors: at its cheapest place, or its earliest."""
    cdef const Data* data = search.data
    cdef Asked asked
    cdef Offer best
    cdef int i, stop, first, last
    for i in range(link_count(data.members, item)):
        stop, best = linked(data.members, item)[i], no_offer(search, ANY_PRICE, INNER_BENCH)
        asked.strips[0], asked.count = strip, 1
        set_terms(search, &asked, stop)
        first, last = behind_predecessors(data, strip, stop), strip.last
        while asked.count and first <= last and not best.strip:
            strip.first, strip.last = first, first if earliest else last
            confirm(search, &asked, stop, &best, 0, True)
            first = strip.last + 1
        if not best.strip:
            return False
        swap_strips(strip, best.result)
    return True


cdef void offer_chain(Search* search, Asked* asked, int item, Offer* best) noexcept nogil:
    cdef Strip* trial
    cdef double price
    cdef int i, earliest
    for i in range(asked.count):
        for earliest in range(2):
            trial = free_bench(best)
            copy_strip(&search.context, trial, asked.strips[i])
            if place_chain(search, trial, item, earliest):
                price = trial.total.cost - asked.strips[i].total.cost
                if price < best.price:
                    best[0] = Offer(asked.strips[i], price, item, 0, -1, 0, trial, best.bench)
