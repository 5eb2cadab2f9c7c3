"""Opens a round by exchanging two tours' tails, or by reversing a path: strings alone cannot do either."""

from tourmarket.kernel.chance cimport draw_below
from tourmarket.kernel.compile.data cimport CHAIN, PAIR, Data
from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.plan.editing cimport rebuild
from tourmarket.kernel.plan.strip cimport Span, Strip, Tariff, kind_of, reserve_strip, span
from tourmarket.kernel.rules.company cimport part_of_item
from tourmarket.kernel.search.strings.round cimport Search, draft_from, draw_item

cdef int PROPOSALS = 12
cdef int PARTNERS = 12
cdef int SPARE_STOPS = 4  # a new tour may be this many mean demands too heavy; selling mends that

ctypedef struct End:  # a tour, cut after a position
    const Strip* tour
    int slot, after


cdef inline double link_cost(const Search* search, const Strip* strip, int a, int b) noexcept nogil:
    cdef Span link = span(&search.context, strip.tariff, a, b)
    return price_of(strip, link.length, link.drive)


cdef inline double price_of(const Strip* strip, float length, float drive) noexcept nogil:
    cdef const Tariff* tariff = strip.tariff
    return length * tariff.rate + drive * (
        tariff.drive_rate + tariff.pace * (tariff.duration_cost + tariff.completion_cost)
    )


cdef inline double cut_cost(End end) noexcept nogil:
    return price_of(end.tour, end.tour.gap[end.after], end.tour.drive[end.after])


cdef inline bint in_time(const Search* search, End head, End tail) noexcept nogil:
    if not search.context.clocked:
        return True
    cdef const Tariff* tariff = head.tour.tariff
    cdef Span link = span(&search.context, tariff, head.tour.node[head.after], tail.tour.node[tail.after + 1])
    return head.tour.depart[head.after] + link.drive * tariff.pace <= tail.tour.latest[tail.after + 1]


cdef bint splits_no_item(const Data* data, End end) noexcept nogil:
    cdef int at, node, item
    cdef unsigned long long awaited = 0
    for at in range(1, end.after + 1):
        node = end.tour.node[at]
        item = data.nodes[node].item
        if item >= 0 and (data.nodes[item].shape == PAIR or data.nodes[item].shape == CHAIN):
            awaited += part_of_item(data, node)
    return not awaited and end.after >= data.kinds[end.tour.kind].locked_count


cdef inline double head_load(const Search* search, End end) noexcept nogil:
    cdef double load = 0
    cdef int at
    for at in range(1, end.after + 1):
        load += search.context.customers[end.tour.node[at]].demand
    return load


cdef bint nearly_fits(const Search* search, End one, End other, bint crossed) noexcept nogil:
    """Whether selling a few stops could bring both new loads within capacity."""
    cdef double head = head_load(search, one), other_head = head_load(search, other)
    cdef double total = one.tour.total.load + other.tour.total.load
    cdef double load = head + (other_head if crossed else other.tour.total.load - other_head)
    cdef double margin = SPARE_STOPS * total / (one.tour.size + other.tour.size - 4)
    return load <= one.tour.tariff.capacity + margin and total - load <= other.tour.tariff.capacity + margin


cdef inline void extend(Strip* draft, const int* nodes, int count, int step) noexcept nogil:
    cdef int i
    for i in range(count):
        draft.node[draft.size + i] = nodes[i * step]
    draft.size += count


cdef inline bint finish(Search* search, Strip* draft) noexcept nogil:
    extend(draft, &kind_of(draft.tariff).end, 1, 1)
    return rebuild(&search.context, draft, draft.kind)


cdef bint exchange(Search* search, End one, End other, bint crossed, Seams* seams) noexcept nogil:
    """Each head gets the other's tail; or, crossed, head joins head and tail joins tail."""
    cdef const int* nodes = one.tour.node
    cdef const int* other_nodes = other.tour.node
    cdef int tail = one.tour.size - 2 - one.after, other_tail = other.tour.size - 2 - other.after
    cdef Strip* first = draft_from(search, one.slot, one.tour)
    cdef Strip* second = draft_from(search, other.slot, other.tour)
    reserve_strip(&search.context, first, one.tour.size + other.tour.size)
    reserve_strip(&search.context, second, one.tour.size + other.tour.size)
    first.size = one.after + 1
    if crossed:
        extend(first, other_nodes + other.after, other.after, -1)
        second.size = 1
        extend(second, nodes + one.after + tail, tail, -1)
        extend(second, other_nodes + other.after + 1, other_tail, 1)
    else:
        extend(first, other_nodes + other.after + 1, other_tail, 1)
        second.size = other.after + 1
        extend(second, nodes + one.after + 1, tail, 1)
    seams.drafts[0], seams.positions[0] = 0, one.after
    seams.drafts[1], seams.positions[1] = 1, tail if crossed else other.after
    return finish(search, first) and finish(search, second)


cdef bint reverse(Search* search, End one, End other, Seams* seams) noexcept nogil:
    cdef int low = min(one.after, other.after), high = max(one.after, other.after)
    cdef Strip* draft = draft_from(search, one.slot, one.tour)
    draft.size = low + 1
    extend(draft, one.tour.node + high, high - low, -1)
    draft.size = one.tour.size - 1
    seams.drafts[0], seams.positions[0], seams.drafts[1], seams.positions[1] = 0, high, 0, low
    return finish(search, draft)


cdef bint relink(Search* search, Seams* seams) noexcept nogil:
    """Drafts the first of a few random proposals that looks cheap. False if that spoils the round."""
    cdef const Data* data = search.data
    cdef int _proposal, stop, partner, before, a, b, c, d
    cdef End one, other
    cdef bint crossed
    cdef double change
    for _proposal in range(PROPOSALS if neighbour_count(data) else 0):
        stop = draw_item(search)
        partner = neighbours_of(data, stop)[draw_below(&search.chance, min(PARTNERS, neighbour_count(data)))]
        one.slot, other.slot = search.state.tour_of[stop], search.state.tour_of[partner]
        if one.slot < 0 or other.slot < 0 or (one.slot == other.slot and not search.reversible):
            continue
        crossed = search.reversible and (one.slot == other.slot or draw_below(&search.chance, 2))
        before = crossed and draw_below(&search.chance, 2)
        one.tour, one.after = search.strips + one.slot, search.state.position[stop] - before
        other.tour = search.strips + other.slot
        other.after = search.state.position[partner] - (before if crossed else 1)
        if one.slot == other.slot and -2 < one.after - other.after < 2:
            continue
        a, b = one.tour.node[one.after], one.tour.node[one.after + 1]
        c, d = other.tour.node[other.after], other.tour.node[other.after + 1]
        change = -cut_cost(one) - cut_cost(other)
        change += link_cost(search, one.tour, a, c if crossed else d)
        change += link_cost(search, other.tour, b if crossed else c, d if crossed else b)
        if not change * search.boost < search.threshold + search.scale:
            continue
        if not crossed and not (in_time(search, one, other) and in_time(search, other, one)):
            continue
        seams.stop = stop
        if one.slot == other.slot:
            return reverse(search, one, other, seams)
        if search.context.entangled and not (splits_no_item(data, one) and splits_no_item(data, other)):
            continue
        if not nearly_fits(search, one, other, crossed):
            continue
        return exchange(search, one, other, crossed, seams)
    return True
