"""The convex prices of strips: overtime, and the strain by which a search evens out workloads."""

from tourmarket.kernel.compile.data cimport DISTANCE, DURATION, Kind
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.plan.strip cimport Strain, Strip, StripContext, kind_of
from tourmarket.kernel.rules.workload cimport workload_of


cdef inline double strain_at(const Strain* strain, double workload) noexcept nogil:
    cdef double over = larger(workload - strain.knee, 0)
    return over * (strain.slope + strain.curve * over) - strain.lift * (workload - over)


cdef inline double strain_by(const StripContext* context, const Strip* strip, double more) noexcept nogil:
    return strain_at(&context.strain, strip.total.workload + more) - strip.total.strain


cdef inline double overtime_at(const Strip* strip, double duration) noexcept nogil:
    return strip.tariff.overtime_cost * larger(duration - strip.tariff.regular, 0)


cdef inline double price_of_lasting(
    const StripContext* context, const Strip* strip, double more
) noexcept nogil:
    """What a longer day adds, besides the price of each hour."""
    cdef double price = overtime_at(strip, strip.total.duration + more) - strip.total.overtime
    return price + strain_by(context, strip, more) if context.strain.measure == DURATION else price


cdef inline double workload_in(const StripContext* context, const Strip* strip) noexcept nogil:
    cdef const Kind* kind = kind_of(strip.tariff)
    if context.strain.measure == DURATION:
        return strip.total.duration
    if context.strain.measure == DISTANCE and not strip.tariff.by_costs:
        return strip.total.length
    return workload_of(context.data, kind, strip.node, strip.size, context.strain.measure)


cdef inline void restrain(const StripContext* context, Strip* strip) noexcept nogil:
    """For a strip whose cost includes its strain so far."""
    strip.total.cost -= strip.total.strain
    strip.total.workload = workload_in(context, strip)
    strip.total.strain = strain_at(&context.strain, strip.total.workload)
    strip.total.cost += strip.total.strain
