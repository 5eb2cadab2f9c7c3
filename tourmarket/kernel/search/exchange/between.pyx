"""Relocation, exchange and crossover between two tours (Kindervater and Savelsbergh, section 2.2).

The outer loop fixes a path or an edge of the first tour, and the inner one walks along the second.
What changes tours is summed up for the vehicle that takes it.
"""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport CHAIN, PAIR, SLACK, Data, Kind, leg
from tourmarket.kernel.plan.tour cimport assign
from tourmarket.kernel.rules.segment cimport Segment, departure, single
from tourmarket.kernel.search.exchange.descent cimport may_leave, note_spans, record
from tourmarket.kernel.search.exchange.moves cimport (
    LONGEST_PATH, Draft, add_head, add_path, add_tail, attempt, cannot_precede, extend, extend_front,
    is_hopeless, must_stop, overfills, short_path,
)


cdef inline bint make(Descent* descent, const Draft* drafts) noexcept nogil:
    cdef double gain = attempt(descent.data, drafts, 2)
    if gain:
        record(descent, gain)
        note_spans(descent, drafts[0].tour)
        note_spans(descent, drafts[1].tour)
    return gain > 0


cdef inline int locked(const Data* data, const Tour* tour) noexcept nogil:
    return data.kinds[tour.kind].locked_count


cdef inline void replace_path(
    Draft* draft, Tour* tour, int after, int before,
    const Tour* source, int first, int last, const Segment* path,
) noexcept nogil:
    add_head(draft, tour, after)
    add_path(draft, source, first, last, path)
    add_tail(draft, tour, before)


cdef bint relocate_path(Descent* descent, Tour* one, Tour* two, int first, int last) noexcept nogil:
    cdef const Data* data = descent.data
    cdef Segment path = short_path(data, data.kinds + two.kind, one, first, last)
    cdef Draft drafts[2]
    cdef int after
    if is_hopeless(&path) or overfills(data, two, 0, 1, &path):
        return False
    add_head(drafts, one, first - 1)
    add_tail(drafts, one, last + 1)
    for after in range(locked(data, two), two.path.size - 1):
        if cannot_precede(two.prefix + after, &path):
            break
        if not cannot_precede(&path, two.suffix + after + 1):
            replace_path(drafts + 1, two, after, after + 1, one, first, last, &path)
            if make(descent, drafts):
                return True
    return False


cdef inline double crossing(const Data* data, const Tour* one, int i, const Tour* two, int j) noexcept nogil:
    """What it adds if the edges that leave these positions swap their ends, for vehicles of one kind."""
    cdef const Kind* kind = data.kinds + one.kind
    cdef double there = leg(data, kind, one.path.node[i], two.path.node[j + 1]).cost
    cdef double back = leg(data, kind, two.path.node[j], one.path.node[i + 1]).cost
    return there + back - one.road[i].cost - two.road[j].cost


cdef inline double beyond_edges(const Data* data, const Tour* tour) noexcept nogil:
    """The part of a tour's cost that an exchange may save without cheaper edges."""
    return tour.cost - data.kinds[tour.kind].fixed - tour.prefix[tour.path.size - 1].cost


cdef bint exchange_path(Descent* descent, Tour* one, Tour* two, int first, int last) noexcept nogil:
    cdef const Data* data = descent.data
    cdef Segment path = short_path(data, data.kinds + two.kind, one, first, last), other
    cdef Draft drafts[2]
    cdef int begin, end
    cdef bint alike = one.kind == two.kind
    cdef double slack = beyond_edges(data, one) + beyond_edges(data, two), room = INFINITY
    if is_hopeless(&path):
        return False
    for begin in range(locked(data, two) + 1, two.path.size - 1):
        if cannot_precede(two.prefix + begin - 1, &path):
            break
        if alike:
            room = slack - crossing(data, one, first - 1, two, begin - 1)
        for end in range(begin, min(begin + LONGEST_PATH, two.path.size - 1)):
            if cannot_precede(&path, two.suffix + end + 1) or overfills(data, two, begin - 1, end + 1, &path):
                continue
            if alike and not crossing(data, one, last, two, end) < room:
                continue
            if not may_leave(descent, two, begin, end):
                continue
            replace_path(drafts, two, begin - 1, end + 1, one, first, last, &path)
            other = short_path(data, data.kinds + one.kind, two, begin, end)
            replace_path(drafts + 1, one, first - 1, last + 1, two, begin, end, &other)
            if make(descent, drafts):
                return True
    return False


cdef void move_paths(Descent* descent, Tour* one, Tour* two, bint in_return, Budget budget) noexcept nogil:
    cdef int first = locked(descent.data, one) + 1, last
    while first < one.path.size - 1 and not must_stop(budget):
        for last in range(first, first + LONGEST_PATH):
            if may_leave(descent, one, first, last) and (
                exchange_path(descent, one, two, first, last) if in_return
                else relocate_path(descent, one, two, first, last)
            ):
                break
        else:
            first += 1


cdef void relocate(Descent* descent, Tour* one, Tour* two, Budget budget) noexcept nogil:
    move_paths(descent, one, two, False, budget)


cdef void exchange(Descent* descent, Tour* one, Tour* two, Budget budget) noexcept nogil:
    move_paths(descent, one, two, True, budget)


cdef inline bint may_cut(const Descent* descent, const Tour* tour, int after, int* reach) noexcept nogil:
    """No item lies on both sides. `reach` carries the last position of all items so far from call to call."""
    cdef int item = descent.data.nodes[tour.path.node[after]].item
    if item >= 0:
        reach[0] = max(reach[0], descent.last_at[item])
    return reach[0] <= after


cdef inline const Tour* driven_as(const Data* data, const Tour* tour, int kind, Tour* scratch) noexcept nogil:
    """The tour's stops with another vehicle, for the summaries of its tails."""
    if tour.kind == kind:
        return tour
    assign(data, scratch, kind, tour.path.node + 1, tour.path.size - 2)
    return scratch


cdef void cross(Descent* descent, Tour* one, Tour* two, Budget budget) noexcept nogil:
    """The tours swap tails. That includes joining them, splitting one, and swapping their vehicles."""
    cdef const Data* data = descent.data
    cdef const Tour* tails_of_one = driven_as(data, one, two.kind, &descent.scratch[0])
    cdef const Tour* tails_of_two = driven_as(data, two, one.kind, &descent.scratch[1])
    cdef Draft drafts[2]
    cdef int i, j, reach_one = 0, reach_two
    for i in range(locked(data, one), one.path.size - 1):
        if must_stop(budget):
            break
        if not may_cut(descent, one, i, &reach_one):
            continue
        reach_two = 0
        for j in range(locked(data, two), two.path.size - 1):
            if departure(two.prefix + j) > tails_of_one.suffix[i + 1].late + SLACK and two.prefix[j].stops:
                break
            if may_cut(descent, two, j, &reach_two):
                add_head(drafts, one, i)
                add_tail(drafts, tails_of_two, j + 1)
                add_head(drafts + 1, two, j)
                add_tail(drafts + 1, tails_of_one, i + 1)
                if make(descent, drafts):
                    return


cdef inline bint turn_in(
    const Data* data, const Kind* kind, Segment* path, int node, bint is_first, bint at_front
) noexcept nogil:
    """Adds a stop to a reversed path, unless that rules the path out."""
    cdef int item = data.nodes[node].item
    if item < 0 or data.nodes[item].shape == PAIR or data.nodes[item].shape == CHAIN:
        return False
    if is_first:
        path[0] = single(data, kind, node)
    elif at_front:
        extend_front(data, kind, path, node)
    else:
        extend(data, kind, path, node)
    return not is_hopeless(path)


cdef void cross_reversed(Descent* descent, Tour* one, Tour* two, Budget budget) noexcept nogil:
    """A crossover plus a 2-exchange: one's tail and two's head change tours, and both turn round."""
    cdef const Data* data = descent.data
    cdef int end = one.path.size - 1, begin = locked(data, two) + 1, i, j
    cdef Segment tail, head
    cdef Draft drafts[2]
    for i in range(end - 1, locked(data, one), -1):
        if not turn_in(data, data.kinds + two.kind, &tail, one.path.node[i], i == end - 1, False):
            break
        if must_stop(budget):
            break
        for j in range(begin, two.path.size - 1):
            if not turn_in(data, data.kinds + one.kind, &head, two.path.node[j], j == begin, True):
                break
            replace_path(drafts, one, i - 1, end, two, j, begin, &head)
            replace_path(drafts + 1, two, begin - 1, j + 1, one, end - 1, i, &tail)
            if make(descent, drafts):
                return
