from tourmarket.kernel.search.strings.round cimport Asked, Offer, Search

# Two stops in this order. At the chance `blink`, a place is overlooked.
cdef void offer_pair(
    Search* search, Asked* asked, int first, int second, Offer* best, double blink
) noexcept nogil
# A stop with a new reload right before or after it. The terms for the stop are set.
cdef void offer_with_reload(Search* search, Asked* asked, int stop, Offer* best) noexcept nogil
