cimport cython

from tourmarket.kernel.compile.catalogue cimport Catalogue
from tourmarket.kernel.plan.state cimport Workspace
from tourmarket.kernel.plan.strip cimport Strip
from tourmarket.kernel.search.strings.round cimport Search


@cython.final
cdef class SearchSpace:
    cdef Search search
    cdef Workspace space
    cdef Catalogue catalogue
    cdef void load(self, Strip* strip, int kind, const int* nodes, int size) noexcept
    cdef void provide_scan(self, Py_ssize_t cells) except *
    cdef void order_items(self) except *
    cdef void audit(self) except *
