"""One vehicle's tour: its storage and its evaluation."""

from libc.math cimport INFINITY
from libc.stdlib cimport abort, free, malloc
from libc.string cimport memcpy, memmove, memset

from tourmarket.kernel.compile.data cimport leg
from tourmarket.kernel.rules.segment cimport (
    append, concat, cost_of, end_segment, end_trip, excess_of, join, judge, single, start_segment,
)
from tourmarket.kernel.rules.walk cimport walk


cdef void grow_tour(Tour* tour, int size) noexcept nogil:
    """Keeps the nodes; the summaries need a `refresh`."""
    cdef size_t room = (2 * size + 15) & -16
    cdef int* block = <int*>malloc(room * (sizeof(int) + 2 * sizeof(Segment) + sizeof(Leg)))
    if block == NULL:
        abort()  # a search cannot unwind; the master gives the task to another worker
    if tour.room:
        memcpy(block, tour.path.node, tour.room * sizeof(int))
        free(tour.path.node)
    tour.room, tour.path.node, tour.prefix = room, block, <Segment*>(block + room)
    tour.suffix = tour.prefix + room
    tour.road = <Leg*>(tour.suffix + room)


cdef void free_tour(Tour* tour) noexcept nogil:
    free(tour.path.node)
    memset(tour, 0, sizeof(Tour))


cdef void copy_tour(Tour* target, const Tour* source) noexcept nogil:
    cdef int size = source.path.size
    reserve(target, size)
    target.path.size, target.kind, target.cost, target.excess = size, source.kind, source.cost, source.excess
    memcpy(target.path.node, source.path.node, size * sizeof(int))
    memcpy(target.prefix, source.prefix, size * sizeof(Segment))
    memcpy(target.suffix, source.suffix, size * sizeof(Segment))
    memcpy(target.road, source.road, size * sizeof(Leg))


cdef void set_nodes(const Data* data, Tour* tour, int kind, const int* stops, int count) noexcept nogil:
    """`stops` leaves out start and end, and lies outside the tour. Evaluates nothing."""
    reserve(tour, count + 2)
    tour.kind, tour.path.size = kind, count + 2
    tour.path.node[0], tour.path.node[count + 1] = data.kinds[kind].start, data.kinds[kind].end
    if count:
        memcpy(tour.path.node + 1, stops, count * sizeof(int))


cdef void assign(const Data* data, Tour* tour, int kind, const int* stops, int count) noexcept nogil:
    set_nodes(data, tour, kind, stops, count)
    refresh(data, tour)


cdef void refresh(const Data* data, Tour* tour) noexcept nogil:
    """Brings summaries, cost and excess in line with the nodes."""
    cdef const Kind* kind = data.kinds + tour.kind
    cdef int last = tour.path.size - 1, i
    cdef const int* nodes = tour.path.node
    cdef Segment* whole = tour.prefix + last
    tour.prefix[0], tour.suffix[last] = start_segment(kind), end_segment(kind)
    tour.suffix[0] = tour.prefix[0]
    for i in range(1, last + 1):
        if i < last:
            tour.suffix[i] = single(data, kind, nodes[i])
        tour.road[i - 1] = leg(data, kind, nodes[i - 1], nodes[i])
        tour.prefix[i] = join(tour.prefix + i - 1, tour.road[i - 1], tour.suffix + i)
        if i < last and not tour.suffix[i].stops:
            end_trip(kind, tour.prefix + i)
    for i in range(last - 1, -1, -1):
        tour.suffix[i] = join(tour.suffix + i, tour.road[i], tour.suffix + i + 1)
        if i and not data.nodes[nodes[i]].role:
            end_trip(kind, tour.suffix + i)
    tour.cost = cost_of(data, kind, whole)
    tour.excess = excess_of(kind, whole) if whole.stops else 0
    if data.walked and tour.excess:
        tour.cost = INFINITY
    elif kind.walked and whole.stops and tour.cost < INFINITY:
        tour.cost = walk(data, kind, nodes, last + 1)


cdef void insert_node(Tour* tour, int after, int node) noexcept nogil:
    """Like `remove_node`, leaves the `refresh` to the caller."""
    reserve(tour, tour.path.size + 1)
    cdef int* cell = tour.path.node + after + 1
    memmove(cell + 1, cell, (tour.path.size - after - 1) * sizeof(int))
    cell[0] = node
    tour.path.size += 1


cdef void remove_node(Tour* tour, int at) noexcept nogil:
    tour.path.size -= 1
    memmove(tour.path.node + at, tour.path.node + at + 1, (tour.path.size - at) * sizeof(int))


cdef double path_value(
    const Data* data, const Kind* kind, const int* nodes, int size, double penalty
) noexcept nogil:
    """The exact value of nodes from start to end, in linear time. Where `data.walked`, limits are hard."""
    cdef Segment path = start_segment(kind), end = end_segment(kind)
    cdef double value
    cdef int i
    for i in range(1, size - 1):
        path = append(data, kind, &path, nodes[i])
    path = concat(data, kind, &path, &end)
    if not data.walked:
        return judge(data, kind, &path, penalty)
    value = judge(data, kind, &path, INFINITY)
    return walk(data, kind, nodes, size) if kind.walked and path.stops and value < INFINITY else value
