cimport cython

from tourmarket.kernel.compile.data cimport Data, Kind


@cython.final
cdef class Instance:
    cdef Data data
    cdef readonly object problem, whole, pieces, objective, kinds, rules, tables
    cdef public dict derived
    cdef list arrays
    cdef void* keep(self, array) except? NULL
    cdef void fill_kind(self, Kind* kind, source) except *
    cdef void fill_travel(self, Kind* kind, source) except *
    cdef void fill_traffic(self, Kind* kind, source) except *
    cdef void fill_bonds(self) except *
    cdef void tabulate_distances(self, Kind* kinds) except *
    cdef double price_vehicles(self) except -1
