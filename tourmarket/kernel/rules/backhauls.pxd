"""Backhauls in strips: after one, only backhauls follow."""

from tourmarket.kernel.compile.data cimport BACKHAUL, LINEHAUL, Data
from tourmarket.kernel.plan.strip cimport Strip


cdef inline bint keeps_backhauls_last(const Data* data, Strip* strip) noexcept nogil:
    """Also notes where the linehauls end and the backhauls begin."""
    cdef int last_linehaul = 0, first_backhaul = strip.size - 1, at, role
    for at in range(1, strip.size - 1):
        role = data.nodes[strip.node[at]].role
        last_linehaul = at if role == LINEHAUL else last_linehaul
        first_backhaul = min(first_backhaul, at if role == BACKHAUL else strip.size)
    strip.total.last_linehaul, strip.total.first_backhaul = last_linehaul, first_backhaul
    return (
        last_linehaul < first_backhaul and (last_linehaul > 0 or data.backhaul_only_routes or strip.size <= 2)
    )


cdef inline void narrow_to_role(const Data* data, Strip* strip, int stop) noexcept nogil:
    """Takes the gaps off offer that lie on the wrong side for the stop."""
    if data.nodes[stop].role == LINEHAUL:
        strip.last = min(strip.last, strip.total.first_backhaul - 1)
    elif strip.total.last_linehaul or data.backhaul_only_routes:
        strip.first = max(strip.first, strip.total.last_linehaul)
    else:
        strip.last = -1
