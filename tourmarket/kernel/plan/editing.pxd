"""Changing a strip. Edits keep its legs and sums; `reckon` works out the rest, once for them all."""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport toll_of
from tourmarket.kernel.plan.strip cimport (
    SPHERE, TABLE, Customer, Span, Strip, StripContext, Tariff, has_no_stops, kind_of, reserve_strip, span,
    span_into,
)
from tourmarket.kernel.rules.clock cimport keep_windows
from tourmarket.kernel.rules.loads cimport add_amounts

# Works out legs and sums from the kind and the nodes. Whether the kind may call at them all.
cdef bint rebuild(const StripContext* context, Strip* strip, int kind) noexcept nogil
cdef bint reckon_rules(const StripContext* context, Strip* strip) noexcept nogil
# In double precision; infinite if a rule is broken, other than by an overload at the start.
cdef double exact_cost(const StripContext* context, const Strip* strip) noexcept nogil
# The same as a finite `exact_cost` for a tour whose loads fit, but sooner.
cdef bint keeps_time_exactly(const StripContext* context, const Strip* strip) noexcept nogil


cdef inline double sum_of_prices(const Strip* strip) noexcept nogil:
    """The cost without that of waiting, lateness and setups."""
    cdef const Tariff* tariff = strip.tariff
    return (
        tariff.fixed + strip.total.tolls + tariff.task_cost * strip.total.work
        + (tariff.rate * strip.total.length + tariff.drive_rate * strip.total.drive)
    )


cdef inline bint reckon(const StripContext* context, Strip* strip) noexcept nogil:
    """Brings times and cost up to date. Whether the tour keeps its rules, apart from those of loads."""
    if strip.clean_head >= strip.size:
        return True
    if not strip.tariff.simple or has_no_stops(strip):
        return reckon_rules(context, strip)
    strip.total.cost = sum_of_prices(strip)
    if not strip.total.cost < INFINITY or (context.clocked and not keep_windows(strip)):
        return False
    strip.clean_head = strip.clean_tail = strip.size
    return True


cdef inline void count_stop(const StripContext* context, Strip* strip, int stop, double sign) noexcept nogil:
    cdef const Customer* customer = strip.tariff.customers + stop
    strip.total.load += sign * customer.demand
    strip.total.work += sign * customer.work
    if context.tolled:
        strip.total.tolls += sign * toll_of(context.data, kind_of(strip.tariff), stop)
        strip.total.reloads += <int>sign * (context.data.nodes[stop].role == 0)
        add_amounts(context, strip, stop, sign)


cdef inline void set_node(const StripContext* context, Strip* strip, int at, int node) noexcept nogil:
    cdef const Customer* customer = strip.tariff.customers + node
    strip.node[at] = node
    if context.geometry.source == TABLE:
        strip.column[at] = customer.column
    else:
        strip.x[at], strip.y[at] = customer.x, customer.y
        if context.geometry.source == SPHERE:
            strip.z[at] = customer.z


cdef inline void add_leg(Strip* strip, int at, Span leg) noexcept nogil:
    strip.drive[at], strip.gap[at] = leg.drive, leg.length
    strip.total.length += leg.length
    strip.total.drive += leg.drive


cdef inline void open_gap(const StripContext* context, Strip* strip, int after, int count) noexcept nogil:
    strip.total.length -= strip.gap[after]
    strip.total.drive -= strip.drive[after]
    strip.clean_head = min(strip.clean_head, after + 1)
    strip.clean_tail = min(strip.clean_tail, strip.size - after - 1)
    reserve_strip(context, strip, strip.size + count)
    context.lanes.shift(strip, after + 1, after + 1 + count, context.layout.count)


cdef inline void put(const StripContext* context, Strip* strip, int stop, int after) noexcept nogil:
    cdef Span there = span_into(context, strip.tariff, strip.node[after], stop)
    cdef Span onward = span(context, strip.tariff, stop, strip.node[after + 1])
    open_gap(context, strip, after, 1)
    set_node(context, strip, after + 1, stop)
    add_leg(strip, after, there)
    add_leg(strip, after + 1, onward)
    count_stop(context, strip, stop, 1)


cdef inline void put_pair(
    const StripContext* context, Strip* strip, int first, int after, int second, int second_after
) noexcept nogil:
    """Both positions count before either stop is in."""
    if second_after > after:
        put(context, strip, second, second_after)
        put(context, strip, first, after)
        return
    open_gap(context, strip, after, 2)
    set_node(context, strip, after + 1, first)
    set_node(context, strip, after + 2, second)
    add_leg(strip, after, span_into(context, strip.tariff, strip.node[after], first))
    add_leg(strip, after + 1, span(context, strip.tariff, first, second))
    add_leg(strip, after + 2, span(context, strip.tariff, second, strip.node[after + 3]))
    count_stop(context, strip, first, 1)
    count_stop(context, strip, second, 1)


cdef inline void take_out(const StripContext* context, Strip* strip, int first, int count) noexcept nogil:
    cdef double length = strip.gap[first - 1], drive = strip.drive[first - 1]
    cdef Span bridge = span(context, strip.tariff, strip.node[first - 1], strip.node[first + count])
    cdef int at
    for at in range(first, first + count):
        length += strip.gap[at]
        drive += strip.drive[at]
        count_stop(context, strip, strip.node[at], -1)
    strip.total.length -= length
    strip.total.drive -= drive
    strip.clean_head = min(strip.clean_head, first)
    strip.clean_tail = min(strip.clean_tail, strip.size - first - count)
    context.lanes.shift(strip, first + count, first, context.layout.count)
    add_leg(strip, first - 1, bridge)
