"""The parts of editing a strip that are too long to inline."""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from tourmarket.kernel.compile.data cimport SLACK, Data, Kind, fetch_legs, may_serve
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.plan.strip cimport Tariff, Totals, has_no_stops, kind_of, room_in, span
from tourmarket.kernel.plan.tour cimport path_value
from tourmarket.kernel.rules.backhauls cimport keeps_backhauls_last
from tourmarket.kernel.rules.clock cimport cost_if_on_time, keep_times, set_ends
from tourmarket.kernel.rules.company cimport goods_in, keeps_goods_apart, keeps_neighbours
from tourmarket.kernel.rules.loads cimport note_loads
from tourmarket.kernel.rules.reloads cimport note_trips
from tourmarket.kernel.rules.rides cimport keeps_rides
from tourmarket.kernel.rules.segment cimport SUMMED_LOADS
from tourmarket.kernel.rules.strain cimport overtime_at, restrain
from tourmarket.kernel.rules.walk cimport may_reload, walk


cdef inline bint keeps_caps(Strip* strip) noexcept nogil:
    """Also notes what they leave."""
    cdef const Tariff* tariff = strip.tariff
    cdef Totals* total = &strip.total
    cdef double travel = total.drive * tariff.pace, on_duty
    total.spare_length, total.spare_travel = tariff.max_length - total.length, tariff.max_travel - travel
    total.spare_time = tariff.max_duration - (travel + total.work + total.setups + total.idle - total.slowed)
    if tariff.own_driving_times:  # its columns may lack the break that a further stop makes necessary
        on_duty = travel + total.work + total.idle
        total.spare_time = smaller(total.spare_time, tariff.closes - tariff.opens - on_duty)
    return (
        (total.spare_length >= 0) & (total.spare_travel >= 0) & (total.spare_time >= 0)
        & (total.duration <= tariff.max_duration + total.slowed)
    )


cdef void clear_totals(const StripContext* context, Strip* strip) noexcept nogil:
    cdef double surcharge = strip.total.surcharge
    memset(&strip.total, 0, sizeof(Totals))
    strip.total.surcharge, strip.total.first_backhaul, strip.total.idle = surcharge, 1, strip.tariff.resting
    strip.total.spare_length = strip.total.spare_travel = strip.total.spare_time = INFINITY
    if context.clocked:
        set_ends(context, strip)


cdef bint rebuild(const StripContext* context, Strip* strip, int kind) noexcept nogil:
    cdef const Data* data = context.data
    cdef bint allowed = True
    cdef int at, node
    strip.kind, strip.tariff = kind, context.tariffs + kind
    strip.clean_head = strip.clean_tail = 1
    clear_totals(context, strip)
    set_node(context, strip, 0, data.kinds[kind].start)
    set_node(context, strip, strip.size - 1, data.kinds[kind].end)
    for at in range(1, strip.size):
        node = strip.node[at]
        add_leg(strip, at - 1, span(context, strip.tariff, strip.node[at - 1], node))
        if at < strip.size - 1:
            set_node(context, strip, at, node)
            count_stop(context, strip, node, 1)
            if context.tolled:
                allowed &= may_serve(data.kinds + kind, node) if data.nodes[node].role else (
                    may_reload(data.kinds + kind, node, strip.total.reloads)
                )
    return allowed


cdef double exact_cost(const StripContext* context, const Strip* strip) noexcept nogil:
    cdef const Data* data = context.data
    cdef Kind roomier
    if has_no_stops(strip):
        return 0
    fetch_legs(data, kind_of(strip.tariff), strip.node, strip.size)
    if strip.tariff.simple and context.clocked and not strip.tariff.moving_loads:
        return cost_if_on_time(data, strip)
    if room_in(strip) >= 0:
        return path_value(data, kind_of(strip.tariff), strip.node, strip.size, INFINITY)
    roomier = kind_of(strip.tariff)[0]
    memcpy(context.loads, roomier.capacity, max(data.dimensions, <int>SUMMED_LOADS) * sizeof(double))
    context.loads[0], roomier.capacity = strip.total.load + SLACK, context.loads
    return path_value(data, &roomier, strip.node, strip.size, INFINITY)


cdef bint keeps_time_exactly(const StripContext* context, const Strip* strip) noexcept nogil:
    cdef Kind unpriced = kind_of(strip.tariff)[0]
    if not context.data.journey or room_in(strip) < 0:
        return exact_cost(context, strip) < INFINITY
    if unpriced.caps.travel == INFINITY:
        unpriced.travel_cost, unpriced.short_enough = 0, unpriced.caps.duration
        unpriced.timed = unpriced.caps.duration < INFINITY
    return walk(context.data, &unpriced, strip.node, strip.size) < INFINITY


cdef bint keeps_company(const Data* data, Strip* strip) noexcept nogil:
    if data.goods:
        strip.total.goods = goods_in(data, strip.node, strip.size, 0)
    return keeps_neighbours(data, strip.node, strip.size) and keeps_goods_apart(data, strip.node, strip.size)


cdef bint reckon_rules(const StripContext* context, Strip* strip) noexcept nogil:
    cdef const Tariff* tariff = strip.tariff
    cdef Totals* total = &strip.total
    cdef double exact
    if has_no_stops(strip):  # an unused vehicle does not even drive from its start to its end
        clear_totals(context, strip)
        strip.gap[0] = strip.drive[0] = 0
        keeps_caps(strip)
        if context.layout.load:
            strip.load[0] = 0
        if context.layout.trip:
            strip.trip[0] = 0
    else:
        total.cost = sum_of_prices(strip)
        if not total.cost < INFINITY or (context.backhauls and not keeps_backhauls_last(context.data, strip)):
            return False
        if (context.data.keys or context.data.goods) and not keeps_company(context.data, strip):
            return False
        if context.clocked and not keep_times(context, strip):
            return False
        if tariff.rare and tariff.timed and not context.clocked:
            total.duration = total.drive * tariff.pace + total.work
        if not keeps_caps(strip) or (tariff.rides and not keeps_rides(context, strip)):
            return False
        if context.layout.load:
            note_loads(context, strip)
        if kind_of(tariff).reload_depot_count:
            note_trips(context, strip)
        total.cost += total.lateness + tariff.task_cost * total.setups
        if tariff.durations:
            total.cost += <double>tariff.duration_cost * total.duration
            total.cost += tariff.completion_cost * larger(
                <double>total.end - tariff.opens, strip.tail[0] + total.idle
            )
        if tariff.in_traffic:
            total.cost += total.slowed * kind_of(tariff).travel_cost
        if tariff.overtime_cost:
            total.overtime = overtime_at(strip, total.duration)
            total.cost += total.overtime
        if tariff.walked:
            exact = exact_cost(context, strip)
            total.hidden, total.cost = exact - total.cost, exact
            if exact == INFINITY:
                return False
        total.strain = 0
        if context.strain.measure:
            restrain(context, strip)
    strip.clean_head = strip.clean_tail = strip.size
    return True
