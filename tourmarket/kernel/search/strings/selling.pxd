from tourmarket.kernel.plan.strip cimport Strip
from tourmarket.kernel.search.strings.round cimport Search

cdef bint sell_strings(Search* search) noexcept nogil
# Takes the stops of the sold items out of a draft, and the reloads that are then idle.
cdef void close_up(Search* search, Strip* draft) noexcept nogil
cdef void merge_trips(Search* search, Strip* draft) noexcept nogil
