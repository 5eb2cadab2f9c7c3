"""One tour whose two ends stay in place, and the reversals that change it.

Its nodes are *cities*, numbered in their first order. A reversal is first only noted: `place_of` and
`city_at` then answer as if it had been made, so that a chain of them that leads nowhere costs no copying.
"""

from tourmarket.kernel.chance cimport Chance
from tourmarket.kernel.compile.data cimport Data, Kind, distance, leg

cdef enum:
    NEAR = 10
    MOST_NOTED = 15
    MOST_FLIPS = 4096  # of one kick

ctypedef struct Near:
    int count
    int cities[NEAR + 2]  # and the tour's ends; nearest first
    double lengths[NEAR + 2]

ctypedef struct Flip:
    int first, last

ctypedef struct Path:
    const Data* data
    const Kind* kind
    bint directed  # legs differ by their direction, or rules may forbid an order
    bint checked  # a rule depends on the order, and `path_value` has the last word
    double value  # of a checked path
    Near* near  # where a city may lead
    int* node
    int* order
    int* position
    int* waiting  # a stack of the cities to look at
    int* is_waiting
    int size, waiting_count, noted_count, flip_count
    Flip noted[MOST_NOTED]
    Flip flips[MOST_FLIPS]  # made since the kick began
    double mean_leg, least_gain
    Chance chance


cdef inline double length(const Path* path, int a, int b) noexcept nogil:
    if path.directed:
        return leg(path.data, path.kind, path.node[a], path.node[b]).cost
    return distance(path.data, path.kind, path.node[a], path.node[b])


cdef inline int mirrored(Flip flip, int at) noexcept nogil:
    return (
        flip.first + flip.last - at if <unsigned>(at - flip.first) <= <unsigned>(flip.last - flip.first)
        else at
    )


cdef inline int place_of(const Path* path, int city) noexcept nogil:
    cdef int at = path.position[city], i
    for i in range(path.noted_count):
        at = mirrored(path.noted[i], at)
    return at


cdef inline int city_at(const Path* path, int at) noexcept nogil:
    """-1 beyond the ends."""
    cdef int i
    if <unsigned>at >= <unsigned>path.size:
        return -1
    for i in range(path.noted_count - 1, -1, -1):
        at = mirrored(path.noted[i], at)
    return path.order[at]


cdef inline void note(Path* path, int first, int last) noexcept nogil:
    path.noted[path.noted_count] = Flip(first, last)
    path.noted_count += 1


cdef inline void wake(Path* path, int city) noexcept nogil:
    if not path.is_waiting[city]:
        path.is_waiting[city], path.waiting[path.waiting_count] = True, city
        path.waiting_count += 1


cdef inline void turn(Path* path, Flip flip) noexcept nogil:
    cdef int* order = path.order
    cdef int* position = path.position
    cdef int first = flip.first, last = flip.last, a, b
    while first < last:
        a, b = order[first], order[last]
        order[first], order[last], position[a], position[b] = b, a, last, first
        first, last = first + 1, last - 1


cdef inline void make_noted(Path* path) noexcept nogil:
    """So that they can be undone. Wakes the cities at their seams."""
    cdef int i, at
    for i in range(path.noted_count):
        path.flips[path.flip_count] = path.noted[i]
        path.flip_count += 1
        turn(path, path.noted[i])
        for at in range(2):
            wake(path, path.order[path.noted[i].first - at])
            wake(path, path.order[path.noted[i].last + at])
    path.noted_count = 0


cdef inline void undo_flips(Path* path, int kept) noexcept nogil:
    while path.flip_count > kept:
        path.flip_count -= 1
        turn(path, path.flips[path.flip_count])
