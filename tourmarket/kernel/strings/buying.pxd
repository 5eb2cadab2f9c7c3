from tourmarket.kernel.strings.market cimport Flavour, Market


cdef bint buy_back(Flavour* flavour, Market* market) noexcept nogil
