cimport cython

from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.compile.legs cimport Legs
from tourmarket.kernel.plan.strip cimport Customer, StripContext, Tariff


@cython.final
cdef class Catalogue:
    cdef readonly double scale  # the cost of a short leg
    cdef readonly double short_time  # its time, where the longest tour counts
    cdef StripContext context  # without its lanes, which each search chooses
    cdef Legs legs
    cdef object clock
    cdef list arrays
    cdef void* keep(self, array) except? NULL
    cdef void find_solo_costs(self, Instance instance, Customer* customers) except *
    cdef void set_prices(self, Tariff* tariff, source, bint two_channels) except *
    cdef void set_hours(self, Tariff* tariff, source, gaps) except *
    cdef void set_amounts(self, Instance instance, Tariff* tariffs) except *
    cdef void lay_out(self, Instance instance, bint two_channels) except *
