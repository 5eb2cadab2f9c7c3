from tourmarket.kernel.data cimport Data, Kind


cdef double walk(const Data* data, const Kind* kind, const int* nodes, int size) noexcept nogil
