"""What a tour asks of any stop before a place is looked for: who may bid, on which gaps, and at what toll."""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport SLACK, Data, may_serve, toll_of
from tourmarket.kernel.extremes cimport larger, smaller, smaller_float
from tourmarket.kernel.plan.strip cimport Query, Strip, has_no_stops, kind_of, room_in
from tourmarket.kernel.rules.backhauls cimport narrow_to_role
from tourmarket.kernel.rules.company cimport clashes
from tourmarket.kernel.rules.loads cimport holds_amounts
from tourmarket.kernel.rules.strain cimport strain_by
from tourmarket.kernel.search.strings.round cimport Asked, Search


cdef inline double fine_for(const Search* search, const Strip* strip, double demand) noexcept nogil:
    return (search.fine + strip.total.surcharge) * smaller(larger(demand - room_in(strip), 0), demand)


cdef inline double toll_for(const Search* search, const Strip* strip, int stop) noexcept nogil:
    """What serving the stop costs wherever it goes."""
    cdef double toll = strip.tariff.task_cost * strip.tariff.customers[stop].work
    if search.data.shares and search.context.strain.measure == search.data.balance:
        toll += strain_by(&search.context, strip, search.data.shares[stop])
    return toll + toll_of(search.data, kind_of(strip.tariff), stop)


cdef inline bint admits(const Search* search, const Strip* strip, int stop) noexcept nogil:
    """Whatever the loads."""
    if search.data.goods and clashes(search.data, strip.node, strip.size, strip.total.goods, stop):
        return False
    return may_serve(kind_of(strip.tariff), stop)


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


cdef inline void narrow_to_leader(const Data* data, Strip* strip, int stop) noexcept nogil:
    while strip.first <= strip.last and data.keys[strip.node[strip.first]] != data.behind[stop]:
        strip.first += 1
    while strip.last >= strip.first and data.keys[strip.node[strip.last]] != data.behind[stop]:
        strip.last -= 1


cdef inline void open_gaps_to(const Search* search, Strip* strip, int stop) noexcept nogil:
    open_gaps(strip, strip.tariff.customers[stop].work, relief_by(strip, stop))
    strip.fullest_trip = INFINITY
    if search.reloads and kind_of(strip.tariff).reload_depot_count:
        strip.fullest_trip = kind_of(strip.tariff).capacity[0] + SLACK - search.context.customers[stop].demand
        strip.fullest_trip -= search.more_demand
    if search.context.backhauls:
        narrow_to_role(search.data, strip, stop)
    if strip.tariff.rides:
        strip.ride = strip.tariff.rides[stop] if search.data.boards_at[stop] < 0 else INFINITY
    if search.data.behind and search.data.behind[stop] >= 0:
        narrow_to_leader(search.data, strip, stop)


cdef inline void set_terms(const Search* search, Asked* asked, int stop) noexcept nogil:
    """Those that cannot take the stop at all drop out."""
    cdef double demand = search.context.customers[stop].demand, toll
    cdef Strip* strip
    cdef int i, kept = 0
    if search.context.tolled:
        for i in range(asked.count):
            strip = asked.strips[kept] = asked.strips[i]
            kept += holds_amounts(&search.context, strip, stop) & admits(search, strip, stop)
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
