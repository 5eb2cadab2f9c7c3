from tourmarket.kernel.search.strings.round cimport Search

ctypedef struct Seams:  # where the drafts were joined anew: the later seam comes first
    int stop
    int drafts[2]
    int positions[2]

cdef bint relink(Search* search, Seams* seams) noexcept nogil
