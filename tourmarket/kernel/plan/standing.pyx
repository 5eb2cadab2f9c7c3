"""The comparison of standing.pxd, for Python."""

from tourmarket.kernel.compile.data cimport DEBUG

IS_DEBUG_BUILD = bool(DEBUG)


cdef Standing standing_by(score) except *:
    return Standing(
        score.missing, score.ranked_vehicles, score.cost, score.vehicles, 0, score.imbalance, score.longest
    )


def score_beats(one, other):
    cdef Standing first = standing_by(one), second = standing_by(other)
    return beats(&first, &second)
