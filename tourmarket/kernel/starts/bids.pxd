from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.plan.pricing cimport Quote
from tourmarket.kernel.plan.state cimport PlanState

ctypedef struct Callers:  # the tours that one call for offers has reached
    long long* last_call  # per slot, zeroed at first
    long long call

ctypedef struct Bid:
    Quote offer
    int slot  # of the tour that makes it, or -1
    int kind  # of the spare vehicle that makes it, or -1

cdef Bid cheapest_bid(const PlanState* state, int item, double bound, Callers* callers) noexcept nogil
cdef int award(PlanState* state, int item, const Bid* bid) noexcept nogil


cdef inline bint is_first_call(Callers* callers, int slot) noexcept nogil:
    if slot < 0 or callers.last_call[slot] == callers.call:
        return False
    callers.last_call[slot] = callers.call
    return True


cdef inline double worth(const Data* data, int item) noexcept nogil:
    """The most that serving the item may cost."""
    return INFINITY if data.nodes[item].weight else data.nodes[item].prize
