"""Each makes moves of its kind that gain between two tours, and records them.

The second tour may be empty, and either may end up so. The caller settles both.
"""

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.plan.tour cimport Tour
from tourmarket.kernel.search.exchange.descent cimport Descent


cdef void relocate(Descent* descent, Tour* one, Tour* two, Budget budget) noexcept nogil
cdef void exchange(Descent* descent, Tour* one, Tour* two, Budget budget) noexcept nogil
cdef void cross(Descent* descent, Tour* one, Tour* two, Budget budget) noexcept nogil
cdef void cross_reversed(Descent* descent, Tour* one, Tour* two, Budget budget) noexcept nogil
