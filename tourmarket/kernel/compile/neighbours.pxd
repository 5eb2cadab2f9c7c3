cimport cython

from tourmarket.kernel.compile.data cimport Data

cdef enum:
    NEIGHBOURS = 64

ctypedef struct Nearby:
    int count  # the length of every list: NEIGHBOURS, or all other stops if they are fewer
    int* lists
    unsigned char* known
    int stop_count
    int* stops  # in the order of the k-d tree, where there is one
    double* points  # three per stop, in that order; NULL where travel comes from matrices
    unsigned char* axes


@cython.final
cdef class Neighbours:
    cdef Nearby nearby
    cdef list arrays


cdef void find_neighbours(const Data* data, int node) noexcept nogil
cdef void find_nearest(const Data* data, const Nearby* nearby, int node, int count, int* stops) noexcept nogil


cdef inline int neighbour_count(const Data* data) noexcept nogil:
    return (<Nearby*>data.neighbours).count


cdef inline const int* neighbours_of(const Data* data, int node) noexcept nogil:
    """The nearest other stops, nearest first. Found when first asked for."""
    cdef Nearby* nearby = <Nearby*>data.neighbours
    if not nearby.known[node]:
        find_neighbours(data, node)
    return nearby.lists + <Py_ssize_t>node * NEIGHBOURS
