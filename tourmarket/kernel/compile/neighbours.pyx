"""Nearest stops. The k-d tree is our own because importing SciPy's takes longer than a small search."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from tourmarket.kernel.buffers cimport address
from tourmarket.kernel.compile.data cimport distance
from tourmarket.kernel.extremes cimport larger, smaller

cdef enum:
    LEAF = 12

ctypedef struct Nearest:
    int node, count, wanted
    double reach
    int* stops
    double lengths[NEIGHBOURS]


@cython.final
cdef class Neighbours:
    def __init__(self, int size, stops, points):
        """`points` has three columns and a row per node, or is None."""
        lists, known = np.empty((size, NEIGHBOURS), np.int32), np.zeros(size, np.uint8)
        stops, axes = np.array(stops, np.int32), np.zeros(len(stops), np.uint8)
        points = None if points is None else np.array(points[stops], np.float64, order="C")
        self.arrays = [lists, known, stops, axes, points]
        self.nearby = Nearby(
            max(0, min(NEIGHBOURS, len(stops) - 1)), <int*>address(lists), <unsigned char*>address(known),
            len(stops), <int*>address(stops), <double*>address(points), <unsigned char*>address(axes),
        )
        if points is not None:
            with nogil:
                build_tree(&self.nearby, 0, self.nearby.stop_count)


cdef int widest_axis(const Nearby* nearby, int low, int high) noexcept nogil:
    cdef int axis, i, widest = 0
    cdef double least, most, width = -1
    for axis in range(3):
        least, most = INFINITY, -INFINITY
        for i in range(low, high):
            least = smaller(least, nearby.points[3 * i + axis])
            most = larger(most, nearby.points[3 * i + axis])
        if most - least > width:
            widest, width = axis, most - least
    return widest


cdef void build_tree(Nearby* nearby, int low, int high) noexcept nogil:
    """Puts the median of the widest axis in the middle, and does the same on either side."""
    if high - low <= LEAF:
        return
    cdef int middle = (low + high) // 2, axis = widest_axis(nearby, low, high)
    cdef int first = low, last = high - 1, i, j, k
    cdef double* points = nearby.points
    cdef double pivot
    while first < last:
        pivot, i, j = points[3 * middle + axis], first, last
        while i <= j:
            while points[3 * i + axis] < pivot:
                i += 1
            while points[3 * j + axis] > pivot:
                j -= 1
            if i <= j:
                nearby.stops[i], nearby.stops[j] = nearby.stops[j], nearby.stops[i]
                for k in range(3):
                    points[3 * i + k], points[3 * j + k] = points[3 * j + k], points[3 * i + k]
                i, j = i + 1, j - 1
        if j < middle:
            first = i
        if middle < i:
            last = j
    nearby.axes[middle] = axis
    build_tree(nearby, low, middle)
    build_tree(nearby, middle + 1, high)


cdef inline void offer(Nearest* found, int stop, double length) noexcept nogil:
    if not length < found.reach or stop == found.node:
        return
    cdef int at = found.count - (found.count == found.wanted)
    found.count = at + 1
    while at and found.lengths[at - 1] > length:
        found.lengths[at], found.stops[at] = found.lengths[at - 1], found.stops[at - 1]
        at -= 1
    found.lengths[at], found.stops[at] = length, stop
    if found.count == found.wanted:
        found.reach = found.lengths[found.count - 1]


cdef inline void offer_point(const Nearby* nearby, Nearest* found, const double* here, int i) noexcept nogil:
    cdef const double* there = nearby.points + 3 * i
    cdef double dx = here[0] - there[0], dy = here[1] - there[1], dz = here[2] - there[2]
    offer(found, nearby.stops[i], dx * dx + dy * dy + dz * dz)


cdef void search_tree(
    const Nearby* nearby, Nearest* found, const double* here, int low, int high
) noexcept nogil:
    cdef int middle = (low + high) // 2, i
    if high - low <= LEAF:
        for i in range(low, high):
            offer_point(nearby, found, here, i)
        return
    cdef double side = here[nearby.axes[middle]] - nearby.points[3 * middle + nearby.axes[middle]]
    # Stops at one place must not all get the same neighbours, so ties go either way.
    cdef bint left = side < 0 or (side == 0 and (<unsigned>found.node * 2654435761U ^ middle * 40503U) & 4096)
    search_tree(nearby, found, here, low if left else middle + 1, middle if left else high)
    offer_point(nearby, found, here, middle)
    if side * side < found.reach:
        search_tree(nearby, found, here, middle + 1 if left else low, high if left else middle)


cdef void find_neighbours(const Data* data, int node) noexcept nogil:
    cdef Nearby* nearby = <Nearby*>data.neighbours
    nearby.known[node] = True
    find_nearest(data, nearby, node, nearby.count, nearby.lists + <Py_ssize_t>node * NEIGHBOURS)


cdef void find_nearest(
    const Data* data, const Nearby* nearby, int node, int count, int* stops
) noexcept nogil:
    """Fills `stops` with no more than `nearby.count`."""
    cdef Nearest found
    cdef int i, stop
    cdef double length
    found.node, found.count, found.wanted, found.reach, found.stops = node, 0, count, INFINITY, stops
    if not count:
        return
    if nearby.points:
        search_tree(nearby, &found, &data.nodes[node].x, 0, nearby.stop_count)
        return
    for i in range(nearby.stop_count):
        stop = nearby.stops[(node + i) % nearby.stop_count]
        length = distance(data, data.kinds, node, stop)
        if not data.symmetric:
            length = smaller(length, distance(data, data.kinds, stop, node))
        offer(&found, stop, smaller(length, 1e300))
