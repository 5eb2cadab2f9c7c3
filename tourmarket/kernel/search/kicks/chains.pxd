"""Lin and Kernighan's search for symmetric legs, with 3-exchanges as its steps (Helsgaun, 2000).

In their notation t1-t2, t3-t4 and t5-t6 go, and t2-t3, t4-t5 and t6-t1 come.
"""

from tourmarket.kernel.search.kicks.path cimport (
    MOST_NOTED, Near, Path, city_at, length, make_noted, note, place_of,
)

cdef enum Shape:  # how the three paths between the cuts are put together
    TWO_FLIPS, BOTH_TURNED, SWAPPED

ctypedef struct Step:
    int t1, t2, t3, t4, t5, t6
    Shape shape
    double gain  # before t6-t1 closes the tour


cdef inline void relink(Path* path, int a, int b, int c, int d) noexcept nogil:
    """Replaces the edges a-b and c-d, which point the same way, by a-c and b-d."""
    cdef int one = min(place_of(path, a), place_of(path, b))
    cdef int other = min(place_of(path, c), place_of(path, d))
    note(path, min(one, other) + 1, max(one, other))


cdef inline void take(Path* path, const Step* step) noexcept nogil:
    if step.shape == TWO_FLIPS:
        relink(path, step.t1, step.t2, step.t4, step.t3)
        relink(path, step.t1, step.t4, step.t6, step.t5)
    elif step.shape == BOTH_TURNED:
        relink(path, step.t1, step.t2, step.t6, step.t5)
        relink(path, step.t2, step.t5, step.t3, step.t4)
    else:
        relink(path, step.t1, step.t2, step.t3, step.t4)
        relink(path, step.t1, step.t3, step.t6, step.t5)
        relink(path, step.t3, step.t5, step.t2, step.t4)


cdef inline bint is_old_edge(const Path* path, int a, int b) noexcept nogil:
    """A chain never removes what it has added, and so comes to an end."""
    return <unsigned>(path.position[a] - path.position[b] + 1) <= 2


cdef inline double close_third(Path* path, Step step, int way, bint looped, Step* best) noexcept nogil:
    """t4 seeks a third edge. If `looped`, t2..t3 is a loop, which that edge must open."""
    cdef const Near* near = path.near + step.t4
    cdef int origin = place_of(path, step.t2), at4 = place_of(path, step.t4), i, side, at
    cdef unsigned span = (place_of(path, step.t3) - origin) * way
    cdef double gain = step.gain, total
    cdef bint inside
    for i in range(near.count):
        step.t5 = near.cities[i]
        if near.lengths[i] >= gain:
            break
        at = place_of(path, step.t5)
        inside = <unsigned>((at - origin) * way) <= span
        if <unsigned>(at - at4 + 1) <= 2 or step.t5 == step.t1 or (looped and not inside):
            continue
        for side in range(0 if inside else 1, 2 if looped or not inside else 1):
            step.t6 = city_at(path, at - way if side else at + way)
            if step.t6 < 0 or step.t6 == step.t1 or not is_old_edge(path, step.t5, step.t6):
                continue
            step.gain = gain - near.lengths[i] + length(path, step.t5, step.t6)
            step.shape = TWO_FLIPS if not looped else BOTH_TURNED if side else SWAPPED
            total = step.gain - length(path, step.t6, step.t1)
            if total > path.least_gain:
                take(path, &step)
                return total
            if step.gain > best.gain and step.gain > path.near[step.t6].lengths[0]:
                best[0] = step
    return 0


cdef inline double extend(Path* path, int t1, int t2, double gain, Step* best) noexcept nogil:
    """Notes the first 2- or 3-exchange that gains. If there is none, `best` is the most promising."""
    cdef const Near* near = path.near + t2
    cdef int origin = place_of(path, t2), way = origin - place_of(path, t1), i, side, at
    cdef Step step
    cdef double total
    step.t1, step.t2 = t1, t2
    for i in range(near.count):
        step.t3 = near.cities[i]
        if near.lengths[i] >= gain:
            break
        at = place_of(path, step.t3)
        for side in range(2 if <unsigned>(at - origin + 1) > 2 else 0):
            step.t4 = city_at(path, at + way if side else at - way)
            if step.t4 < 0 or not is_old_edge(path, step.t3, step.t4):
                continue
            step.gain = gain - near.lengths[i] + length(path, step.t3, step.t4)
            total = 0 if side else step.gain - length(path, step.t4, t1)
            if total > path.least_gain:
                relink(path, t1, t2, step.t4, step.t3)
                return total
            total = close_third(path, step, way, side, best)
            if total:
                return total
    return 0


cdef inline double improve_by_chain(Path* path, int t2, int way) noexcept nogil:
    """Makes the first chain that gains by removing the edge before t2, and returns the gain."""
    cdef int t1 = city_at(path, path.position[t2] - way)
    cdef double gain = length(path, t1, t2) if t1 >= 0 else 0, total
    cdef Step best
    while gain > 0 and path.noted_count + 3 <= MOST_NOTED:
        best.gain = 0
        total = extend(path, t1, t2, gain, &best)
        if total:
            make_noted(path)
            return total
        if best.gain:
            take(path, &best)
        t2, gain = best.t6, best.gain
    path.noted_count = 0
    return 0
