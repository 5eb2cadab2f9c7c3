"""The comparison of standing.pxd, for Python."""


def score_beats(one, other):
    cdef Standing first = Standing(one.missing, one.ranked_vehicles, one.cost, one.vehicles, 0)
    cdef Standing second = Standing(other.missing, other.ranked_vehicles, other.cost, other.vehicles, 0)
    return beats(&first, &second)
