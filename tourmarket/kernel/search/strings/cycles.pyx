"""Trading matchings over whole strings: cycles through several full tours, which greedy buying misses.

Each of a few neighbouring tours sells one string and then bids for the one that suits it best. The
matching search of Simulated Trading picks the sales and purchases that go together.
"""

from libc.math cimport INFINITY
from libc.string cimport memmove

from tourmarket.kernel.budget cimport Budget
from tourmarket.kernel.chance cimport Chance, draw_below, draw_bits
from tourmarket.kernel.compile.data cimport SINGLE, Data, Kind
from tourmarket.kernel.compile.instance cimport Instance
from tourmarket.kernel.compile.neighbours cimport neighbour_count, neighbours_of
from tourmarket.kernel.plan.state cimport PlanState, Workspace, index_tour
from tourmarket.kernel.plan.tour cimport Tour, copy_tour, free_tour, insert_node, refresh, value_of
from tourmarket.kernel.rules.segment cimport Segment, append, concat, judge, single
from tourmarket.kernel.search.trading.matching cimport Graph, Wanted, add_node, clear_graph, find_matching

cdef enum:
    TRADERS = 7
    LONGEST = 4

ctypedef struct Trader:
    int slot, count
    int string[LONGEST]
    Tour rest  # its tour without the string
    int seller, after, backwards  # its bid
    int node  # of the bid in the graph, or -1


cdef bint offer_string(const PlanState* state, Chance* chance, Trader* trader, int stop) noexcept nogil:
    cdef const Data* data = state.data
    cdef const Tour* tour = state.tours + state.tour_of[stop]
    cdef int count = 1 + draw_below(chance, LONGEST), i
    cdef int first = state.position[stop] - draw_below(chance, count)
    if first < 1 or first + count >= tour.path.size:
        return False
    for i in range(count):
        trader.string[i] = tour.path.node[first + i]
        if data.nodes[trader.string[i]].shape != SINGLE:
            return False
    trader.slot, trader.count = state.tour_of[stop], count
    copy_tour(&trader.rest, tour)
    trader.rest.path.size -= count
    memmove(
        trader.rest.path.node + first, tour.path.node + first + count,
        (trader.rest.path.size - first) * sizeof(int)
    )
    refresh(data, &trader.rest)
    return value_of(&trader.rest, INFINITY) < INFINITY


cdef inline int nth(const Trader* seller, int i, bint backwards) noexcept nogil:
    return seller.string[seller.count - 1 - i if backwards else i]


cdef double bid(const Data* data, Trader* traders, int count, int own) noexcept nogil:
    """The least that the trader's tour costs with another's string."""
    cdef Trader* trader = traders + own
    cdef const Kind* kind = data.kinds + trader.rest.kind
    cdef Segment string, path
    cdef double least = INFINITY, cost
    cdef int seller, backwards, i, at
    for seller in range(count):
        for backwards in range(0 if seller == own else min(2, traders[seller].count)):
            string = single(data, kind, nth(traders + seller, 0, backwards))
            for i in range(1, traders[seller].count):
                string = append(data, kind, &string, nth(traders + seller, i, backwards))
            if string.load[0].delivery + trader.rest.suffix.load[0].delivery > kind.capacity[0]:
                continue
            for at in range(kind.locked_count, trader.rest.path.size - 1):
                path = concat(data, kind, trader.rest.prefix + at, &string)
                path = concat(data, kind, &path, trader.rest.suffix + at + 1)
                cost = judge(data, kind, &path, INFINITY)
                if cost < least:
                    least, trader.seller, trader.after, trader.backwards = cost, seller, at, backwards
    return least


cdef void match_once(
    PlanState* state, Chance* chance, Trader* traders, Graph* graph, double least
) noexcept nogil:
    cdef const Data* data = state.data
    cdef const int* neighbours = neighbours_of(data, state.items[draw_below(chance, state.item_count)])
    cdef Wanted wanted = Wanted(least, False, 1000, NULL, 0, least)
    cdef Trader* trader
    cdef int count = 0, i, j, sale
    cdef double cost
    for i in range(neighbour_count(data)):
        j = 0
        while j < count and traders[j].slot != state.tour_of[neighbours[i]]:
            j += 1
        if j == count < TRADERS and state.tour_of[neighbours[i]] >= 0:
            count += offer_string(state, chance, traders + count, neighbours[i])
    clear_graph(graph)
    for i in range(count):
        trader, cost = traders + i, bid(data, traders, count, i)
        trader.node = -1
        if cost < INFINITY:
            sale = add_node(
                graph, -1, i, True, state.tours[trader.slot].cost - trader.rest.cost, draw_bits(chance)
            )
            trader.node = add_node(graph, sale, trader.seller, False, trader.rest.cost - cost, 0)
    if find_matching(graph, &wanted) == -INFINITY:
        return
    for i in range(count):
        trader = traders + i
        if trader.node >= 0 and graph.nodes[trader.node].chosen:
            for j in range(traders[trader.seller].count):
                insert_node(&trader.rest, trader.after + j, nth(traders + trader.seller, j, trader.backwards))
            refresh(data, &trader.rest)
            copy_tour(state.tours + trader.slot, &trader.rest)
            index_tour(state, trader.slot)


def match_strings(Instance instance not None, plan, Budget budget not None, seed, double least_gain):
    """Makes matchings that gain more than `least_gain`. Leaves plans alone that summaries cannot judge."""
    cdef Workspace space = Workspace(instance, plan)
    cdef Trader* traders = <Trader*>space.new_zeros(TRADERS * sizeof(Trader))
    cdef Graph* graph = <Graph*>space.new_zeros(sizeof(Graph))
    cdef Chance chance = Chance(seed)
    cdef long long rounds = 0
    cdef int i
    with nogil:
        while not instance.data.walked and space.state.item_count and budget.spent(rounds) < 1:
            match_once(&space.state, &chance, traders, graph, least_gain)
            rounds += 1
        for i in range(TRADERS):
            free_tour(&traders[i].rest)
    return space.export()
