"""The state that the edge exchanges between tours share."""

from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.plan.state cimport PlanState, close_slot, index_tour
from tourmarket.kernel.plan.tour cimport Tour, is_empty
from tourmarket.kernel.starts.bids cimport Callers

cdef enum:
    EVERY_STAGE = 255

ctypedef struct Descent:
    const Data* data
    PlanState* state
    int* first_at  # per served item, the positions of its first and last stop
    int* last_at
    int* pending  # per slot, one bit for each stage that has not seen the tour as it is
    int* partners  # room for a list of slots
    Callers callers
    Tour scratch[2]
    int neighbours  # how many of a stop's nearest others count as near
    long long moves
    double gain


cdef inline void note_spans(Descent* descent, const Tour* tour) noexcept nogil:
    cdef int at, item
    for at in range(1, tour.path.size - 1):
        item = descent.data.nodes[tour.path.node[at]].item
        if item >= 0:
            descent.last_at[item] = at
        item = descent.data.nodes[tour.path.node[tour.path.size - 1 - at]].item
        if item >= 0:
            descent.first_at[item] = tour.path.size - 1 - at


cdef inline void settle(Descent* descent, int slot) noexcept nogil:
    """Follows each change of a tour. An empty one gives its vehicle back."""
    if is_empty(descent.state.tours + slot):
        close_slot(descent.state, slot)
    else:
        index_tour(descent.state, slot)
        note_spans(descent, descent.state.tours + slot)
        descent.pending[slot] = EVERY_STAGE


cdef inline void record(Descent* descent, double gain) noexcept nogil:
    descent.moves += 1
    descent.gain += gain


cdef inline bint may_leave(const Descent* descent, const Tour* tour, int first, int last) noexcept nogil:
    """This short path holds whole items only: no depot, no locked stop and no half of a shipment."""
    cdef int at, item
    if last > tour.path.size - 2:
        return False
    for at in range(first, last + 1):
        item = descent.data.nodes[tour.path.node[at]].item
        if item < 0 or descent.first_at[item] < first or descent.last_at[item] > last:
            return False
    return True
