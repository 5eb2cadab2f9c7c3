from tourmarket.kernel.search.exchange.descent cimport Descent


cdef bint move_item(Descent* descent, int item) noexcept nogil
