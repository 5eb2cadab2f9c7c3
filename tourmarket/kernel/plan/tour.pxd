"""One vehicle's tour, with the summaries of all its prefixes and suffixes."""

from tourmarket.kernel.compile.data cimport Data, Kind, Leg, penalised
from tourmarket.kernel.rules.segment cimport Segment

ctypedef struct Path:
    int* node  # node[0] is the start and node[size - 1] the end
    int size

# A zeroed Tour is valid and owns nothing. Assigning the struct moves its arrays; `copy_tour` copies them.
# Arrays grow by doubling and never shrink, so a search soon stops allocating.
ctypedef struct Tour:
    Path path
    int kind, room
    double cost  # 0 when empty; infinite if a rule is broken that no penalty can buy
    double excess  # 0 when feasible
    Segment* prefix  # prefix[i] sums up node[0..i]
    Segment* suffix  # suffix[i] sums up node[i..size - 1]
    Leg* road  # road[i] leads from node[i] to node[i + 1]

cdef void grow_tour(Tour* tour, int size) noexcept nogil
cdef void free_tour(Tour* tour) noexcept nogil
cdef void copy_tour(Tour* target, const Tour* source) noexcept nogil
cdef void set_nodes(const Data* data, Tour* tour, int kind, const int* stops, int count) noexcept nogil
cdef void assign(const Data* data, Tour* tour, int kind, const int* stops, int count) noexcept nogil
cdef void refresh(const Data* data, Tour* tour) noexcept nogil
cdef void insert_node(Tour* tour, int after, int node) noexcept nogil
cdef void remove_node(Tour* tour, int at) noexcept nogil
cdef double path_value(
    const Data* data, const Kind* kind, const int* nodes, int size, double penalty
) noexcept nogil


cdef inline void reserve(Tour* tour, int size) noexcept nogil:
    if size > tour.room:
        grow_tour(tour, size)


cdef inline bint is_empty(const Tour* tour) noexcept nogil:
    return tour.path.size <= 2


cdef inline double value_of(const Tour* tour, double penalty) noexcept nogil:
    return penalised(tour.cost, tour.excess, penalty)
