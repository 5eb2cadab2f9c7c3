"""Edge exchanges within a tour, in the lexicographic order of Kindervater and Savelsbergh, section 3.3.

From one exchange to the next each path changes by one node, so its summary follows in constant time.
An inner loop ends as soon as precedence or time rules out all longer paths.
"""

from libc.math cimport INFINITY

from tourmarket.kernel.compile.data cimport Kind, link_count, linked
from tourmarket.kernel.rules.segment cimport Segment, concat, cost_of, judge, single
from tourmarket.kernel.search.exchange.best_order cimport best_order
from tourmarket.kernel.search.exchange.moves cimport (
    LONGEST_PATH, MOST_PIECES, Draft, add_head, add_path, add_tail, attempt, cannot_precede, extend,
    extend_front, is_hopeless, must_stop, perform, sum_up, to_beat,
)

cdef enum:
    REACH = 50  # the longest path of a 3-exchange or of a link in a chain, which keeps long tours affordable
    DEPTH = (MOST_PIECES - 2) // 2

# Looks at the exchanges whose first path begins at a position, and makes the first that gains.
ctypedef double (*Step)(const Data*, Tour*, int) noexcept nogil

ctypedef struct Path:
    int first, last
    Segment forward, backward
    bint reversible


cdef inline int* positions(const Data* data) noexcept nogil:
    return <int*>data.pricing_scratch


cdef void note_positions(const Data* data, const Tour* tour) noexcept nogil:
    cdef int at
    for at in range(1, tour.path.size - 1):
        positions(data)[tour.path.node[at]] = at


cdef inline bint waits_for(const Data* data, int node, int first, int last) noexcept nogil:
    """A predecessor of the node stands at one of these positions."""
    cdef int i
    for i in range(link_count(data.predecessors, node)):
        if first <= positions(data)[linked(data.predecessors, node)[i]] <= last:
            return True
    return False


cdef inline void begin_path(const Data* data, const Tour* tour, Path* path, int at) noexcept nogil:
    path.first = path.last = at
    path.forward = single(data, data.kinds + tour.kind, tour.path.node[at])
    path.backward, path.reversible = path.forward, True


cdef inline void grow_backward(const Data* data, const Tour* tour, Path* path) noexcept nogil:
    """Takes in the next node, but keeps only the reversed summary."""
    path.last += 1
    if path.reversible:
        extend_front(data, data.kinds + tour.kind, &path.backward, tour.path.node[path.last])
        path.reversible = not (
            is_hopeless(&path.backward) or waits_for(data, tour.path.node[path.last], path.first, path.last)
        )


cdef inline void grow(const Data* data, const Tour* tour, Path* path) noexcept nogil:
    grow_backward(data, tour, path)
    extend(data, data.kinds + tour.kind, &path.forward, tour.path.node[path.last])


cdef inline void add_turned(Draft* draft, const Path* path, bint turned) noexcept nogil:
    if turned:
        add_path(draft, draft.tour, path.last, path.first, &path.backward)
    else:
        add_path(draft, draft.tour, path.first, path.last, &path.forward)


cdef inline double rejoin(
    const Data* data, Tour* tour, const Path* one, bint one_turned, const Path* two, bint two_turned
) noexcept nogil:
    """Attempts the 3-exchange that drives two adjacent paths in this order."""
    cdef Draft draft
    if (one_turned and not one.reversible) or (two_turned and not two.reversible):
        return 0
    add_head(&draft, tour, min(one.first, two.first) - 1)
    add_turned(&draft, one, one_turned)
    add_turned(&draft, two, two_turned)
    add_tail(&draft, tour, max(one.last, two.last) + 1)
    return attempt(data, &draft, 1)


cdef double two_opt_step(const Data* data, Tour* tour, int first) noexcept nogil:
    cdef Path path
    cdef Draft draft
    cdef double gain = 0
    begin_path(data, tour, &path, first)
    while not gain and path.last < tour.path.size - 2:
        grow_backward(data, tour, &path)
        if not path.reversible:
            break
        add_head(&draft, tour, first - 1)
        add_turned(&draft, &path, True)
        add_tail(&draft, tour, path.last + 1)
        gain = attempt(data, &draft, 1)
    return gain


cdef double move_forward(const Data* data, Tour* tour, const Path* path) noexcept nogil:
    cdef Path passed
    cdef double gain = 0
    cdef int at
    for at in range(path.last + 1, tour.path.size - 1):
        if at == path.last + 1:
            begin_path(data, tour, &passed, at)
        else:
            passed.last = at
            extend(data, data.kinds + tour.kind, &passed.forward, tour.path.node[at])
        if waits_for(data, tour.path.node[at], path.first, path.last):
            break
        if cannot_precede(&passed.forward, &path.forward):
            break
        gain = rejoin(data, tour, &passed, False, path, False)
        if gain:
            break
    return gain


cdef double move_backward(const Data* data, Tour* tour, const Path* path) noexcept nogil:
    cdef Path passed
    cdef double gain = 0
    cdef int at, member
    for at in range(path.first - 1, data.kinds[tour.kind].locked_count, -1):
        if at == path.first - 1:
            begin_path(data, tour, &passed, at)
        else:
            passed.first = at
            extend_front(data, data.kinds + tour.kind, &passed.forward, tour.path.node[at])
        for member in range(path.first, path.last + 1):
            if waits_for(data, tour.path.node[member], at, at):
                return 0
        if cannot_precede(&path.forward, &passed.forward):
            break
        gain = rejoin(data, tour, path, False, &passed, False)
        if gain:
            break
    return gain


cdef double or_opt_step(const Data* data, Tour* tour, int first) noexcept nogil:
    cdef Path path
    cdef double gain
    begin_path(data, tour, &path, first)
    while True:
        gain = move_forward(data, tour, &path) or move_backward(data, tour, &path)
        if gain or path.last == min(first + LONGEST_PATH - 1, tour.path.size - 2):
            return gain
        grow(data, tour, &path)


cdef double three_opt_step(const Data* data, Tour* tour, int first) noexcept nogil:
    cdef Path one, two
    cdef double gain
    cdef bint may_swap
    cdef int middle, last, end = tour.path.size - 1
    begin_path(data, tour, &one, first)
    for middle in range(first + 1, min(first + REACH + 1, end)):
        begin_path(data, tour, &two, middle)
        may_swap = True
        for last in range(middle, min(middle + REACH, end)):
            if last > middle:
                grow(data, tour, &two)
            may_swap = may_swap and not waits_for(data, tour.path.node[last], first, one.last)
            if not (one.reversible and two.reversible) and (
                not may_swap or (not two.reversible and is_late_for(&two.forward, &one))
            ):
                break
            gain = rejoin(data, tour, &one, True, &two, True)
            if may_swap and not gain:
                gain = (
                    rejoin(data, tour, &two, False, &one, False)
                    or rejoin(data, tour, &two, False, &one, True)
                    or rejoin(data, tour, &two, True, &one, False)
                )
            if gain:
                return gain
        grow(data, tour, &one)
    return 0


cdef inline bint is_late_for(const Segment* earlier, const Path* path) noexcept nogil:
    """Neither way round can the path follow."""
    return cannot_precede(earlier, &path.forward) and (
        not path.reversible or cannot_precede(earlier, &path.backward)
    )


cdef bint add_link(
    const Data* data, Draft* draft, Segment* head, Path* path, int first, Segment* whole
) noexcept nogil:
    """Adds to the draft the first reversal from `first` on that keeps the whole chain profitable."""
    cdef Tour* tour = draft.tour
    cdef const Kind* kind = data.kinds + tour.kind
    cdef Segment longer
    begin_path(data, tour, path, first)
    while path.last < min(first + REACH - 1, tour.path.size - 2):
        grow_backward(data, tour, path)
        if not path.reversible:
            break
        add_turned(draft, path, True)
        add_tail(draft, tour, path.last + 1)
        if sum_up(data, draft, to_beat(tour.cost), whole) and cost_of(data, kind, whole) < to_beat(tour.cost):
            longer = concat(data, kind, head, &path.backward)
            if not is_hopeless(&longer):
                head[0] = longer
                return True
        draft.count -= 2
    return False


cdef double chain_step(const Data* data, Tour* tour, int first) noexcept nogil:
    """A series of 2-exchanges, each on the rest of the tour; the best feasible beginning of it is made."""
    cdef const Kind* kind = data.kinds + tour.kind
    cdef Path turned[DEPTH]
    cdef Segment kept[DEPTH]  # the path after each reversed one
    cdef Segment head = tour.prefix[first - 1], whole
    cdef Draft draft, best
    cdef double value, least = INFINITY
    cdef int depth = 0, at
    add_head(&draft, tour, first - 1)
    cdef bint linked_on = add_link(data, &draft, &head, turned, first, &whole)
    while linked_on:
        value = judge(data, kind, &whole, INFINITY)
        if value < least:
            best, least = draft, value
        if depth + 1 == DEPTH:
            break
        first, linked_on = turned[depth].last + 1, False
        for at in range(first, min(first + REACH, tour.path.size - 3)):
            if at == first:
                kept[depth] = single(data, kind, tour.path.node[at])
            else:
                extend(data, kind, kept + depth, tour.path.node[at])
            extend(data, kind, &head, tour.path.node[at])
            if is_hopeless(&head):
                break
            draft.count -= 1
            add_path(&draft, tour, first, at, kept + depth)
            linked_on = add_link(data, &draft, &head, turned + depth + 1, at + 1, &whole)
            if linked_on:
                break
        depth += 1
    return perform(data, &best, 1, least) if least < INFINITY else 0


cdef double descend(const Data* data, Tour* tour, Step step, Budget budget) noexcept nogil:
    """Goes round the tour until a whole round gains nothing; after a gain it goes on where it was."""
    cdef int locked = data.kinds[tour.kind].locked_count, first = locked + 1, idle = 0
    cdef double total = 0, gain
    note_positions(data, tour)
    while idle < tour.path.size - 2 - locked and not must_stop(budget):
        if first > tour.path.size - 2:
            first = locked + 1
        gain = step(data, tour, first)
        if gain:
            total, idle = total + gain, 0
            note_positions(data, tour)
        else:
            first, idle = first + 1, idle + 1
    return total


cdef double two_opt(const Data* data, Tour* tour, Budget budget) noexcept nogil:
    return descend(data, tour, two_opt_step, budget)


cdef double or_opt(const Data* data, Tour* tour, Budget budget) noexcept nogil:
    return descend(data, tour, or_opt_step, budget)


cdef double three_opt(const Data* data, Tour* tour, Budget budget) noexcept nogil:
    """Includes the 2-exchanges and Or-exchanges within REACH."""
    return descend(data, tour, three_opt_step, budget)


cdef double variable_depth(const Data* data, Tour* tour, Budget budget) noexcept nogil:
    return descend(data, tour, chain_step, budget)


cdef double reoptimise(const Data* data, Tour* tour, Budget budget) noexcept nogil:
    cdef double total = 0, gain = 1
    while gain and not must_stop(budget):
        total += two_opt(data, tour, budget)
        gain = or_opt(data, tour, budget)
        if not gain:
            if tour.path.size - 2 - data.kinds[tour.kind].locked_count <= EXACT_STOPS:
                return total + best_order(data, tour)
            gain = three_opt(data, tour, budget) or variable_depth(data, tour, budget)
        total += gain
    return total
