"""Better orders for one feasible tour, under every constraint.

Each function changes the refreshed tour in place until its own moves find nothing more, and returns the
gain: 0 if the tour is as it was. Call `index_tour` afterwards if the tour is in a plan. The budget may be
None; only its clock and its stop flag count. They overwrite the scratch memory of `data`.
"""

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.compile.data cimport Data
from tourmarket.kernel.plan.tour cimport Tour

cdef enum:
    EXACT_STOPS = 13

cdef double two_opt(const Data* data, Tour* tour, Budget budget) noexcept nogil
cdef double or_opt(const Data* data, Tour* tour, Budget budget) noexcept nogil
cdef double three_opt(const Data* data, Tour* tour, Budget budget) noexcept nogil
cdef double variable_depth(const Data* data, Tour* tour, Budget budget) noexcept nogil
# The best order of up to EXACT_STOPS free stops; for longer tours, all of the above.
cdef double reoptimise(const Data* data, Tour* tour, Budget budget) noexcept nogil
