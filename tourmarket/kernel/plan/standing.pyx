"""The comparison of standing.pxd, for Python."""

from tourmarket.kernel.compile.data cimport DEBUG

IS_DEBUG_BUILD = bool(DEBUG)


def score_beats(one, other):
    cdef Standing first = Standing(one.missing, one.ranked_vehicles, one.cost, one.vehicles, 0, one.imbalance, one.longest)
    cdef Standing second = Standing(other.missing, other.ranked_vehicles, other.cost, other.vehicles, 0, other.imbalance, other.longest)
    return beats(&first, &second)
