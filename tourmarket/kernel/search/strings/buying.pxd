from tourmarket.kernel.search.strings.round cimport Asked, Offer, Search

# Improves `best` from the asked tours, for a stop of its own or of a group, or for a pair or a chain.
cdef void collect(Search* search, Asked* asked, int stop, Offer* best) noexcept nogil
# Likewise from the drafts, the tours near the item and spare vehicles.
cdef void call_for_offers(Search* search, int item, Offer* best) noexcept nogil
cdef bint buy_back(Search* search) noexcept nogil
