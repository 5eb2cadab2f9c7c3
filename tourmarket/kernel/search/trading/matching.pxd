"""The trading graph and the search for its best trading matching (Bachem, Hochstättler and Malich, 4.3).

The graph knows nothing of routes. A node is one decision of a tour: to sell or to buy a *good*, which is any
number. A sell and a buy of one good are adjacent, and a node can only be matched if the node `below` it, the
same tour's previous decision, is matched too.
"""

from libc.stdint cimport uint64_t

cdef enum:
    MOST_NODES = 512
    BUCKETS = 128

ctypedef struct Decision:
    int good, below  # `below` is -1 on the first level
    bint sells
    double gain  # the saving of a sale; minus the price of a purchase
    uint64_t key  # a matching's key is the exclusive or of its nodes' keys
    bint chosen  # by the last search that found a matching
    bint taken  # the search's own, like `next`
    int next

ctypedef struct Graph:
    int count
    Decision nodes[MOST_NODES]
    int buckets[2][BUCKETS]  # per side, chains of nodes by good

ctypedef struct Wanted:
    double least  # a matching must gain more than this
    bint exact  # else step 5 is left out: only matchings that one edge forces
    long long steps  # the search gives its best so far after trying this many edges
    const uint64_t* tabu  # forbidden keys
    int tabu_count
    double least_idle  # a matching of key 0 must also gain more than this

cdef void clear_graph(Graph* graph) noexcept nogil
# The new node's number. The caller keeps `count` below MOST_NODES.
cdef int add_node(Graph* graph, int below, int good, bint sells, double gain, uint64_t key) noexcept nogil
# The gain of the best matching, whose nodes are marked `chosen`; minus infinity if there is none.
cdef double find_matching(Graph* graph, const Wanted* wanted) noexcept nogil
