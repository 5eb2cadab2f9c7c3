"""The sell-and-buy phase of Simulated Trading (Bachem, Hochstättler and Malich, 4.2 and 4.4)."""

cimport cython
from libc.stdint cimport uint64_t

from tourmarket.kernel.chance cimport Chance, draw_bits
from tourmarket.kernel.plan.pricing cimport Quote
from tourmarket.kernel.plan.state cimport PlanState, Workspace
from tourmarket.kernel.plan.tour cimport Tour
from tourmarket.kernel.search.trading.matching cimport Graph

cdef enum:  # with a node of the absent items' pool for each decision, a graph stays within MOST_NODES
    MOST_SEATS = 24
    MOST_LEVELS = 10
    MOST_LISTED = 256

ctypedef struct Step:
    int node  # in the graph
    Quote place  # of a purchase

ctypedef struct Seat:  # a tour that takes part in the graph at hand
    int slot, level
    int built  # `tour` is the plan's tour after this many steps; it holds nothing at 0
    Step steps[MOST_LEVELS]
    Tour tour


# The plan's tours change only in `keep`. Slots never open or close: an unused vehicle is an empty tour.
@cython.final
cdef class GraphBuilder:
    cdef Workspace space
    cdef PlanState* state
    cdef Chance chance
    cdef Graph graph
    cdef Seat seats[MOST_SEATS]
    cdef int seat_count
    cdef int listed[MOST_LISTED]  # the selling list
    cdef double savings[MOST_LISTED]
    cdef int listed_count
    cdef double penalty, sell_share
    cdef double horizon  # no tour considers a purchase that loses more than this
    cdef int* choices
    cdef double* odds

    cdef void clear(self) noexcept nogil
    cdef void seat(self, int slot) noexcept nogil
    cdef void offer(self, int item, double saved) noexcept nogil
    cdef void note(self, Seat* seat, int item, bint sells, double gain) noexcept nogil
    cdef double repeat(self, Seat* seat, int item, bint sells) noexcept nogil
    cdef void process_level(self) noexcept nogil
    cdef int chosen_level(self, const Seat* seat) noexcept nogil
    cdef void keep(self, const Seat* seat, int level) noexcept nogil
    cdef void take_step(self, Tour* tour, const Step* step) noexcept nogil
    cdef const Tour* tour_now(self, Seat* seat) noexcept nogil
    cdef int draw(self, int count, double total) noexcept nogil
    cdef void choose_sale(self, Seat* seat) noexcept nogil
    cdef void choose_purchase(self, Seat* seat) noexcept nogil


cdef inline uint64_t key_of(int slot, int item) noexcept nogil:
    """A plan's hash is the exclusive or of these: as in the paper, a tour counts as a set."""
    cdef Chance mixer = Chance((<uint64_t>slot << 32) + item)
    return draw_bits(&mixer)
