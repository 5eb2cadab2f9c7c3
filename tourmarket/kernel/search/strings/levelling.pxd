"""Steers the strain, a price on each tour's workload above a knee, which no plan's cost includes.

Under a cap, the knee is the cap, and the price rises while a tour is above it. For the shortest longest tour,
the knee lies so that the tours' slopes add up to a constant: the maximum, smoothed the more the hotter it is.
"""

from libc.math cimport INFINITY, floor

from tourmarket.kernel.compile.data cimport DISTANCE, DURATION, SLACK, STOPS, Data
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.plan.state cimport PlanState
from tourmarket.kernel.plan.strip cimport Strain, has_no_stops
from tourmarket.kernel.plan.tour cimport is_empty
from tourmarket.kernel.rules.strain cimport restrain
from tourmarket.kernel.rules.workload cimport Workloads, allowed_workload, imbalance_of, workload_of
from tourmarket.kernel.search.strings.round cimport Search

cdef extern from *:
    const double STEP "0.05"  # of the weight and the lift, relative, for one batch of rounds
    const double ABOVE_COST "10.0"  # how much more the longest tour counts than cost, while it is shortened
    const double SOFTNESS "5.0"  # of the smoothed maximum, in temperatures
    const double MOST_LIFTED "1.5"  # times the cap; for a tour above that, the others are not made longer

ctypedef struct Levelling:
    Workloads others  # of the tours that the search does not hold
    double* workloads  # per slot, exact
    double* durations
    double level  # no tour is to last longer than this, and none need be shorter; 0 if there is none yet
    bint shortens  # the strain is after the longest tour, rather than a cap
    double weight  # in cost, of a unit of time or of workload above the cap
    double least_weight, most_weight
    double lift, rate  # the strain's, and the mean cost of a unit of workload


cdef inline void weigh(const PlanState* state, Levelling* levelling, int slot) noexcept nogil:
    cdef const Data* data = state.data
    cdef const int* nodes = state.tours[slot].path.node
    cdef int size = state.tours[slot].path.size, kind = state.tours[slot].kind
    levelling.workloads[slot] = workload_of(data, data.kinds + kind, nodes, size, data.balance)
    if data.longest_counts:
        levelling.durations[slot] = workload_of(data, data.kinds + kind, nodes, size, DURATION)


cdef inline Workloads workloads_in(const PlanState* state, const Levelling* levelling) noexcept nogil:
    cdef Workloads own = Workloads(0, 0, 0, levelling.level)
    cdef int slot
    for slot in range(state.slot_count):
        if not is_empty(state.tours + slot):
            own.total, own.vehicles = own.total + levelling.workloads[slot], own.vehicles + 1
            own.busiest = larger(own.busiest, levelling.workloads[slot])
            own.longest = larger(own.longest, levelling.durations[slot])
    return own


cdef inline void set_weights(
    Search* search, Levelling* levelling, double cost, double scale, double short_time
) noexcept nogil:
    """From the plan's cost, and the cost and time of a short leg."""
    cdef const PlanState* state = search.state
    cdef double total = 1e-9
    cdef int slot
    levelling.shortens = search.data.longest_counts and not levelling.level
    cdef bint by_time = levelling.shortens or not search.data.balance
    for slot in range(state.slot_count):
        total += levelling.durations[slot] if by_time else levelling.workloads[slot]
    if levelling.shortens:
        levelling.weight = ABOVE_COST * larger(cost / total, scale / short_time)
        search.boost = levelling.weight * short_time / scale
        search.scale = scale * search.boost
    else:
        levelling.least_weight = 0.1 * scale * state.item_count / total
        levelling.most_weight = 30 * cost / max(state.used, 1) * state.item_count / total
        levelling.weight, levelling.rate = levelling.most_weight / 30, cost / total


cdef inline double water_level(
    const PlanState* state, const Levelling* levelling, double volume
) noexcept nogil:
    """The tours last so much longer than this, in all."""
    cdef double level = -INFINITY, above
    cdef int slot, count, before = -1
    while True:
        above, count = 0, 0
        for slot in range(state.slot_count):
            if not is_empty(state.tours + slot) and levelling.durations[slot] > level:
                above, count = above + levelling.durations[slot], count + 1
        if count == before or not count:
            return larger(level, 0)
        level, before = larger(level, (above - volume) / count), count


cdef inline void apply_strain(Search* search, Strain strain) noexcept nogil:
    cdef int slot
    search.context.strain = search.query.strain = strain
    for slot in range(search.state.slot_count):
        if not has_no_stops(search.strips + slot):
            restrain(&search.context, search.strips + slot)


cdef inline void steer_lift(Levelling* levelling, bint is_wanted) noexcept nogil:
    """Where the busiest tours can give up no more, the others take on more, so that the mean rises."""
    if is_wanted and levelling.weight > levelling.most_weight / 10:
        levelling.lift = (
            larger(smaller(levelling.lift * (1 + STEP), 4 * levelling.rate), 0.4 * levelling.rate)
        )
    else:
        levelling.lift *= (1 - STEP) * (levelling.lift > 0.2 * levelling.rate)


cdef inline void steer(Search* search, Levelling* levelling, double temperature) noexcept nogil:
    cdef const Data* data = search.data
    cdef Workloads own = workloads_in(search.state, levelling)
    cdef int measure = data.balance or DURATION
    cdef double cap = levelling.level, softness, knee, curve
    cdef bint is_over = own.longest > cap
    if levelling.shortens:
        softness = SOFTNESS * temperature / levelling.weight
        knee = water_level(search.state, levelling, softness * own.vehicles)
        apply_strain(search, Strain(DURATION, knee, 0, levelling.weight / softness / 2, 0))
        return
    if data.balance:
        others = &levelling.others
        cap = allowed_workload(data, own.total + others.total, own.vehicles + others.vehicles)
        is_over = imbalance_of(data, &own, others) > SLACK
    levelling.weight *= 1 + 2 * STEP if is_over else 1 - STEP
    levelling.weight = larger(smaller(levelling.weight, levelling.most_weight), levelling.least_weight)
    knee = floor(cap + SLACK) if measure == STOPS else cap
    # A mean of times or distances falls as the plan gets better, and would leave a tour at the cap above it.
    if data.balance in (DURATION, DISTANCE):
        knee *= 0.998
        steer_lift(levelling, is_over and own.busiest < MOST_LIFTED * cap)
    curve = levelling.weight / larger(0.2 * knee, 1e-9)
    apply_strain(search, Strain(measure, knee, levelling.weight, curve, levelling.lift))
