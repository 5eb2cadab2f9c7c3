"""The best order of a short tour.

Held and Karp's dynamic programme gives the least cost of finishing from any state if no side constraint
binds. A branch and bound over path summaries, with that as its bound, then keeps all of them.
"""

from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from tourmarket.kernel.compile.data cimport SLACK, Kind, Leg, leg, link_count, linked
from tourmarket.kernel.plan.pricing cimport without_idle_reloads
from tourmarket.kernel.plan.standing cimport check_gain
from tourmarket.kernel.plan.tour cimport assign, path_value
from tourmarket.kernel.rules.segment cimport Segment, append, departure, excess_of, single
from tourmarket.kernel.search.exchange.moves cimport is_hopeless, time_price, to_beat
from tourmarket.kernel.search.exchange.reorder cimport EXACT_STOPS

cdef extern from *:
    int lowest_bit "__builtin_ctz" (unsigned int) noexcept nogil

cdef enum:
    MOST_BRANCHES = 50000  # reached only where side constraints make the bound weak

ctypedef struct Tree:
    const Data* data
    const Tour* tour
    const int* stops  # the free ones; sets of them are bit masks
    int count, branches
    unsigned int predecessors[EXACT_STOPS]
    int order[EXACT_STOPS]
    int best[EXACT_STOPS]
    double bound, value
    double* rest  # per set and member: the least cost of serving the set, that member first, and ending


cdef inline double leg_price(const Data* data, const Kind* kind, int a, int b) noexcept nogil:
    cdef Leg road = leg(data, kind, a, b)
    cdef double price = road.cost + time_price(kind) * road.time
    return price if price < INFINITY else INFINITY


cdef void tabulate(Tree* tree, const Kind* kind) noexcept nogil:
    cdef double prices[EXACT_STOPS][EXACT_STOPS]
    cdef double own[EXACT_STOPS]
    cdef int count = tree.count, a, b
    cdef unsigned int members, firsts, others, seconds
    cdef double least
    cdef Segment stop
    for a in range(count):
        stop = single(tree.data, kind, tree.stops[a])
        own[a] = stop.cost + time_price(kind) * stop.duration
        for b in range(count):
            prices[a][b] = leg_price(tree.data, kind, tree.stops[a], tree.stops[b])
    for members in range(1, 1u << count):
        firsts = members
        while firsts:
            a = lowest_bit(firsts)
            firsts &= firsts - 1
            seconds = others = members ^ (1u << a)
            least = INFINITY if others else leg_price(tree.data, kind, tree.stops[a], kind.end)
            if tree.predecessors[a] & others:
                seconds = 0
            while seconds:
                b = lowest_bit(seconds)
                seconds &= seconds - 1
                least = min(least, prices[a][b] + tree.rest[others * count + b])
            tree.rest[members * count + a] = own[a] + least


cdef int write_order(const Tree* tree, const int* order) noexcept nogil:
    cdef int* nodes = tree.data.trial_nodes
    cdef int size = tree.tour.path.size, i
    memcpy(nodes, tree.tour.path.node, size * sizeof(int))
    for i in range(tree.count):
        nodes[size - 1 - tree.count + i] = tree.stops[order[i]]
    return without_idle_reloads(tree.data, nodes, size, tree.data.kinds[tree.tour.kind].locked_count)


cdef void branch(Tree* tree, const Segment* head, unsigned int left, int depth) noexcept nogil:
    cdef const Data* data = tree.data
    cdef const Kind* kind = data.kinds + tree.tour.kind
    cdef double bounds[EXACT_STOPS]
    cdef double value = kind.fixed + head.cost + kind.duration_cost * head.duration
    cdef Segment longer
    cdef int i, chosen
    tree.branches += 1
    if not left:
        value = path_value(data, kind, data.trial_nodes, write_order(tree, tree.order), INFINITY)
        if value < tree.bound:
            tree.value, tree.bound = value, to_beat(value)
            memcpy(tree.best, tree.order, sizeof(tree.best))
        return
    value += kind.completion_cost * (departure(head) - kind.opens) if kind.completion_cost else 0
    for i in range(tree.count):
        bounds[i] = INFINITY
        if left >> i & 1:
            if departure(head) > data.nodes[tree.stops[i]].closes + SLACK:
                return
            bounds[i] = value + leg_price(data, kind, head.last, tree.stops[i])
            bounds[i] += tree.rest[left * tree.count + i]
    while tree.branches < MOST_BRANCHES:
        chosen = 0
        for i in range(1, tree.count):
            if bounds[i] < bounds[chosen]:
                chosen = i
        if not bounds[chosen] < tree.bound:
            return
        bounds[chosen], tree.order[depth] = INFINITY, chosen
        longer = append(data, kind, head, tree.stops[chosen])
        if not is_hopeless(&longer) and not excess_of(kind, &longer):
            branch(tree, &longer, left ^ (1u << chosen), depth + 1)


cdef double best_order(const Data* data, Tour* tour) noexcept nogil:
    """For a feasible tour with at most EXACT_STOPS free stops and reloads. Returns the gain."""
    cdef const Kind* kind = data.kinds + tour.kind
    cdef Tree tree
    cdef double before = tour.cost
    cdef int a, b, i, size
    tree.data, tree.tour, tree.stops = data, tour, tour.path.node + 1 + kind.locked_count
    tree.count, tree.branches = tour.path.size - 2 - kind.locked_count, 0
    tree.value, tree.bound = before, to_beat(before)
    if tree.count < 2:
        return 0
    for a in range(tree.count):
        tree.predecessors[a] = 0
        for i in range(link_count(data.predecessors, tree.stops[a])):
            for b in range(a):
                if tree.stops[b] == linked(data.predecessors, tree.stops[a])[i]:
                    tree.predecessors[a] |= 1u << b
    tree.rest = <double*>malloc((sizeof(double) * tree.count) << tree.count)
    if tree.rest == NULL:
        return 0
    tabulate(&tree, kind)
    branch(&tree, tour.prefix + kind.locked_count, (1u << tree.count) - 1, 0)
    free(tree.rest)
    if tree.value == before:
        return 0
    size = write_order(&tree, tree.best)
    assign(data, tour, tour.kind, data.trial_nodes + 1, size - 2)
    check_gain(before - tree.value, before - tour.cost, before)
    return before - tree.value
