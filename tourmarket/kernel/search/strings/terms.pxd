"""What a tour asks of any stop before a place is looked for: who may bid, on which gaps, and at what toll."""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport SLACK, may_serve
from tourmarket.kernel.extremes cimport larger, smaller, smaller_float
from tourmarket.kernel.plan.strip cimport Query, Strip, has_no_stops, kind_of, room_in
from tourmarket.kernel.rules.backhauls cimport narrow_to_role
from tourmarket.kernel.rules.loads cimport holds_amounts
from tourmarket.kernel.search.strings.round cimport Asked, Search


cdef inline double fine_for(const Search* search, const Strip* strip, double demand) noexcept nogil:
    return (search.fine + strip.total.surcharge) * smaller(larger(demand - room_in(strip), 0), demand)


cdef inline double toll_for(const Search* search, const Strip* strip, int stop) noexcept nogil:
    """What serving the stop costs wherever it goes."""
    return strip.tariff.task_cost * strip.tariff.customers[stop].work + search.data.nodes[stop].toll


cdef inline float relief_by(const Strip* strip, int stop) noexcept nogil:
    return strip.tariff.relief[stop] if strip.tariff.relief else 0


cdef inline void open_gaps(Strip* strip, float work, float relief) noexcept nogil:
    """Puts all free gaps on offer for so much more work, and notes what travel the caps leave."""
    strip.first, strip.last = strip.tariff.first_gap, strip.size - 2
    strip.spare_travel = smaller_float(strip.total.spare_travel, strip.total.spare_time - work + relief)
    strip.relief, strip.loose, strip.vetted = (
        relief, (relief > 0) | strip.tariff.loose, not strip.tariff.vetting
    )
    strip.toll -= strip.total.hidden + <float>strip.tariff.task_cost * relief


cdef inline void open_gaps_to(const Search* search, Strip* strip, int stop) noexcept nogil:
    open_gaps(strip, strip.tariff.customers[stop].work, relief_by(strip, stop))
    strip.fullest_trip = INFINITY
    if search.reloads and kind_of(strip.tariff).reload_depot_count:
        strip.fullest_trip = kind_of(strip.tariff).capacity[0] + SLACK - search.context.customers[stop].demand
    if search.context.backhauls:
        narrow_to_role(search.data, strip, stop)


cdef inline void set_terms(const Search* search, Asked* asked, int stop) noexcept nogil:
    """Those that cannot take the stop at all drop out."""
    cdef double demand = search.context.customers[stop].demand, toll
    cdef Strip* strip
    cdef int i, kept = 0
    if search.context.tolled:
        for i in range(asked.count):
            strip = asked.strips[kept] = asked.strips[i]
            kept += holds_amounts(&search.context, strip, stop) & may_serve(kind_of(strip.tariff), stop)
        asked.count = kept
    for i in range(asked.count):
        strip = asked.strips[i]
        toll = fine_for(search, strip, demand) + strip.tariff.fixed * has_no_stops(strip)
        strip.toll = toll + toll_for(search, strip, stop) if search.context.tolled else toll
        if not search.context.bare:
            open_gaps_to(search, strip, stop)


cdef inline void sift(Search* search, Asked* asked, int stop, double bound) noexcept nogil:
    """The lowest bid is left in `search.query`."""
    cdef Query* query = &search.query
    query.stop, query.place, query.price = stop, search.context.customers + stop, bound
    search.context.lanes.sift(asked.strips, asked.count, query)
