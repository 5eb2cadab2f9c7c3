from tourmarket.kernel.compile.data cimport Data, Kind


cdef double walk(const Data* data, const Kind* kind, const int* nodes, int size) noexcept nogil
cdef bint may_reload(const Kind* kind, int depot, int reloads) noexcept nogil
