from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.plan.tour cimport Tour


cdef double best_order(const Data* data, Tour* tour) noexcept nogil
