from tourmarket.kernel.strings.market cimport Flavour, Market


cdef bint sell_strings(Flavour* flavour, Market* market) noexcept nogil
