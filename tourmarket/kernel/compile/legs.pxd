cimport cython

from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.plan.strip cimport Geometry, Tariff


@cython.final
cdef class Legs:
    cdef Geometry geometry
    cdef double extent  # of the coordinates, whose floats err by a share of it; 0 for tables
    cdef long width
    cdef dict tables
    cdef bint measures_truly(self, Instance instance, customers) except -1
    cdef void attach(self, Instance instance, Tariff* tariff, source) except *
