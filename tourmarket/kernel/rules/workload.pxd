"""What a tour contributes where work is to be shared, and how far a plan is from sharing it well."""

from libc.math cimport ceil

from tourmarket.kernel.compile.data cimport DISTANCE, DURATION, SLACK, STOPS, Data, Kind, distance
from tourmarket.kernel.extremes cimport larger
from tourmarket.kernel.rules.walk cimport timed_walk

ctypedef struct Workloads:  # of some tours
    double total, busiest
    int vehicles
    double longest  # duration; only where that is the objective


cdef inline double workload_of(
    const Data* data, const Kind* kind, const int* nodes, int size, int measure
) noexcept nogil:
    """Of a feasible tour."""
    cdef double workload = 0
    cdef int at
    if measure == DURATION and size > 2:
        timed_walk(data, kind, nodes, size, &workload)
    elif measure and size > 2:
        for at in range(1, size):
            workload += distance(data, kind, nodes[at - 1], nodes[at]) if measure == DISTANCE else (
                data.shares[nodes[at]]
            )
    return workload


cdef inline double allowed_workload(const Data* data, double total, int vehicles) noexcept nogil:
    cdef double mean = total / (data.sharers or max(vehicles, 1))
    return larger(mean * (1 + data.tolerance), ceil(mean) if data.balance == STOPS else 0)


cdef inline double imbalance_of(
    const Data* data, const Workloads* own, const Workloads* others
) noexcept nogil:
    """0 if balanced. Else the busiest workload: unlike its excess, detours elsewhere do not lower that."""
    cdef double allowed = allowed_workload(data, own.total + others.total, own.vehicles + others.vehicles)
    if not data.balance or larger(own.busiest, others.busiest) <= allowed + SLACK:
        return 0
    return own.busiest if own.busiest > allowed + SLACK else SLACK
