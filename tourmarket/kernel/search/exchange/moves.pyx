"""Applies the moves of moves.pxd."""

from libc.math cimport INFINITY

from tourmarket.kernel.plan.pricing cimport without_idle_reloads
from tourmarket.kernel.plan.standing cimport check_gain
from tourmarket.kernel.plan.tour cimport assign, path_value


cdef int write_nodes(const Data* data, const Draft* draft, int* nodes) noexcept nogil:
    """The draft from start to end. Returns the number of nodes."""
    cdef const Piece* piece
    cdef int size = 0, i, at, step
    for i in range(draft.count):
        piece = draft.pieces + i
        step = 1 if piece.first <= piece.last else -1
        for at in range((piece.last - piece.first) * step + 1):
            nodes[size] = piece.tour.path.node[piece.first + at * step]
            size += 1
    if data.walked:
        return without_idle_reloads(data, nodes, size, data.kinds[draft.tour.kind].locked_count)
    return size


cdef double perform(const Data* data, const Draft* drafts, int count, double value) noexcept nogil:
    """Applies drafts that are worth `value` in all, if a linear check confirms a gain. Returns it, or 0."""
    cdef int starts[MOST_DRAFTS + 1]
    cdef int* nodes = data.trial_nodes
    cdef const Kind* kind
    cdef double before = 0, after = 0
    cdef int i, size
    starts[0] = 0
    for i in range(count):
        kind = data.kinds + drafts[i].tour.kind
        size = write_nodes(data, drafts + i, nodes + starts[i])
        before += drafts[i].tour.cost
        after += path_value(data, kind, nodes + starts[i], size, INFINITY)
        starts[i + 1] = starts[i] + size
    if data.walked:
        value = after
    else:
        check_gain(before - value, before - after, before)
    if not after < to_beat(before):
        return 0
    for i in range(count):
        size = starts[i + 1] - starts[i]
        assign(data, drafts[i].tour, drafts[i].tour.kind, nodes + starts[i] + 1, size - 2)
    return before - value
