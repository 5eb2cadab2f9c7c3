from tourmarket.kernel.search.strings.round cimport Search

cdef int cheapest_to_eject(Search* search, int item) noexcept nogil
