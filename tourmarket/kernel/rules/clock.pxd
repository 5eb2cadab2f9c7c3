"""The times of a strip: windows, lateness, releases, setups and duration.

After an edit, departures are worked out forwards and latest starts backwards, as far as they change.
"""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport SLACK, Data, Kind, Leg, leg
from tourmarket.kernel.extremes cimport larger, larger_float, smaller_float
from tourmarket.kernel.plan.strip cimport (
    MOST_BREAKS, NEVER, Customer, Hours, Strip, StripContext, Tariff, Totals, kind_of,
)
from tourmarket.kernel.rules.breaks cimport (
    drive_back, drive_back_in_traffic, drive_on, drive_on_in_traffic, first_moment, last_moment,
)
from tourmarket.kernel.rules.driving cimport breaks_in, keep_driving_times
from tourmarket.kernel.rules.journey cimport counts_as_driving_break
from tourmarket.kernel.rules.traffic cimport Road, any_road, time_in, turn_into

cdef enum:
    AGES = 30_000_000

ctypedef struct Needs:  # constant at each call, so that the compiler leaves out what a kind lacks
    int breaks
    bint gaps
    bint extras  # lateness, releases or setups, each of which an edit may change anywhere in the tour
    bint traffic


cdef inline void set_ends(const StripContext* context, Strip* strip) noexcept nogil:
    """The times at the start and the end, as they are in an empty tour."""
    cdef const Tariff* tariff = strip.tariff
    cdef int last = strip.size - 1, breaks
    for breaks in range(context.layout.states):
        strip.depart[breaks * strip.stride] = INFINITY if breaks else tariff.opens
        strip.latest[breaks * strip.stride + last] = -INFINITY if breaks else tariff.closes
    if context.layout.tail:
        strip.tail[0] = strip.tail[last] = 0
    if context.layout.slowed:
        strip.slowed[0] = 0
    if context.layout.leeway:
        strip.elapsed[0], strip.leeway[0] = 0, NEVER
    if context.layout.punctual:
        strip.punctual[last] = tariff.closes
    strip.total.end, strip.total.start = tariff.end_opens, tariff.start_closes
    strip.total.duration = strip.total.lateness = strip.total.setups = strip.total.held = 0


cdef inline bint keep_windows(Strip* strip) noexcept nogil:
    """For single windows and nothing else. Whether the tour is on time."""
    cdef const Customer* customers = strip.tariff.customers
    cdef const Customer* customer
    cdef const int* nodes = strip.node
    cdef const float* drive = strip.drive
    cdef int first = strip.clean_head, last = strip.size - 1 - strip.clean_tail, at
    cdef float* times = strip.depart
    cdef float time = times[first - 1], pace = strip.tariff.pace, late = 0
    for at in range(first, strip.size - 1):
        customer = customers + nodes[at]
        time = larger_float(time + drive[at - 1] * pace, customer.hours.opens)
        late = larger_float(time - customer.hours.closes, late)
        time += customer.work
        if time == times[at] and at > last:
            break
        times[at] = time
    else:
        late = larger_float(time + drive[strip.size - 2] * pace - strip.tariff.closes, late)
    times = strip.latest
    time = times[last + 1]
    for at in range(last, 0, -1):
        customer = customers + nodes[at]
        time = smaller_float(time - (drive[at] * pace + customer.work), customer.hours.closes)
        if time == times[at] and at < first:
            break
        times[at] = time
    return late <= 0


cdef inline double cost_if_on_time(const Data* data, const Strip* strip) noexcept nogil:
    """The same in double precision, for a kind that has no other rule of time. Infinite if it is late."""
    cdef const Kind* kind = kind_of(strip.tariff)
    cdef const int* nodes = strip.node
    cdef double time = kind.opens, late = 0, cost = kind.fixed + strip.total.tolls, work = 0
    cdef Leg road
    cdef int at
    for at in range(1, strip.size):
        road = leg(data, kind, nodes[at - 1], nodes[at])
        time = larger(time + road.time, data.nodes[nodes[at]].opens)
        late += larger(time - data.nodes[nodes[at]].closes, 0)
        time += kind.work[nodes[at]]
        cost, work = cost + road.cost, work + kind.work[nodes[at]]
    return cost + kind.task_cost * work if late + larger(time - kind.closes, 0) <= SLACK / 2 else INFINITY


cdef inline float setup_at(const Data* data, const Strip* strip, int at) noexcept nogil:
    if not strip.tariff.relief or data.nodes[strip.node[at]].place == data.nodes[strip.node[at - 1]].place:
        return 0
    return kind_of(strip.tariff).setup[strip.node[at]]


cdef inline void find_releases(const StripContext* context, const Strip* strip) noexcept nogil:
    """Per position, the release of the trip that leaves there."""
    cdef const Data* data = context.data
    cdef float ready = -NEVER
    cdef int at
    cdef bint is_stop
    for at in range(strip.size - 2, -1, -1):
        is_stop = data.nodes[strip.node[at]].role != 0
        context.scratch[at] = -NEVER if is_stop else ready
        ready = larger_float(ready, data.release[strip.node[at]] - context.origin) if is_stop else -NEVER


cdef inline Road* road_of(
    const StripContext* context, const Strip* strip, Road* road, int gap
) noexcept nogil:
    cdef const Kind* kind = kind_of(strip.tariff)
    cdef float least = strip.drive[gap] * strip.tariff.pace
    turn_into(road, context.data, kind, strip.node[gap], strip.node[gap + 1], least)
    return road


cdef inline void cross_gap(
    const StripContext* context, Strip* strip, float* times, Road* road, int gap, Needs needs
) noexcept nogil:
    cdef float travel = strip.drive[gap] * strip.tariff.pace, left = times[0]
    if not needs.traffic:
        drive_on(strip.tariff, times, travel, needs.breaks, needs.gaps)
        return
    drive_on_in_traffic(strip.tariff, times, road_of(context, strip, road, gap), context.origin, needs.breaks)
    # Long before the origin floats say nothing of a leg, but then it lies in the first period.
    travel = times[0] - left - travel if left > -AGES else time_in(road, 0) - travel
    strip.slowed[gap + 1] = strip.slowed[gap] + larger_float(travel, 0)


cdef inline void cross_gap_back(
    const StripContext* context, Strip* strip, float* times, Road* road, int gap, Needs needs
) noexcept nogil:
    if needs.traffic:
        road_of(context, strip, road, gap)
        drive_back_in_traffic(strip.tariff, times, road, context.origin, needs.breaks)
    else:
        drive_back(strip.tariff, times, strip.drive[gap] * strip.tariff.pace, needs.breaks, needs.gaps)


cdef inline bint forwards(const StripContext* context, Strip* strip, Needs needs) noexcept nogil:
    """Departures, the end, lateness and setups. Whether the tour is on time."""
    cdef const Tariff* tariff = strip.tariff
    cdef const Customer* customer
    cdef float times[MOST_BREAKS + 1]
    cdef int first = strip.clean_head, last = strip.size - 1 - strip.clean_tail, at, taken
    cdef float work, begin, opens, setup, lateness = 0, setups = 0, held = 0, late = 0
    cdef bint same, releases = needs.extras and tariff.releases
    cdef Road road = any_road(kind_of(tariff))
    if releases:
        strip.depart[0] = larger_float(tariff.opens, context.scratch[0])
        held, late = strip.depart[0] - tariff.opens, strip.depart[0] - tariff.start_closes
    for taken in range(needs.breaks + 1):
        times[taken] = strip.depart[taken * strip.stride + first - 1]
    for at in range(first, strip.size - 1):
        customer = tariff.customers + strip.node[at]
        work, opens = customer.work, customer.hours.opens
        same = not (needs.extras or needs.traffic) and at > last
        cross_gap(context, strip, times, &road, at - 1, needs)
        if releases:
            held = larger_float(context.scratch[at] - times[0], held)
            opens = larger_float(opens, context.scratch[at])
        if needs.extras:
            setup = setup_at(context.data, strip, at)
            work, setups = work + setup, setups + setup
        for taken in range(needs.breaks + 1):
            begin = larger_float(times[taken], opens)
            if needs.gaps:
                begin = first_moment(tariff, &customer.hours, begin)
            if not taken:
                late = larger_float(begin - customer.hours.closes, late)
                if needs.extras:
                    lateness += larger_float(begin - customer.due, 0) * customer.late_cost
            elif begin > customer.hours.closes:
                begin = INFINITY
            times[taken] = begin + work
            same &= times[taken] == strip.depart[taken * strip.stride + at]
            strip.depart[taken * strip.stride + at] = times[taken]
        if same:
            return late <= 0
    cross_gap(context, strip, times, &road, strip.size - 2, needs)
    strip.total.end = larger_float(times[needs.breaks], tariff.end_opens)
    strip.total.lateness, strip.total.setups, strip.total.held = lateness, setups, held
    return late <= 0 and times[needs.breaks] <= tariff.closes


cdef inline float latest_begin(
    const Tariff* tariff, const Hours* hours, float time, float opens, Needs needs
) noexcept nogil:
    time = last_moment(tariff, hours, time) if needs.gaps else smaller_float(time, hours.closes)
    return -INFINITY if needs.breaks and time < opens else time


cdef inline void backwards(const StripContext* context, Strip* strip, Needs needs) noexcept nogil:
    """Latest starts. The column allows for a stop's setup being spared, as a new stop before it may do."""
    cdef const Tariff* tariff = strip.tariff
    cdef const Customer* customer
    cdef float times[MOST_BREAKS + 1]
    cdef int first = strip.clean_head, last = strip.size - 1 - strip.clean_tail, at, left
    cdef float setup = 0, begin, opens
    cdef bint same
    cdef Road road = any_road(kind_of(tariff))
    for left in range(needs.breaks + 1):
        times[left] = strip.latest[left * strip.stride + last + 1]
    for at in range(last, 0, -1):
        customer = tariff.customers + strip.node[at]
        opens, same = customer.hours.opens, not needs.extras and at < first
        cross_gap_back(context, strip, times, &road, at, needs)
        if needs.extras:
            setup = setup_at(context.data, strip, at)
        for left in range(needs.breaks + 1):
            begin = latest_begin(tariff, &customer.hours, times[left] - customer.work, opens, needs)
            same &= begin == strip.latest[left * strip.stride + at]
            strip.latest[left * strip.stride + at] = begin
            if setup:
                begin = latest_begin(
                    tariff, &customer.hours, times[left] - customer.work - setup, opens, needs
                )
            times[left] = begin
        if same:
            return
    cross_gap_back(context, strip, times, &road, 0, needs)
    strip.total.start = smaller_float(times[needs.breaks], tariff.start_closes)


cdef inline void find_punctual(const StripContext* context, Strip* strip) noexcept nogil:
    cdef const Tariff* tariff = strip.tariff
    cdef const Customer* customer
    cdef int last = strip.size - 1 - strip.clean_tail, at
    cdef float time = strip.punctual[last + 1], opens, work
    for at in range(last, 0, -1):
        customer = tariff.customers + strip.node[at]
        opens = (
            larger_float(customer.hours.opens, context.scratch[at]) if tariff.releases
            else customer.hours.opens
        )
        work = strip.drive[at] * tariff.pace + customer.work + setup_at(context.data, strip, at)
        time = larger_float(smaller_float(time - work, customer.due), opens)
        if time == strip.punctual[at] and at < strip.clean_head:
            break
        strip.punctual[at] = time
    if tariff.durations and not tariff.jumpy:  # the start is put off only while nobody gets later by it
        time = larger_float(strip.punctual[1] - strip.drive[0] * tariff.pace, strip.depart[0])
        strip.total.start = smaller_float(tariff.start_closes, time)


cdef inline void find_duration(const StripContext* context, Strip* strip) noexcept nogil:
    """Exact for single windows without breaks, and else a bound from below."""
    cdef const Tariff* tariff = strip.tariff
    cdef Totals* total = &strip.total
    cdef int last = strip.size - 1 - strip.clean_tail, at
    cdef float busy = strip.tail[last + 1]
    for at in range(last, 0, -1):
        busy += strip.drive[at] * tariff.pace + (
            tariff.customers[strip.node[at]].work + setup_at(context.data, strip, at)
        )
        strip.tail[at] = busy
    strip.tail[0] = busy + strip.drive[0] * tariff.pace
    total.duration = larger_float(strip.tail[0] + total.idle, total.end - total.start)
    total.completion = larger_float(strip.tail[0] + total.idle, total.end - tariff.opens)


cdef inline bint both_ways(const StripContext* context, Strip* strip, Needs needs) noexcept nogil:
    cdef int clean_head = strip.clean_head
    if needs.extras:
        strip.clean_head = 1
    if not forwards(context, strip, needs):
        return False
    strip.clean_head = clean_head
    needs.extras = needs.extras and strip.tariff.relief != NULL
    backwards(context, strip, needs)
    return True


cdef inline void add_driving_breaks(Strip* strip) noexcept nogil:
    """As few as there may be."""
    cdef const Tariff* tariff = strip.tariff
    cdef float travel = strip.total.drive * tariff.pace, breaks = breaks_in(tariff, travel)
    cdef int i
    if not tariff.own_driving_times:
        strip.total.unsure |= travel + 2 * strip.total.slowed > tariff.most_driving
    for i in range(kind_of(tariff).rest_count):
        breaks -= counts_as_driving_break(kind_of(tariff), i)
    strip.total.idle += larger_float(breaks, 0) * tariff.driving_rest


cdef inline bint keep_times(const StripContext* context, Strip* strip) noexcept nogil:
    """For any kind. Whether the tour is on time; if not, the columns are void."""
    cdef const Tariff* tariff = strip.tariff
    cdef bint extras = tariff.soft or tariff.releases or tariff.relief, gaps = tariff.gaps != NULL, on_time
    if tariff.releases:
        find_releases(context, strip)
    if tariff.relief or (tariff.releases and tariff.soft):
        strip.clean_head = strip.clean_tail = 1
    strip.total.unsure = False
    if tariff.in_traffic:
        if tariff.break_count or gaps or extras:
            on_time = both_ways(context, strip, Needs(tariff.break_count, True, extras, True))
        else:
            on_time = both_ways(context, strip, Needs(0, False, False, True))
        strip.total.slowed = strip.slowed[strip.size - 1]
    elif tariff.own_driving_times:
        on_time = keep_driving_times(strip)
    elif tariff.break_count > 1 or (tariff.jumpy and extras) or (gaps and tariff.break_count):
        on_time = both_ways(context, strip, Needs(tariff.break_count, True, extras, False))
    elif tariff.break_count:
        on_time = both_ways(context, strip, Needs(1, False, False, False))
    elif gaps:
        on_time = both_ways(context, strip, Needs(0, True, False, False))
    elif extras:
        on_time = both_ways(context, strip, Needs(0, False, True, False))
    else:
        on_time = both_ways(context, strip, Needs(0, False, False, False))
    strip.total.idle = tariff.resting + strip.total.slowed
    if tariff.most_driving < INFINITY:
        add_driving_breaks(strip)
    if on_time and tariff.soft:
        find_punctual(context, strip)
    if on_time and tariff.durations:
        find_duration(context, strip)
    return on_time
