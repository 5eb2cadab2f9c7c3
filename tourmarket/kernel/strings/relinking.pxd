from tourmarket.kernel.strings.market cimport Flavour, Market

ctypedef struct Seams:  # where the drafts were joined anew: the later seam comes first
    int stop
    int drafts[2]
    int positions[2]

cdef bint relink(Flavour* flavour, Market* market, Seams* seams) noexcept nogil
