"""Moves for legs that differ by their direction, and for tours whose rules depend on the order."""

from tourmarket.kernel.plan.tour cimport path_value
from tourmarket.kernel.search.kicks.path cimport Near, Path, length, make_noted, note, undo_flips

from libc.math cimport INFINITY

cdef enum:
    LONGEST_REVERSAL = 50


cdef inline double exact_value(const Path* path) noexcept nogil:
    cdef int at
    for at in range(path.size):
        path.data.trial_nodes[at] = path.node[path.order[at]]
    return path_value(path.data, path.kind, path.data.trial_nodes, path.size, INFINITY)


cdef inline double confirmed(Path* path, double gain) noexcept nogil:
    """Makes the noted move. On a checked path it stands only if it really gains."""
    cdef int flips = path.flip_count, waiting = path.waiting_count
    make_noted(path)
    if not path.checked:
        return gain
    gain = path.value - exact_value(path)
    if gain > path.least_gain:
        path.value -= gain
        return gain
    undo_flips(path, flips)
    while path.waiting_count > waiting:
        path.waiting_count -= 1
        path.is_waiting[path.waiting[path.waiting_count]] = False
    return 0


cdef inline void note_swap(Path* path, int a, int b, int c) noexcept nogil:
    """The two paths between the legs that leave these positions change places."""
    cdef int low = min(a, b, c), high = max(a, b, c), middle = a + b + c - low - high
    note(path, low + 1, middle)
    note(path, middle + 1, high)
    note(path, low + 1, high)


cdef inline double leg_after(const Path* path, int at) noexcept nogil:
    return length(path, path.order[at], path.order[at + 1])


cdef inline double swap_paths(Path* path, int a) noexcept nogil:
    """The one 3-exchange that turns nothing round. It removes the legs after positions a, b and c."""
    cdef const Near* first = path.near + path.order[a]
    cdef const Near* second
    cdef double removed = leg_after(path, a), gain, total
    cdef int i, j, b, c
    for i in range(first.count):
        if first.lengths[i] >= removed:
            break
        b = path.position[first.cities[i]] - 1
        if b < 0 or b == a:
            continue
        gain, second = removed - first.lengths[i] + leg_after(path, b), path.near + path.order[b]
        for j in range(second.count):
            if second.lengths[j] >= gain:
                break
            c = path.position[second.cities[j]] - 1
            if c < 0 or c == a or <unsigned>(c - a) <= <unsigned>(b - a):
                continue
            total = (
                gain - second.lengths[j] + leg_after(path, c) - length(path, path.order[c], path.order[a + 1])
            )
            if total > path.least_gain:
                note_swap(path, a, b, c)
                total = confirmed(path, total)
                if total:
                    return total
    return 0


cdef inline double reverse_path(Path* path, int a) noexcept nogil:
    """A 2-exchange that joins the city at position a to a near one, before or after it."""
    cdef const Near* near = path.near + path.order[a]
    cdef const int* order = path.order
    cdef double gain
    cdef int i, side, low, high, at
    for i in range(near.count):
        for side in range(2):
            at = path.position[near.cities[i]]
            low, high = min(a, at) - side, max(a, at) - side
            if low < 0 or high >= path.size - 1 or high - low < 2:
                continue
            gain = leg_after(path, low) + leg_after(path, high)
            gain -= length(path, order[low], order[high]) + length(path, order[low + 1], order[high + 1])
            if not gain > 0:
                continue
            for at in range(low + 1, high):
                gain += leg_after(path, at) - length(path, order[at + 1], order[at])
                if at - low > LONGEST_REVERSAL and not gain > 0:
                    break
            if gain > path.least_gain:
                note(path, low + 1, high)
                gain = confirmed(path, gain)
                if gain:
                    return gain
    return 0


cdef inline double improve_directed(Path* path, int city) noexcept nogil:
    cdef int at = path.position[city]
    return (swap_paths(path, at) or reverse_path(path, at)) if at < path.size - 1 else 0
