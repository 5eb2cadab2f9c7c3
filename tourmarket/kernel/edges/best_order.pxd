from tourmarket.kernel.data cimport Data
from tourmarket.kernel.tour cimport Tour


cdef double best_order(const Data* data, Tour* tour) noexcept nogil
