"""The trading graph and the search for its best trading matching."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY
from libc.string cimport memset

ctypedef struct Search:
    Graph* graph
    const Wanted* wanted
    double best
    bint found
    long long steps
    int queue[MOST_NODES]  # the matched nodes; the level constraint asks for the node below each


cdef void clear_graph(Graph* graph) noexcept nogil:
    graph.count = 0
    memset(graph.buckets, -1, sizeof(graph.buckets))


cdef int add_node(Graph* graph, int below, int good, bint sells, double gain, uint64_t key) noexcept nogil:
    cdef int* bucket = &graph.buckets[sells != 0][good & (BUCKETS - 1)]
    graph.nodes[graph.count] = Decision(good, below, sells != 0, gain, key, False, False, bucket[0])
    bucket[0] = graph.count
    graph.count += 1
    return bucket[0]


cdef inline int free_partner(const Graph* graph, int good, int node) noexcept nogil:
    """The first node of the chain from `node` on that deals in the good and is not taken, or -1."""
    while node >= 0 and (graph.nodes[node].good != good or graph.nodes[node].taken):
        node = graph.nodes[node].next
    return node


cdef inline int first_partner(const Graph* graph, const Decision* node) noexcept nogil:
    return free_partner(graph, node.good, graph.buckets[not node.sells][node.good & (BUCKETS - 1)])


cdef void take_hopeless(Graph* graph) noexcept nogil:
    """Takes out the nodes that no matching can hold. Below a free node, all are free afterwards."""
    cdef bint changed = True
    cdef Decision* node
    cdef int i
    for i in range(graph.count):
        graph.nodes[i].taken = False
    while changed:
        changed = False
        for i in range(graph.count):
            node = graph.nodes + i
            if not node.taken and (
                (node.below >= 0 and graph.nodes[node.below].taken) or first_partner(graph, node) < 0
            ):
                node.taken = changed = True


cdef void record(Search* search, int size, double gain, uint64_t key) noexcept nogil:
    cdef int i
    if key == 0 and gain <= search.wanted.least_idle:
        return
    for i in range(search.wanted.tabu_count):
        if search.wanted.tabu[i] == key:
            return
    search.best, search.found = gain, True
    for i in range(search.graph.count):
        search.graph.nodes[i].chosen = False
    for i in range(size):
        search.graph.nodes[search.queue[i]].chosen = True


cdef void match(
    Search* search, int number, int root, int head, int size, double gain, uint64_t key
) noexcept nogil:
    """Tries each edge of a node. `size` nodes are matched, and so are those below the first `head`."""
    cdef Graph* graph = search.graph
    cdef Decision* node = graph.nodes + number
    cdef Decision* other
    cdef int partner = first_partner(graph, node)
    node.taken = True
    while partner >= 0 and search.steps > 0:
        search.steps -= 1
        other = graph.nodes + partner
        other.taken = True
        search.queue[size], search.queue[size + 1] = number, partner
        complete(search, root, head, size + 2, gain + node.gain + other.gain, key ^ node.key ^ other.key)
        other.taken = False
        partner = free_partner(graph, node.good, other.next)
    node.taken = False


cdef void complete(Search* search, int root, int head, int size, double gain, uint64_t key) noexcept nogil:
    cdef const Decision* nodes = search.graph.nodes
    cdef int below, number
    while head < size:
        below = nodes[search.queue[head]].below
        head += 1
        if below >= 0 and not nodes[below].taken:
            match(search, below, root, head, size, gain, key)
            return
    if size and gain > search.best:
        record(search, size, gain, key)
    if search.wanted.exact or not size:
        for number in range(root + 1, search.graph.count):
            if nodes[number].sells and not nodes[number].taken:
                match(search, number, number, head, size, gain, key)


cdef double find_matching(Graph* graph, const Wanted* wanted) noexcept nogil:
    cdef Search search
    search.graph, search.wanted, search.steps = graph, wanted, wanted.steps
    search.best, search.found = wanted.least, False
    take_hopeless(graph)
    complete(&search, -1, 0, 0, 0, 0)
    return search.best if search.found else -INFINITY


def best_matching(decisions, bint exact=True, double least=-INFINITY):
    """The gain and the nodes' numbers, or None. Each tour's (tour, good, sells, gain) come in level order."""
    cdef Graph graph
    cdef Wanted wanted = Wanted(least, exact, LLONG_MAX, NULL, 0, -INFINITY)
    cdef double best
    if len(decisions) > MOST_NODES:
        raise ValueError(f"a trading graph has at most {MOST_NODES} nodes")
    clear_graph(&graph)
    tops = {}
    for tour, good, sells, gain in decisions:
        tops[tour] = add_node(&graph, tops.get(tour, -1), good, sells, gain, 0)
    with nogil:
        best = find_matching(&graph, &wanted)
    return None if best == -INFINITY else (best, [i for i in range(graph.count) if graph.nodes[i].chosen])
