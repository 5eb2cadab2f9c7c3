"""Two nodes that go into a tour together: a vector pass for both ends, combined over what survives."""

from libc.math cimport INFINITY

from tourmarket.kernel.chance cimport draw_share
from tourmarket.kernel.compile.data cimport Data, Kind, may_serve
from tourmarket.kernel.extremes cimport larger_float
from tourmarket.kernel.plan.strip cimport (
    Customer, EndScan, PairScan, Span, Strip, Tariff, has_no_stops, kind_of, room_in, span,
)
from tourmarket.kernel.rules.loads cimport amounts_of, bar_shipment, load_with_room
from tourmarket.kernel.rules.reloads cimport splits_well
from tourmarket.kernel.search.strings.round cimport is_draft
from tourmarket.kernel.search.strings.terms cimport open_gaps, relief_by, toll_for
from tourmarket.kernel.search.strings.trials cimport Place, tie, try_place

cdef enum:
    SHORTLIST = 24

ctypedef struct Tender:  # one call for offers
    Search* search
    Offer* best
    double blink
    bint plain  # the loads are those of a shipment and no more, so that `bar_shipment` judges them
    Place places[SHORTLIST]  # that await a trial
    int count


cdef void try_shortlist(Tender* tender) noexcept nogil:
    cdef Place* places = tender.places
    cdef int i, lowest
    while tender.count:
        lowest = 0
        for i in range(1, tender.count):
            lowest = i if places[i].bound < places[lowest].bound else lowest
        if not places[lowest].bound < tender.best.price - tie(tender.search) * (tender.best.strip != NULL):
            break
        try_place(tender.search, places + lowest, tender.best, not tender.plain)
        tender.count -= 1
        places[lowest] = places[tender.count]
    tender.count = 0


cdef inline float price_of_time(const Strip* strip, float added) noexcept nogil:
    """At least what so much more work and travel cost in duration: waiting may absorb them."""
    cdef const Tariff* tariff = strip.tariff
    if not tariff.durations:
        return 0
    cdef float busy = strip.tail[0] + tariff.resting, floor = -INFINITY if strip.loose else 0
    return (
        tariff.duration_cost * larger_float(busy + added - strip.total.duration, floor)
        + tariff.completion_cost * larger_float(busy + added - strip.total.completion, floor)
    )


cdef inline void consider(Tender* tender, Place place) noexcept nogil:
    cdef const Tariff* tariff = place.strip.tariff
    cdef bint backhauls = tender.search.context.backhauls
    if not place.bound < tender.best.price:
        return
    if tender.blink and draw_share(&tender.search.chance) < tender.blink:
        return
    if tender.plain and not (tariff.tried or tariff.jumpy or tariff.durations or backhauls):
        tender.best[0] = Offer(
            place.strip, place.bound, place.stop, place.after, place.second, place.second_after, NULL,
            tender.best.bench,
        )
        return
    tender.places[tender.count] = place
    tender.count += 1
    if tender.count == SHORTLIST:
        try_shortlist(tender)


cdef inline bint is_barred(Tender* tender, Strip* strip, int gap) noexcept nogil:
    if not (tender.plain and strip.tariff.moving_loads and tender.search.data.dimensions > 1):
        return False
    if not strip.vetted:
        bar_shipment(&tender.search.context, strip, tender.search.scan.ends[0].stop)
    return strip.bid[gap] != 0


cdef inline void follow(Tender* tender, Strip* strip, int after, float toll, float work) noexcept nogil:
    """With the first stop in this gap, drives on for as long as the second could still come."""
    cdef const EndScan* one = tender.search.scan.ends
    cdef const EndScan* two = one + 1
    cdef const Tariff* tariff = strip.tariff
    cdef const Customer* customer
    cdef bint clocked = tender.search.context.clocked
    cdef float time = one.time[after], price = toll + one.price[after], slower, bound
    cdef float closes = tariff.customers[two.stop].hours.closes, room = tender.search.scan.room
    cdef int at
    for at in range(after + 1, strip.last + 1):
        if clocked:
            customer = tariff.customers + strip.node[at]
            time = larger_float(time, customer.hours.opens)
            if time > customer.hours.closes or time > closes:
                return
            time += customer.work
        if (room < INFINITY and strip.load[at] > room) or is_barred(tender, strip, at):
            return
        if two.price[at] < INFINITY and (not clocked or time <= two.time[at]):
            slower = one.slower[after] + two.slower[at]
            if (
                slower <= strip.spare_travel
                and one.longer[after] + two.longer[at] <= strip.total.spare_length
            ):
                bound = price + two.price[at] + price_of_time(strip, slower + work)
                consider(tender, Place(strip, bound, one.stop, after, two.stop, at))
        time += strip.drive[at] * tariff.pace


cdef inline void set_end(Search* search, const Strip* strip, int end, int stop, int other) noexcept nogil:
    cdef Span leg = span(&search.context, strip.tariff, stop, other)
    cdef EndScan* scan = &search.scan.ends[end]
    scan.stop, scan.length, scan.drive = stop, leg.length, leg.drive


cdef inline float least_time_price(const Strip* strip) noexcept nogil:
    """In a loose strip, lateness and duration may even fall."""
    if not strip.loose:
        return 0
    if not strip.tariff.durations:
        return -strip.total.lateness
    return price_of_time(strip, -strip.tail[0]) - strip.total.lateness


cdef inline void combine(Tender* tender, Strip* strip, float work) noexcept nogil:
    cdef const PairScan* scan = &tender.search.scan
    cdef const EndScan* one = scan.ends
    cdef float toll = strip.toll - strip.total.lateness * strip.loose
    cdef float least = strip.toll + least_time_price(strip)
    cdef int at
    if least + scan.least < tender.best.price:
        for at in range(strip.first, strip.last + 1):
            if least + scan.price[at] < tender.best.price and not is_barred(tender, strip, at):
                consider(tender, Place(
                    strip, toll + scan.price[at] + price_of_time(strip, scan.slower[at] + work), one.stop, at,
                    one[1].stop, at,
                ))
    least += one[1].least
    if least + one.least < tender.best.price:
        for at in range(strip.first, strip.last):
            if least + one.price[at] < tender.best.price and not is_barred(tender, strip, at):
                follow(tender, strip, at, toll, work)


cdef inline bint may_take_both(
    const Search* search, const Strip* strip, int first, int second
) noexcept nogil:
    cdef const Customer* customers = search.context.customers
    cdef const double* one = amounts_of(&search.context, first)
    cdef const double* two = amounts_of(&search.context, second)
    cdef int i
    cdef bint fits = may_serve(kind_of(strip.tariff), first) & may_serve(kind_of(strip.tariff), second)
    for i in range(search.context.amount_count):
        fits &= strip.total.amounts[i] + one[i] + two[i] <= strip.tariff.limits[i]
    return fits & (customers[first].demand + customers[second].demand <= room_in(strip))


cdef inline bint is_plain_shipment(const Data* data, int first, int second) noexcept nogil:
    cdef Py_ssize_t one = <Py_ssize_t>first * data.dimensions, two = <Py_ssize_t>second * data.dimensions
    cdef int i
    for i in range(data.dimensions):
        if (
            data.delivery[one + i] or data.delivery[two + i] or data.returned[one + i]
            or data.returned[two + i]
        ):
            return False
        if data.pickup[one + i] != -data.pickup[two + i]:
            return False
    return True


cdef void offer_pair(
    Search* search, Asked* asked, int first, int second, Offer* best, double blink
) noexcept nogil:
    cdef Tender tender
    cdef Strip* strip
    cdef const Tariff* tariff = NULL
    cdef float work, relief
    cdef int i
    tender.search, tender.best, tender.blink, tender.count = search, best, blink, 0
    tender.plain = is_plain_shipment(search.data, first, second)
    search.scan.early, search.scan.ends[1].stop = 0, second
    for i in range(asked.count):
        strip = asked.strips[i]
        if may_take_both(search, strip, first, second):
            work = strip.tariff.customers[first].work + strip.tariff.customers[second].work
            relief = relief_by(strip, first) + relief_by(strip, second)
            strip.toll = strip.tariff.fixed * has_no_stops(strip)
            strip.toll += toll_for(search, strip, first) + toll_for(search, strip, second)
            open_gaps(strip, work, relief)
            if strip.tariff != tariff:
                tariff = strip.tariff
                set_end(search, strip, 0, first, second)
            search.scan.bound = best.price - strip.toll
            search.scan.room = load_with_room(&search.context, strip, first) if tender.plain else INFINITY
            if search.context.lanes.scan_pair(strip, &search.query, &search.scan):
                combine(&tender, strip, work - relief)
    try_shortlist(&tender)


cdef inline void consider_reloads(Tender* tender, Strip* strip, bint stop_first) noexcept nogil:
    cdef const EndScan* ends = tender.search.scan.ends
    cdef const EndScan* one = ends + (not stop_first)
    cdef float least = strip.toll + least_time_price(strip), toll = strip.toll - strip.total.lateness
    cdef float work = strip.tariff.customers[ends.stop].work - strip.relief
    cdef int at
    for at in range(strip.first, strip.last + 1):
        if (
            least + one.price[at] < tender.best.price
            and splits_well(&tender.search.context, strip, ends.stop, at, stop_first)
        ):
            consider(tender, Place(
                strip, toll + one.price[at] + price_of_time(strip, one.slower[at] + work), one.stop, at,
                ends[stop_first].stop, at,
            ))


cdef void offer_with_reload(Search* search, Asked* asked, int stop, Offer* best) noexcept nogil:
    cdef Tender tender
    cdef const Kind* kind
    cdef Strip* strip
    cdef const Tariff* tariff = NULL
    cdef float relief
    cdef int i, j
    # In a tour that has sold nothing a reload seldom pays, except for a stop that must be placed.
    cdef bint everywhere = search.loss < 0
    tender.search, tender.best, tender.blink, tender.count, tender.plain = search, best, 0, 0, False
    for i in range(asked.count):
        strip = asked.strips[i]
        kind = kind_of(strip.tariff)
        if not kind.reload_depot_count or strip.total.reloads >= kind.max_reloads or has_no_stops(strip):
            continue
        if not (everywhere or is_draft(search, strip)):
            continue
        # The first half of a split trip may no longer wait for a release, and the depot may spare a setup.
        strip.loose = True
        search.scan.early = INFINITY if strip.total.held and strip.tariff.jumpy else strip.total.held
        for j in range(kind.reload_depot_count):
            relief = relief_by(strip, kind.reload_depots[j])
            strip.relief += relief
            strip.spare_travel += relief
            strip.toll -= strip.tariff.task_cost * relief
            if strip.tariff != tariff or kind.reload_depot_count > 1:
                tariff = strip.tariff
                set_end(search, strip, 0, stop, kind.reload_depots[j])
                set_end(search, strip, 1, kind.reload_depots[j], stop)
            search.scan.bound = best.price - strip.toll - least_time_price(strip)
            if search.context.lanes.scan_reload(strip, &search.query, &search.scan):
                consider_reloads(&tender, strip, True)
                consider_reloads(&tender, strip, False)
    try_shortlist(&tender)
