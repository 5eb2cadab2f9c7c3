from tourmarket.kernel.search.strings.round cimport Asked, Offer, Search

# The terms are set. At the chance `blink`, a place is overlooked.
cdef void confirm_places(Search* search, Asked* asked, int stop, Offer* best, double blink) noexcept nogil
cdef void offer_chain(Search* search, Asked* asked, int item, Offer* best) noexcept nogil
