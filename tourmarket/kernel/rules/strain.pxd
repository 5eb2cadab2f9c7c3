"""The convex prices of strips: overtime, and the strain by which a search evens out workloads."""

from tourmarket.kernel.compile.data cimport DISTANCE, DURATION, distance
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.plan.strip cimport Strain, Strip, StripContext, kind_of


cdef inline double strain_at(const Strain* strain, double workload) noexcept nogil:
    cdef double over = larger(workload - strain.knee, 0)
    return over * (strain.slope + strain.curve * over) - strain.lift * (workload - over)


cdef inline double strain_by(const StripContext* context, const Strip* strip, double more) noexcept nogil:
    return strain_at(&context.strain, strip.total.workload + more) - strip.total.strain


cdef inline double overtime_at(const Strip* strip, double duration) noexcept nogil:
    return strip.tariff.overtime_cost * larger(duration - strip.tariff.regular, 0)


cdef inline double price_of_lasting(const StripContext* context, const Strip* strip, double more) noexcept nogil:
    """What a longer day adds, besides the price of each hour."""
    cdef double price = overtime_at(strip, strip.total.duration + more) - strip.total.overtime
    return price + strain_by(context, strip, more) if context.strain.measure == DURATION else price


cdef inline void restrain(const StripContext* context, Strip* strip) noexcept nogil:
    """For a strip whose cost includes its strain so far."""
    cdef int at
    if context.strain.measure == DURATION:
        strip.total.workload = strip.total.duration
    elif context.strain.measure == DISTANCE and not strip.tariff.by_costs:
        strip.total.workload = strip.total.length
    else:
        strip.total.workload = 0
        for at in range(1, strip.size if context.strain.measure else 0):
            strip.total.workload += context.data.shares[strip.node[at]] if context.strain.measure != DISTANCE else (
                distance(context.data, kind_of(strip.tariff), strip.node[at - 1], strip.node[at])
            )
    strip.total.cost -= strip.total.strain
    strip.total.strain = strain_at(&context.strain, strip.total.workload)
    strip.total.cost += strip.total.strain
