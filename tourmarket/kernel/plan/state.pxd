"""The tours that one search works on: a whole plan or a region of it."""

cimport cython

from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.standing cimport Standing, count_absent, count_tour
from tourmarket.kernel.plan.tour cimport Tour

cdef enum:  # in `tour_of`
    ABSENT = -1
    ELSEWHERE = -2  # a depot, or in another region

# Each slot below `slot_count` holds a vehicle or is free; a free slot's tour has size 0.
# After changing a tour's nodes, call `index_tour`; after selling an item to nobody, `set_absent`.
ctypedef struct PlanState:
    const Data* data
    Tour* tours
    int slot_count, slot_limit
    int used  # slots that hold a vehicle
    int* free_slots
    int free_count
    Tour* blanks  # per kind, an empty tour to ask for prices
    int* spare  # per kind
    int* tour_of  # per node: its slot, or ABSENT; all members of a group share the served one's
    int* position  # per served node; of a group's other members, that of the served one
    int* items  # all that the plan holds
    int item_count
    int* absent
    int absent_count
    int* absent_at  # per absent item, its index in `absent`

cdef int open_slot(PlanState* state, int kind) noexcept nogil
cdef void close_slot(PlanState* state, int slot) noexcept nogil
cdef void index_tour(PlanState* state, int slot) noexcept nogil
cdef void set_absent(PlanState* state, int item) noexcept nogil
cdef void dissolve(PlanState* state, int slot) noexcept nogil


cdef inline Standing standing_of(const PlanState* state) noexcept nogil:
    cdef Standing total = Standing(0, 0, 0, 0, 0, 0, 0)
    cdef int i
    for i in range(state.slot_count):
        count_tour(&total, state.data, state.tours + i, 1)
    for i in range(state.absent_count):
        count_absent(&total, state.data, state.absent[i], 1)
    return total


@cython.final
cdef class Workspace:
    cdef PlanState state
    cdef readonly Instance instance
    cdef list arrays
    cdef int* new_ints(self, Py_ssize_t count, int value) except NULL
    cdef void* new_zeros(self, Py_ssize_t size) except NULL


cdef object export_tours(const PlanState* state, const Tour* tours, int count)
