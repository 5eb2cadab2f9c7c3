"""Opens a round by exchanging two tours' tails, or by reversing a path: strings alone cannot do either."""

from tourmarket.kernel.chance cimport draw_below
from tourmarket.kernel.data cimport CHAIN, PAIR, SLACK, Data, Kind, leg, link_count, may_serve
from tourmarket.kernel.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.pricing cimport without_idle_reloads
from tourmarket.kernel.segment cimport departure
from tourmarket.kernel.strings.market cimport Plain, Rich, Timed, draft_from, length, rebuild
from tourmarket.kernel.tour cimport Tour, reserve

cdef int PROPOSALS = 12
cdef int PARTNERS = 12
cdef int SPARE_STOPS = 4  # a new tour may be this many mean demands too heavy; selling mends that

ctypedef struct End:  # a tour, cut after a position
    const Tour* tour
    int slot, after


cdef inline double link_cost(Flavour* flavour, const Market* market, int kind, int a, int b) noexcept nogil:
    if Flavour is Rich:
        return leg(market.data, market.data.kinds + kind, a, b).cost
    return length(market, a, b) * market.data.kinds[kind].rate


cdef inline bint in_time(Flavour* flavour, const Market* market, End head, End tail) noexcept nogil:
    cdef int a = head.tour.path.node[head.after], b = tail.tour.path.node[tail.after + 1]
    if Flavour is Plain:
        return True
    elif Flavour is Timed:
        return (
            head.tour.path.depart[head.after] + length(market, a, b) * head.tour.path.pace
            <= tail.tour.path.latest[tail.after + 1]
        )
    else:
        return (
            departure(head.tour.prefix + head.after)
            + leg(market.data, market.data.kinds + head.tour.kind, a, b).time
            <= tail.tour.suffix[tail.after + 1].late + SLACK
        )


cdef bint splits_no_item(const Data* data, End end) noexcept nogil:
    cdef int at, node, item, awaited = 0
    for at in range(1, end.after + 1):
        node = end.tour.path.node[at]
        item = data.nodes[node].item
        if item >= 0 and (data.nodes[item].shape == PAIR or data.nodes[item].shape == CHAIN):
            awaited += link_count(data.members, item) - 1 if node == item else -1
    return not awaited and end.after >= data.kinds[end.tour.kind].locked_count


cdef inline double head_load(const Market* market, End end) noexcept nogil:
    cdef double load = 0
    cdef int at
    for at in range(1, end.after + 1):
        load += market.customers[end.tour.path.node[at]].demand
    return load


cdef bint nearly_fits(const Market* market, End one, End other, bint crossed) noexcept nogil:
    """Whether selling a few stops could bring both new loads within capacity."""
    cdef double head = head_load(market, one), other_head = head_load(market, other)
    cdef double total = one.tour.load + other.tour.load
    cdef double load = head + (other_head if crossed else other.tour.load - other_head)
    cdef double margin = SPARE_STOPS * total / (one.tour.path.size + other.tour.path.size - 4)
    return (
        load <= market.data.kinds[one.tour.kind].capacity[0] + margin
        and total - load <= market.data.kinds[other.tour.kind].capacity[0] + margin
    )


cdef inline void extend(Tour* draft, const int* nodes, int count, int step) noexcept nogil:
    cdef int i
    for i in range(count):
        draft.path.node[draft.path.size + i] = nodes[i * step]
    draft.path.size += count


cdef bint finish(Flavour* flavour, Market* market, Tour* draft) noexcept nogil:
    cdef const Kind* kind = market.data.kinds + draft.kind
    cdef int at
    extend(draft, &kind.end, 1, 1)
    if market.data.walked:
        draft.path.size = without_idle_reloads(
            market.data, draft.path.node, draft.path.size, kind.locked_count
        )
    rebuild(flavour, market, draft)
    if market.choosy:
        for at in range(1, draft.path.size - 1):
            if not may_serve(kind, draft.path.node[at]):
                return False
    return True


cdef bint exchange(
    Flavour* flavour, Market* market, End one, End other, bint crossed, Seams* seams
) noexcept nogil:
    """Each head gets the other's tail; or, crossed, head joins head and tail joins tail."""
    cdef const int* nodes = one.tour.path.node
    cdef const int* other_nodes = other.tour.path.node
    cdef int tail = one.tour.path.size - 2 - one.after, other_tail = other.tour.path.size - 2 - other.after
    cdef Tour* first = draft_from(flavour, market, one.slot, one.tour)
    cdef Tour* second = draft_from(flavour, market, other.slot, other.tour)
    reserve(first, one.tour.path.size + other.tour.path.size)
    reserve(second, one.tour.path.size + other.tour.path.size)
    first.path.size = one.after + 1
    if crossed:
        extend(first, other_nodes + other.after, other.after, -1)
        second.path.size = 1
        extend(second, nodes + one.after + tail, tail, -1)
        extend(second, other_nodes + other.after + 1, other_tail, 1)
    else:
        extend(first, other_nodes + other.after + 1, other_tail, 1)
        second.path.size = other.after + 1
        extend(second, nodes + one.after + 1, tail, 1)
    seams.drafts[0], seams.positions[0] = 0, one.after
    seams.drafts[1], seams.positions[1] = 1, tail if crossed else other.after
    return finish(flavour, market, first) and finish(flavour, market, second)


cdef bint reverse(Flavour* flavour, Market* market, End one, End other, Seams* seams) noexcept nogil:
    cdef int low = min(one.after, other.after), high = max(one.after, other.after)
    cdef Tour* draft = draft_from(flavour, market, one.slot, one.tour)
    draft.path.size = low + 1
    extend(draft, one.tour.path.node + high, high - low, -1)
    draft.path.size = one.tour.path.size - 1
    seams.drafts[0], seams.positions[0], seams.drafts[1], seams.positions[1] = 0, high, 0, low
    return finish(flavour, market, draft)


cdef bint relink(Flavour* flavour, Market* market, Seams* seams) noexcept nogil:
    """Drafts the first of a few random proposals that looks cheap. False if that spoils the round."""
    cdef const Data* data = market.data
    cdef int _proposal, stop, partner, kind, before, a, b, c, d
    cdef End one, other
    cdef bint crossed
    cdef double change
    for _proposal in range(PROPOSALS if neighbour_count(data) else 0):
        stop = market.board.items[draw_below(&market.chance, market.board.item_count)]
        partner = neighbours_of(data, stop)[draw_below(&market.chance, min(PARTNERS, neighbour_count(data)))]
        one.slot, other.slot = market.board.tour_of[stop], market.board.tour_of[partner]
        if one.slot < 0 or other.slot < 0 or (one.slot == other.slot and not market.reversible):
            continue
        crossed = market.reversible and (one.slot == other.slot or draw_below(&market.chance, 2))
        before = crossed and draw_below(&market.chance, 2)
        one.tour, one.after = market.board.tours + one.slot, market.board.position[stop] - before
        other.tour = market.board.tours + other.slot
        other.after = market.board.position[partner] - (before if crossed else 1)
        if one.slot == other.slot and -2 < one.after - other.after < 2:
            continue
        kind = one.tour.kind
        a, b = one.tour.path.node[one.after], one.tour.path.node[one.after + 1]
        c, d = other.tour.path.node[other.after], other.tour.path.node[other.after + 1]
        change = -link_cost(flavour, market, kind, a, b) - link_cost(flavour, market, kind, c, d)
        change += link_cost(flavour, market, kind, a, c if crossed else d)
        change += link_cost(flavour, market, kind, b if crossed else c, d if crossed else b)
        if not change < market.threshold + market.scale:
            continue
        if not crossed and not (
            in_time(flavour, market, one, other) and in_time(flavour, market, other, one)
        ):
            continue
        seams.stop = stop
        if one.slot == other.slot:
            return reverse(flavour, market, one, other, seams)
        if Flavour is Rich:
            if not splits_no_item(data, one) or not splits_no_item(data, other):
                continue
        elif not nearly_fits(market, one, other, crossed):
            continue
        return exchange(flavour, market, one, other, crossed, seams)
    return True
