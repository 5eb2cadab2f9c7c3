"""What a tour asks of any stop before a place is looked for: who may bid, on which gaps, and at what toll."""

from tourmarket.kernel.compile.data cimport may_serve
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.plan.strip cimport Query, Strip, Tariff, has_no_stops, kind_of, room_in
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
    """Puts all free gaps on offer for so much more work, and notes what the caps leave of length and travel."""
    cdef const Tariff* tariff = strip.tariff
    cdef double travel = strip.total.drive * tariff.pace
    cdef double busy = strip.total.work + strip.total.setups + tariff.resting + work - relief
    strip.first, strip.last, strip.vetted = kind_of(tariff).locked_count, strip.size - 2, not tariff.moving_loads
    strip.spare_length = tariff.max_length - strip.total.length
    strip.spare_travel = smaller(tariff.max_travel, tariff.max_duration - busy) - travel
    strip.relief, strip.loose = relief, (relief > 0) | tariff.loose
    strip.toll -= strip.total.hidden + tariff.task_cost * relief


cdef inline void open_gaps_to(const Search* search, Strip* strip, int stop) noexcept nogil:
    open_gaps(strip, strip.tariff.customers[stop].work, relief_by(strip, stop))
    if search.context.backhauls:
        narrow_to_role(search.data, strip, stop)


cdef inline void set_terms(const Search* search, Asked* asked, int stop) noexcept nogil:
    """Those that cannot take the stop at all drop out."""
    cdef double demand = search.context.customers[stop].demand
    cdef Strip* strip
    cdef int i, kept = 0
    for i in range(asked.count):
        strip = asked.strips[i]
        strip.toll = fine_for(search, strip, demand) + strip.tariff.fixed * has_no_stops(strip)
    if search.context.tolled:
        for i in range(asked.count):
            strip = asked.strips[kept] = asked.strips[i]
            strip.toll += toll_for(search, strip, stop)
            kept += holds_amounts(&search.context, strip, stop) & may_serve(kind_of(strip.tariff), stop)
        asked.count = kept
    if not search.context.bare:
        for i in range(asked.count):
            open_gaps_to(search, asked.strips[i], stop)


cdef inline void sift(Search* search, Asked* asked, int stop, double bound) noexcept nogil:
    """The lowest bid is left in `search.query`."""
    cdef Query* query = &search.query
    query.stop, query.place, query.price = stop, search.context.customers + stop, bound
    search.context.lanes.sift(asked.strips, asked.count, query)
