"""What a tour asks for taking an item, and what it saves by giving one up. Every constraint is behind these.

`penalty` is the price of a unit of excess; INFINITY makes the limits hard. They are always hard where
`data.walked`. The tour's own value must be finite.
"""

from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.plan.tour cimport Tour

ctypedef struct Quote:
    double price  # infinite if there is no place below the bound
    int stop, after  # the stop goes after this position; of a group, the chosen member
    int second_after  # of a pair's second stop, counted before the first goes in
    int reload, reload_first  # a depot to call at next to the stop, or -1

cdef Quote quote(const Data* data, const Tour* tour, int item, double penalty, double bound) noexcept nogil
cdef void buy(const Data* data, Tour* tour, int item, const Quote* offer, double penalty) noexcept nogil
# Two single stops in this order, for matrices in which neither can be served without the other.
cdef Quote quote_together(const Data* data, const Tour* tour, int first, int second) noexcept nogil
cdef double saving(const Data* data, const Tour* tour, int item, double penalty) noexcept nogil
cdef void sell(const Data* data, Tour* tour, int item) noexcept nogil
cdef int without_idle_reloads(const Data* data, int* nodes, int size, int locked) noexcept nogil
cdef void merge_trips(const Data* data, Tour* tour) noexcept nogil
