from tourmarket.kernel.compile.data cimport Data, Kind


cdef double timed_walk(
    const Data* data, const Kind* kind, const int* nodes, int size, double* duration
) noexcept nogil
cdef bint may_reload(const Kind* kind, int depot, int reloads) noexcept nogil


cdef inline double walk(const Data* data, const Kind* kind, const int* nodes, int size) noexcept nogil:
    """The exact cost of a path from start to end whose summary is feasible; infinite if it is not."""
    cdef double duration
    return timed_walk(data, kind, nodes, size, &duration)
