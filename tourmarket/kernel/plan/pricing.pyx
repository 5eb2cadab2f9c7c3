"""Prices of items: single stops, pairs, chains of precedence and groups."""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from tourmarket.kernel.compile.data cimport (
    CHAIN, GROUP, PAIR, SINGLE, SLACK, Kind, Leg, leg, link_count, linked, may_serve,
)
from tourmarket.kernel.extremes cimport larger, smaller
from tourmarket.kernel.plan.tour cimport (
    copy_tour, free_tour, insert_node, is_empty, path_value, refresh, remove_node, value_of,
)
from tourmarket.kernel.rules.company cimport regroup
from tourmarket.kernel.rules.segment cimport (
    SUMMED_LOADS, Segment, append, concat, departure, join, judge, single,
)
from tourmarket.kernel.rules.walk cimport walk

ctypedef struct Bidding:
    const Data* data
    const Kind* kind
    const Tour* tour
    double penalty
    double value  # of the tour as it is
    double base  # an insertion costs at least its detour plus this
    bint hard
    int second  # of a pair, or -1
    Quote best


cdef inline Bidding open_bidding(
    const Data* data, const Tour* tour, double penalty, double bound
) noexcept nogil:
    cdef Bidding bid
    bid.data, bid.kind, bid.tour, bid.second = data, data.kinds + tour.kind, tour, -1
    bid.penalty = INFINITY if data.walked else penalty
    bid.hard = bid.penalty == INFINITY
    bid.value = value_of(tour, bid.penalty)
    bid.base = bid.kind.fixed + (0 if is_empty(tour) else tour.prefix[tour.path.size - 1].cost - bid.value)
    bid.best = Quote(bound, -1, 0, 0, -1, 0)
    return bid


cdef inline double road_cost(const Tour* tour, int at) noexcept nogil:
    return 0 if is_empty(tour) else tour.road[at].cost


cdef double walk_with(const Bidding* bid, const Quote* offer) noexcept nogil:
    cdef int* nodes = bid.data.trial_nodes
    cdef int size = 0, i
    for i in range(bid.tour.path.size):
        nodes[size] = bid.tour.path.node[i]
        size += 1
        if i == offer.after:
            nodes[size + offer.reload_first] = offer.stop
            if offer.reload >= 0:
                nodes[size + 1 - offer.reload_first] = offer.reload
            size += 1 + (offer.reload >= 0)
        if bid.second >= 0 and i == offer.second_after:
            nodes[size] = bid.second
            size += 1
    return walk(bid.data, bid.kind, nodes, size)


cdef inline void consider(Bidding* bid, const Segment* whole, Quote offer) noexcept nogil:
    offer.price = judge(bid.data, bid.kind, whole, bid.penalty) - bid.value
    if bid.kind.walked and offer.price < bid.best.price:
        offer.price = walk_with(bid, &offer) - bid.value
    if offer.price < bid.best.price:
        bid.best = offer


cdef void consider_reloads(Bidding* bid, int stop, int after) noexcept nogil:
    cdef const Data* data = bid.data
    cdef const int* nodes = bid.tour.path.node + after
    cdef int i, first, depot, one, other
    cdef Segment path
    for i in range(bid.kind.reload_depot_count):
        depot = bid.kind.reload_depots[i]
        for first in range(2):
            if not data.nodes[nodes[1 - first]].role:
                continue
            one, other = (depot, stop) if first else (stop, depot)
            if not (
                bid.base + leg(data, bid.kind, nodes[0], one).cost + leg(data, bid.kind, one, other).cost
                + leg(data, bid.kind, other, nodes[1]).cost - bid.tour.road[after].cost < bid.best.price
            ):
                continue
            path = append(data, bid.kind, bid.tour.prefix + after, one)
            path = append(data, bid.kind, &path, other)
            path = concat(data, bid.kind, &path, bid.tour.suffix + after + 1)
            consider(bid, &path, Quote(0, stop, after, 0, depot, first))


cdef inline bint is_full(const Bidding* bid, const Segment* stop) noexcept nogil:
    cdef const Segment* whole = bid.tour.suffix
    cdef int i
    if whole.stops >= bid.kind.caps.stops:
        return True
    if bid.hard and not bid.kind.reload_depot_count:
        for i in range(SUMMED_LOADS):
            if whole.load[i].delivery + stop.load[i].delivery > bid.kind.capacity[i] + SLACK:
                return True
    return False


cdef void bid_for_stop(Bidding* bid, int stop, int first, bint earliest) noexcept nogil:
    """Tries the places from position `first` on; with `earliest`, only until one is feasible."""
    cdef const Data* data = bid.data
    cdef const Tour* tour = bid.tour
    cdef Segment alone = single(data, bid.kind, stop), path
    cdef Leg there, onward
    cdef double begin
    cdef int at
    if not may_serve(bid.kind, stop) or is_full(bid, &alone):
        return
    for at in range(first, tour.path.size - 1):
        if bid.hard:
            if departure(tour.prefix + at) > alone.late + SLACK:
                break
            if alone.early + alone.duration > tour.suffix[at + 1].late + SLACK:
                continue
        there = leg(data, bid.kind, tour.path.node[at], stop)
        onward = leg(data, bid.kind, stop, tour.path.node[at + 1])
        begin = larger(departure(tour.prefix + at) + there.time, alone.early)
        if bid.base + there.cost + onward.cost - road_cost(tour, at) < bid.best.price and (not bid.hard or (
            begin <= smaller(alone.late, tour.suffix[at + 1].late - onward.time - alone.duration) + SLACK
        )):
            path = join(tour.prefix + at, there, &alone)
            path = join(&path, onward, tour.suffix + at + 1)
            consider(bid, &path, Quote(0, stop, at, 0, -1, 0))
        if bid.kind.reload_depot_count:
            consider_reloads(bid, stop, at)
        if earliest and bid.best.stop >= 0:
            return


cdef void bid_for_pair(Bidding* bid, int first, int second) noexcept nogil:
    """Plain times and costs sift the quadratic number of places; summaries judge those that are left."""
    cdef const Data* data = bid.data
    cdef const Kind* kind = bid.kind
    cdef const Tour* tour = bid.tour
    cdef const int* nodes = tour.path.node
    cdef int gaps = tour.path.size - 1, at, later, summed
    cdef Segment one = single(data, kind, first), two = single(data, kind, second), head, path
    cdef Leg* there = <Leg*>data.pricing_scratch  # to the second stop
    cdef Leg* onward = there + gaps
    cdef double* cheapest = <double*>(onward + gaps)  # the least detour for the second stop from here on
    cdef Leg inward, outward, between = leg(data, kind, first, second), approach
    cdef double time, detour, total, begin, room
    bid.second = second
    cheapest[gaps] = INFINITY
    for at in range(gaps - 1, kind.locked_count - 1, -1):
        cheapest[at] = cheapest[at + 1]
        onward[at].cost = onward[at].time = there[at].cost = there[at].time = INFINITY
        if bid.hard and (
            departure(tour.prefix + at) > two.late + SLACK
            or two.early + two.duration > tour.suffix[at + 1].late + SLACK
        ):
            continue
        there[at], onward[at] = leg(data, kind, nodes[at], second), leg(data, kind, second, nodes[at + 1])
        cheapest[at] = smaller(there[at].cost + onward[at].cost - road_cost(tour, at), cheapest[at])
    room = kind.capacity[0] + SLACK - one.load[0].pickup if bid.hard else INFINITY
    for at in range(kind.locked_count, gaps):
        if bid.hard and departure(tour.prefix + at) > one.late + SLACK:
            break
        if bid.hard and one.early + one.duration > tour.suffix[at + 1].late + SLACK:
            continue
        inward = leg(data, kind, nodes[at], first)
        time = larger(departure(tour.prefix + at) + inward.time, one.early)
        if bid.hard and time > one.late + SLACK:
            continue
        outward = leg(data, kind, first, nodes[at + 1])
        time += one.duration
        detour = bid.base + inward.cost - road_cost(tour, at)
        summed = -1
        for later in range(at, gaps):
            if tour.prefix[later].load[0].pickup + tour.suffix[later + 1].load[0].delivery > room:
                break
            approach = between if later == at else there[later]
            total = (
                detour + approach.cost + onward[later].cost - (0 if later == at else tour.road[later].cost)
            )
            begin = larger(time + approach.time, two.early)
            if total < bid.best.price and (not bid.hard or (
                begin <= two.late + SLACK
                and begin + two.duration + onward[later].time <= tour.suffix[later + 1].late + SLACK
            )):
                if summed < 0:
                    head, summed = join(tour.prefix + at, inward, &one), at
                while summed < later:
                    summed += 1
                    head = append(data, kind, &head, nodes[summed])
                path = join(&head, approach, &two)
                path = join(&path, onward[later], tour.suffix + later + 1)
                consider(bid, &path, Quote(0, first, at, later, -1, 0))
            if later == at:
                detour += outward.cost
            if not detour + cheapest[later + 1] < bid.best.price:
                break
            time += outward.time if later == at else tour.road[later].time
            time = larger(time, data.nodes[nodes[later + 1]].opens)
            if bid.hard and time > smaller(two.late, data.nodes[nodes[later + 1]].closes) + SLACK:
                break
            time += kind.work[nodes[later + 1]]


cdef void place_stop(const Data* data, Tour* tour, const Quote* offer) noexcept nogil:
    insert_node(tour, offer.after, offer.stop)
    if offer.reload >= 0:
        insert_node(tour, offer.after + 1 - offer.reload_first, offer.reload)
    refresh(data, tour)


cdef bint place_chain(const Data* data, Tour* tour, int item, double penalty, bint earliest) noexcept nogil:
    """One member after the other, each behind its predecessors: at its cheapest place, or its earliest."""
    cdef Bidding bid
    cdef int i, j, at, stop, first
    for i in range(link_count(data.members, item)):
        stop = linked(data.members, item)[i]
        bid = open_bidding(data, tour, penalty, INFINITY)
        first = bid.kind.locked_count
        for j in range(link_count(data.predecessors, stop)):
            for at in range(first + 1, tour.path.size - 1):
                if tour.path.node[at] == linked(data.predecessors, stop)[j]:
                    first = at
        bid_for_stop(&bid, stop, first, earliest)
        if bid.best.stop < 0:
            return False
        place_stop(data, tour, &bid.best)
    return True


cdef void bid_for_chain(Bidding* bid, int item) noexcept nogil:
    cdef Tour trial
    cdef int earliest
    cdef double price
    memset(&trial, 0, sizeof(Tour))
    for earliest in range(2):
        copy_tour(&trial, bid.tour)
        if place_chain(bid.data, &trial, item, bid.penalty, earliest):
            price = value_of(&trial, bid.penalty) - bid.value
            if price < bid.best.price:
                bid.best = Quote(price, item, earliest, 0, -1, 0)
    free_tour(&trial)


cdef Quote quote(const Data* data, const Tour* tour, int item, double penalty, double bound) noexcept nogil:
    """The cheapest place below `bound`: exact, except for chains of three stops and more."""
    cdef Bidding bid = open_bidding(data, tour, penalty, bound)
    cdef const int* members = linked(data.members, item)
    cdef int shape = data.nodes[item].shape, i
    if shape == SINGLE or shape == GROUP:
        for i in range(link_count(data.members, item)):
            bid_for_stop(&bid, members[i], bid.kind.locked_count, False)
    elif may_serve(bid.kind, item):
        if shape == PAIR:
            bid_for_pair(&bid, item, members[1])
        else:
            bid_for_chain(&bid, item)
    if bid.best.stop < 0:
        bid.best.price = INFINITY
    return bid.best


cdef Quote quote_together(const Data* data, const Tour* tour, int first, int second) noexcept nogil:
    cdef Bidding bid = open_bidding(data, tour, INFINITY, INFINITY)
    bid_for_pair(&bid, first, second)
    return bid.best


cdef void buy(const Data* data, Tour* tour, int item, const Quote* offer, double penalty) noexcept nogil:
    """Takes the item as quoted for this tour and penalty."""
    if data.nodes[item].shape == CHAIN:
        place_chain(data, tour, item, penalty, offer.after)
        return
    if data.nodes[item].shape == PAIR:
        insert_node(tour, offer.second_after, linked(data.members, item)[1])
    place_stop(data, tour, offer)


cdef int without_idle_reloads(const Data* data, int* nodes, int size, int locked) noexcept nogil:
    """Drops the free reloads that begin or end an empty trip, and returns the new size."""
    cdef int kept = 1 + locked, i
    for i in range(kept, size - 1):
        if data.nodes[nodes[i]].role or data.nodes[nodes[kept - 1]].role:
            nodes[kept] = nodes[i]
            kept += 1
    if kept > 1 + locked and not data.nodes[nodes[kept - 1]].role:
        kept -= 1
    nodes[kept] = nodes[size - 1]
    return kept + 1


cdef int without_item(const Data* data, const Tour* tour, int item, int* nodes) noexcept nogil:
    cdef int size = 0, i
    for i in range(tour.path.size):
        nodes[size] = tour.path.node[i]
        size += data.nodes[nodes[size]].item != item
    regroup(data, nodes, size)
    return (
        without_idle_reloads(data, nodes, size, data.kinds[tour.kind].locked_count) if data.walked else size
    )


cdef double saving(const Data* data, const Tour* tour, int item, double penalty) noexcept nogil:
    """Minus infinity if the tour cannot do without the item."""
    cdef const Kind* kind = data.kinds + tour.kind
    cdef Segment rest
    cdef int at = 1, size
    if data.walked or data.nodes[item].shape == PAIR or data.nodes[item].shape == CHAIN:
        size = without_item(data, tour, item, data.trial_nodes)
        return value_of(tour, penalty) - path_value(data, kind, data.trial_nodes, size, penalty)
    while data.nodes[tour.path.node[at]].item != item:
        at += 1
    rest = concat(data, kind, tour.prefix + at - 1, tour.suffix + at + 1)
    return value_of(tour, penalty) - judge(data, kind, &rest, penalty)


cdef void sell(const Data* data, Tour* tour, int item) noexcept nogil:
    tour.path.size = without_item(data, tour, item, tour.path.node)
    refresh(data, tour)


cdef void merge_trips(const Data* data, Tour* tour) noexcept nogil:
    """Drops each reload without which the tour is feasible and no dearer."""
    cdef const Kind* kind = data.kinds + tour.kind
    cdef int at = tour.path.size - 2, size
    cdef Segment rest
    while at > kind.locked_count:
        if not data.nodes[tour.path.node[at]].role:
            rest = concat(data, kind, tour.prefix + at - 1, tour.suffix + at + 1)
            if judge(data, kind, &rest, INFINITY) <= tour.cost:
                size = tour.path.size - 1
                memcpy(data.trial_nodes, tour.path.node, at * sizeof(int))
                memcpy(data.trial_nodes + at, tour.path.node + at + 1, (size - at) * sizeof(int))
                if walk(data, kind, data.trial_nodes, size) <= tour.cost:
                    remove_node(tour, at)
                    refresh(data, tour)
        at -= 1
