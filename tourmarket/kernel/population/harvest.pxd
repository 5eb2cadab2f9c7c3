cimport cython
from libc.stdint cimport uint64_t

ctypedef struct Sheaf:  # a tour
    uint64_t key  # of its kind and its set of stops
    double cost
    double plan_cost  # of the cheapest plan that it was seen in
    int kind, start, size

ctypedef struct Barn:
    Sheaf* sheaves
    int* cells  # a hash table of their numbers, plus 1
    int* nodes
    int count, node_count


@cython.final
cdef class Harvest:
    cdef Barn barn
    cdef list arrays


cdef void reap(Barn* barn, int kind, const int* stops, int size, double cost, double plan_cost) noexcept nogil
