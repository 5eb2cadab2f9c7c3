from tourmarket.kernel.search.exchange.descent cimport Descent


cdef bint transfer_from(Descent* descent, int slot, int first) noexcept nogil
