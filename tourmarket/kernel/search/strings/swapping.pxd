from tourmarket.kernel.search.strings.round cimport Search


cdef bint buy_by_swap(Search* search, int stop, double bound) noexcept nogil
