"""Two nodes that go into a tour together: a vector pass for both ends, combined over what survives."""

from libc.math cimport INFINITY

from tourmarket.kernel.chance cimport draw_share
from tourmarket.kernel.compile.data cimport Data, Kind
from tourmarket.kernel.extremes cimport larger_float
from tourmarket.kernel.plan.strip cimport (
    Customer, EndScan, PairScan, Span, Strip, Tariff, has_no_stops, kind_of, room_in, span, span_into,
)
from tourmarket.kernel.rules.company cimport fits_between, keeps_goods_apart, may_follow
from tourmarket.kernel.rules.loads cimport amounts_of, bar_shipment, load_with_room
from tourmarket.kernel.rules.reloads cimport splits_well
from tourmarket.kernel.rules.strain cimport price_of_lasting
from tourmarket.kernel.search.strings.round cimport is_draft
from tourmarket.kernel.search.strings.terms cimport admits, open_gaps, relief_by, toll_for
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


cdef inline float price_of_time(const Search* search, const Strip* strip, float added) noexcept nogil:
    """At least what so much more work and travel cost in duration: waiting may absorb them."""
    cdef const Tariff* tariff = strip.tariff
    if not tariff.durations:
        return price_of_lasting(&search.context, strip, added) if tariff.timed else 0
    cdef float busy = strip.tail[0] + strip.total.idle, floor = -INFINITY if strip.loose else 0
    cdef float longer = larger_float(busy + added - strip.total.duration, floor)
    return (
        tariff.duration_cost * longer + price_of_lasting(&search.context, strip, longer)
        + tariff.completion_cost * larger_float(busy + added - strip.total.completion, floor)
    )


cdef inline bint parts_neighbours(const Data* data, const Place* place) noexcept nogil:
    """Whether it breaks a rule on which stop follows which."""
    cdef const int* nodes = place.strip.node
    if place.after < place.second_after:
        return not (
            fits_between(data, nodes + place.after, place.stop)
            and fits_between(data, nodes + place.second_after, place.second)
        )
    return not (
        may_follow(data, nodes[place.after], place.stop) and may_follow(data, place.stop, place.second)
        and may_follow(data, place.second, nodes[place.after + 1])
    )


cdef inline bint strains_rides(const Strip* strip, int gap, float added) noexcept nogil:
    return strip.tariff.rides != NULL and not strip.loose and added > strip.leeway[gap]


cdef inline void consider(Tender* tender, Place place) noexcept nogil:
    cdef const Tariff* tariff = place.strip.tariff
    cdef bint is_intricate = tender.search.context.backhauls or tender.search.context.strain.measure
    if not place.bound < tender.best.price:
        return
    if tender.search.data.keys and parts_neighbours(tender.search.data, &place):
        return
    if tender.blink and draw_share(&tender.search.chance) < tender.blink:
        return
    if tender.plain and not (tariff.tried or tariff.jumpy or tariff.durations or is_intricate):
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


cdef inline bint fits_ride(const Search* search, const Strip* strip, int gap, float ride) noexcept nogil:
    """For the second stop in this gap, with so much of its own ride left."""
    cdef const EndScan* two = &search.scan.ends[1]
    if strains_rides(strip, gap, two.slower[gap] + strip.tariff.customers[two.stop].work - strip.relief):
        return False
    return (
        span_into(&search.context, strip.tariff, strip.node[gap], two.stop).drive * strip.tariff.pace <= ride
    )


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
    cdef float ride = INFINITY  # what is left of it, on leaving the first stop and then each other
    if strains_rides(strip, after, one.slower[after] + tariff.customers[one.stop].work - strip.relief):
        return
    if tariff.rides and tender.search.data.boards_at[two.stop] == one.stop:
        ride = tariff.rides[two.stop] - tariff.customers[two.stop].work
        ride -= span(&tender.search.context, tariff, one.stop, strip.node[after + 1]).drive * tariff.pace
    for at in range(after + 1, strip.last + 1):
        if clocked:
            customer = tariff.customers + strip.node[at]
            time = larger_float(time, customer.hours.opens)
            if time > customer.hours.closes or time > closes:
                return
            time, ride = time + customer.work, ride - customer.work
            if ride < 0:
                return
        if (room < INFINITY and strip.load[at] > room) or is_barred(tender, strip, at):
            return
        if two.price[at] < INFINITY and (not clocked or time <= two.time[at]):
            slower = one.slower[after] + two.slower[at]
            if (
                slower <= strip.spare_travel
                and one.longer[after] + two.longer[at] <= strip.total.spare_length
                and (not tariff.rides or fits_ride(tender.search, strip, at, ride))
            ):
                bound = price + two.price[at] + price_of_time(tender.search, strip, slower + work)
                consider(tender, Place(strip, bound, one.stop, after, two.stop, at))
        time, ride = time + strip.drive[at] * tariff.pace, ride - strip.drive[at] * tariff.pace


cdef inline void set_end(Search* search, const Strip* strip, int end, int stop, int other) noexcept nogil:
    cdef Span leg = span(&search.context, strip.tariff, stop, other)
    cdef EndScan* scan = &search.scan.ends[end]
    scan.stop, scan.length, scan.drive = stop, leg.length, leg.drive


cdef inline float least_time_price(const Search* search, const Strip* strip) noexcept nogil:
    """In a loose strip, lateness and duration may even fall."""
    if not strip.loose:
        return 0
    if not strip.tariff.durations:
        return -strip.total.lateness - strip.total.overtime
    return price_of_time(search, strip, -strip.tail[0]) - strip.total.lateness


cdef inline void combine(Tender* tender, Strip* strip, float work) noexcept nogil:
    cdef const PairScan* scan = &tender.search.scan
    cdef const EndScan* one = scan.ends
    cdef float toll = strip.toll - strip.total.lateness * strip.loose, bound
    cdef float least = strip.toll + least_time_price(tender.search, strip)
    cdef int at
    if least + scan.least < tender.best.price:
        for at in range(strip.first, strip.last + 1):
            if (
                least + scan.price[at] < tender.best.price and not is_barred(tender, strip, at)
                and not strains_rides(strip, at, scan.slower[at] + work)
            ):
                bound = toll + scan.price[at] + price_of_time(tender.search, strip, scan.slower[at] + work)
                consider(tender, Place(strip, bound, one.stop, at, one[1].stop, at))
    if tender.search.data.behind and tender.search.data.behind[one[1].stop] >= 0:
        return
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
    cdef bint fits = admits(search, strip, first) & admits(search, strip, second)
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
    cdef int[2] both = [first, second]
    if not keeps_goods_apart(search.data, both, 2):
        return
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
    cdef float least = strip.toll + least_time_price(tender.search, strip)
    cdef float toll = strip.toll - strip.total.lateness, bound
    cdef float work = strip.tariff.customers[ends.stop].work - strip.relief
    cdef int at
    for at in range(strip.first, strip.last + 1):
        if (
            least + one.price[at] < tender.best.price
            and splits_well(&tender.search.context, strip, ends.stop, at, stop_first)
        ):
            bound = toll + one.price[at] + price_of_time(tender.search, strip, one.slower[at] + work)
            consider(tender, Place(strip, bound, one.stop, at, ends[stop_first].stop, at))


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
            search.scan.bound = best.price - strip.toll - least_time_price(search, strip)
            if search.context.lanes.scan_reload(strip, &search.query, &search.scan):
                consider_reloads(&tender, strip, True)
                consider_reloads(&tender, strip, False)
    try_shortlist(&tender)
