from tourmarket.kernel.plan.strip cimport Strip
from tourmarket.kernel.search.strings.round cimport Asked, Offer, Search

cdef void offer_bundle(Search* search, Asked* asked, int item, Offer* best) noexcept nogil
# Puts the stops that were sold without their bundles back into their tours. False if one finds no place.
cdef bint buy_loosened(Search* search) noexcept nogil
# Adds to a piece's visit the others of its order that are sold from `first` on, as far as they fit. They move
# to the front of those; their number is returned.
cdef int fill_visit(Search* search, Strip* draft, int stop, int first) noexcept nogil
